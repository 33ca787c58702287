"""Windows' Python under Wine, with our wheel installed. See docs/developer/wine-test.md.

Downloads and the Wine prefix are cached, so a second run only packs and installs our own code.
"""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tests.rigs.loopback import require_only_loopback

PROJECT = Path(__file__).parents[2]
CACHE = Path(os.environ.get("SPELLER_WINE_CACHE", "~/.cache/bedside-speller/wine")).expanduser()
PYTHON_VERSION = "3.11"
PATIENCE = 600  # seconds

# Every path has a space and letters outside ASCII, and some are outside Windows' code page too.
USER = "Zoë Müller"
_PYTHON_FOLDER = CACHE / "Outils (é & я)"
_TOOLS = CACHE / "tools" / "bin"
_NO_STREAMS = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)


def settings():
    return tomllib.loads((PROJECT / "pyproject.toml").read_text())


def _tool(name):
    if not (_TOOLS / name).exists():
        subprocess.run([sys.executable, "-m", "venv", _TOOLS.parent], check=True)
        subprocess.run([_TOOLS / "pip", "install", "--quiet", "uv", "hatchling"], check=True)
    return _TOOLS / name


def uv(*words, **options):
    """Run uv, which unlike pip chooses dependencies for another system by that system's markers."""
    command = [_tool("uv"), "--quiet", "--cache-dir", CACHE / "uv", *words]
    return subprocess.check_output([*command, "--python", sys.executable], text=True, **options)


def install_for_windows(folder, *words):
    system = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON_VERSION]
    uv("pip", "install", "--target", folder, "--only-binary", ":all:", *system, *words)


def install():
    """Fetch Windows' Python, and install the checkout's code in it. This needs the network."""
    if not (_PYTHON_FOLDER / "python.exe").exists():
        _fetch_python()
    shutil.rmtree(CACHE / "wheel", ignore_errors=True)
    # `make install` has compiled the languages, which is all that the build's hook does.
    build = ["build", "--target", "wheel", "--no-hooks", "--directory", CACHE / "wheel"]
    subprocess.run([_tool("hatchling"), *build], cwd=PROJECT, check=True)
    (wheel,) = (CACHE / "wheel").iterdir()
    packages = _PYTHON_FOLDER / "Lib" / "site-packages"
    install_for_windows(packages, "--reinstall-package", "bedside-speller", f"{wheel}[tools]")


def _fetch_python():
    partial = CACHE / "partial"
    shutil.rmtree(partial, ignore_errors=True)
    source = ["--override-channels", "--channel", "conda-forge", "--platform", "win-64"]
    folders = ["--root-prefix", CACHE / "micromamba", "--prefix", partial]
    command = ["micromamba", "create", "--yes", "--quiet", *source, *folders]
    # micromamba lists each environment that it makes in the home folder.
    environment = os.environ | {"HOME": str(CACHE)}
    subprocess.run([*command, f"python={PYTHON_VERSION}"], env=environment, check=True)
    # It puts pip in lib, as on Linux, which Wine would confuse with Lib.
    shutil.rmtree(partial / "lib", ignore_errors=True)
    partial.rename(_PYTHON_FOLDER)


def windows_path(path):
    """A path of this computer, as Wine's programs name it."""
    return "Z:" + str(path).replace("/", "\\")


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(1)
    return result


