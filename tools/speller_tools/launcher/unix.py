"""The launchers of macOS, a .command file, and of Linux, a freedesktop.org desktop entry."""

import os
import re
import shlex
from contextlib import suppress
from pathlib import Path

from speller_runtime.errors import writing_to
from speller_tools.launcher.contents import DESCRIPTION, FAILURE, NAME, PYTHON_ARGUMENTS

_ENTRY_FILE = "speller-studio.desktop"
_DESKTOP_SETTING = re.compile(r'^XDG_DESKTOP_DIR="(?:\$HOME/?)?(.*)"', re.MULTILINE)


def make_command_file(python: Path) -> Path:
    """Write a script to the desktop, which Finder opens in Terminal.

    The folder is always named Desktop on the disk, whatever the language, and with iCloud too.
    """
    path = Path.home() / "Desktop" / f"{NAME}.command"
    _write_executable(path, f"#!/bin/sh\n{_shell_command(python)}\n")
    return path


def make_desktop_entries(python: Path) -> list[Path]:
    """Write an entry to the applications menu, and to the desktop if there is one."""
    entry = (
        "[Desktop Entry]\n"
        "Type=Application\n"
        f"Name={NAME}\n"
        f"Comment={DESCRIPTION}\n"
        f"Exec=/bin/sh -c {_exec_argument(_shell_command(python))}\n"
        "Terminal=true\n"
        "Icon=applications-science\n"
        "Categories=Science;MedicalSoftware;\n"
    )
    data_home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    paths = [data_home / "applications" / _ENTRY_FILE]
    if desktop := _linux_desktop():
        paths.append(desktop / _ENTRY_FILE)
    for path in paths:
        _write_executable(path, entry)
    return paths


def _shell_command(python: Path) -> str:
    wait = f"echo; echo {FAILURE}; echo Press Enter to close this window.; read -r answer; exit 1"
    return f"{shlex.quote(str(python))} {PYTHON_ARGUMENTS} || {{ {wait}; }}"


def _exec_argument(text: str) -> str:
    """Quote one argument of an Exec line. The Desktop Entry Specification escapes it twice."""
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", text) + '"'
    return quoted.replace("\\", "\\\\").replace("%", "%%")


def _linux_desktop() -> Path | None:
    """The desktop's folder, whose name is in the user's language, or None if they have none."""
    home = Path.home()
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config", "user-dirs.dirs")
    folder = home / "Desktop"
    with suppress(OSError):
        for escaped in _DESKTOP_SETTING.findall(os.fsdecode(settings.read_bytes())):
            folder = home / re.sub(r"\\(.)", r"\1", escaped)  # it may be an absolute path
    # Naming the home folder is how a desktop is turned off.
    return folder if folder.is_dir() and folder != home else None


def _write_executable(path: Path, text: str) -> None:
    with writing_to(path, "Allow the terminal to write to that folder, and try again."):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(os.fsencode(text))
        path.chmod(0o755)