class Windows:
    """A Wine prefix with one user, a removable drive E:, and a browser that notes its address."""

    def __init__(self):
        self.prefix = CACHE / "prefix"
        self.drive_c = self.prefix / "drive_c"
        self.profile = self.drive_c / "users" / USER
        self.desktop = self.profile / "OneDrive - Hôpital" / "Bureau"
        self.home = CACHE / "home"  # Wine links Documents and its like to this
        self.stick = CACHE / "stick"
        self.opened_address = CACHE / "opened-address"
        self.python = windows_path(_PYTHON_FOLDER / "python.exe")
        self.environment = {
            "PATH": os.defpath,
            "HOME": str(self.home),
            "USER": USER,
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            # Microsoft's C library is Python's own. The rest would ask to download, or make menus.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe=",
            "ORT_DISABLE_TELEMETRY": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }

    @contextmanager
    def running(self):
        """Wine, with its prefix set up and nothing left of earlier runs."""
        finished = self.prefix / "set-up"
        if not finished.exists():
            with self._booted():  # a boot of its own, since Wine looks for drives as it boots
                self._set_up()
            finished.touch()
        with self._booted():
            self._forget_earlier_runs()
            yield self

    @contextmanager
    def _booted(self):
        """Start Wine's server. Ending it ends every program in the prefix."""
        require_only_loopback()
        for folder in (self.prefix, self.stick, self.home):
            folder.mkdir(exist_ok=True)
        with ExitStack() as stack:

            def serve(*command, **options):
                server = subprocess.Popen(command, env=self.environment, **options)
                stack.enter_context(server)
                stack.callback(server.send_signal, signal.SIGINT)
                return server

            # Consoles need a screen. Without its socket file, it is seen only in this namespace.
            screen = serve("Xvfb", "-displayfd", "1", "-nolisten", "unix", stdout=subprocess.PIPE)
            self.environment["DISPLAY"] = f":{int(screen.stdout.readline())}"
            serve("wineserver", "--foreground", "--persistent")
            # This starts Wine's services, which would hold a pipe open for as long as they run.
            assert self.start("wineboot", **_NO_STREAMS).wait(PATIENCE) == 0
            yield

    def start(self, *words, environment=None, **options):
        require_only_loopback()
        # Python cannot start under Wine if a standard stream is a file, so all are pipes.
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        options = pipes | {"cwd": self.prefix} | options
        environment = self.environment | (environment or {})
        return subprocess.Popen(["wine", *map(str, words)], env=environment, **options)

    def run(self, *words, **options):
        """Run a program to its end, and return its standard output."""
        program = self.start(*words, **options)
        output, errors = program.communicate(timeout=PATIENCE)
        assert program.returncode == 0, errors.decode("cp1252", "replace")
        return output

    def speller(self, *words, **options):
        """Run a command of ours, and return its JSON."""
        words = [windows_path(word) if isinstance(word, Path) else word for word in words]
        return json.loads(
            self.run(self.python, "-m", "speller_runtime", *words, "--json", **options)
        )

    def double_click(self, path, **options):
        self.start("start", path, **_NO_STREAMS, **options).wait(PATIENCE)

    def console_text(self):
        """What the open console windows show."""
        script = Path(__file__).with_name("read_consoles.py")
        return json.loads(self.run(self.python, "-P", windows_path(script)))

    def processes(self, program):
        """Linux's ids of the processes of this prefix that run a program, such as cmd.exe."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):  # it has just ended, or is another user's
                name = (process / "cmdline").read_bytes().partition(b"\0")[0]
                if name.endswith(f"\\{program}".encode()):
                    variables = (process / "environ").read_bytes().split(b"\0")
                    if f"WINEPREFIX={self.prefix}".encode() in variables:
                        found.append(int(process.name))
        return found

    def writable_files(self):
        """The files in the folders that a user's programs can write to."""
        on_drive_c = (self.drive_c / name for name in ("users", "ProgramData", "windows/temp"))
        folders = (*on_drive_c, self.home)
        return [path for folder in folders for path in folder.rglob("*") if path.is_file()]

    def _forget_earlier_runs(self):
        shutil.rmtree(self.stick)
        self.stick.mkdir()
        for abandoned in (self.profile / "Temp").glob("speller*/"):
            shutil.rmtree(abandoned)
        for path in self.writable_files():
            if "matplotlib" not in str(path):  # its list of fonts is slow to make
                path.unlink()

    def _set_up(self):
        self.run("winecfg", "-v", "win10")

        (self.prefix / "dosdevices" / "e:").unlink(missing_ok=True)
        (self.prefix / "dosdevices" / "e:").symlink_to(self.stick)
        self._set_key(r"HKLM\Software\Wine\Drives", "e:", "floppy")  # Wine's removable type

        self.desktop.mkdir(parents=True, exist_ok=True)
        moved = "\\".join(["C:", *self.desktop.relative_to(self.drive_c).parts])
        explorer = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Explorer"
        self._set_key(rf"{explorer}\User Shell Folders", "Desktop", moved)

        browser = CACHE / "browser"
        browser.write_text(f'#!/bin/sh\necho "$1" >{shlex.quote(str(self.opened_address))}\n')
        browser.chmod(0o755)
        self._set_key(r"HKCU\Software\Wine\WineBrowser", "Browsers", browser)

    def _set_key(self, key, name, value):
        self.run("reg", "add", key, "/v", name, "/d", value, "/f")
