"""The steps that make Raspberry Pi OS start the speller at boot, and that undo it."""

import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from speller_models.atomic import write_atomically
from speller_runtime.errors import InputError

UNIT = "bedside-speller.service"
UNIT_FILE = f"etc/systemd/system/{UNIT}"
COMPANION_UNIT = "bedside-speller-companion.service"
COMPANION_SOCKET_UNIT = "bedside-speller-companion.socket"
# Each starts a small step as root, for the speller: setting the date, and reading the log.
_ROOT_STEP_SOCKETS = ("bedside-speller-clock.socket", "bedside-speller-log.socket")
_TEMPLATES = Path(__file__).with_name("templates")
_USERS = "etc/sysusers.d/bedside-speller.conf"
_FILES = (
    UNIT_FILE,
    f"etc/systemd/system/{COMPANION_UNIT}",
    f"etc/systemd/system/{COMPANION_SOCKET_UNIT}",
    "etc/systemd/system/bedside-speller-wifi@.service",
    "etc/systemd/system/bedside-speller-clock@.service",
    "etc/systemd/system/bedside-speller-log@.service",
    *(f"etc/systemd/system/{unit}" for unit in _ROOT_STEP_SOCKETS),
    "etc/polkit-1/rules.d/50-bedside-speller.rules",
    "etc/systemd/system/media-speller.mount",
    # Drop-ins are read in order of name, so these two win over Raspberry Pi OS's 40-rpi-*.conf.
    "etc/systemd/system.conf.d/bedside-speller-watchdog.conf",
    "etc/systemd/journald.conf.d/bedside-speller-journal.conf",
    _USERS,
    "etc/udev/rules.d/90-bedside-speller.rules",
)
_BLUETOOTH = f"{UNIT_FILE}.d/bluetooth.conf"
_LINKS = {
    f"etc/systemd/system/multi-user.target.wants/{UNIT}": f"../{UNIT}",
    **{
        f"etc/systemd/system/sockets.target.wants/{unit}": f"../{unit}"
        for unit in (COMPANION_SOCKET_UNIT, *_ROOT_STEP_SOCKETS)
    },
    # Either would take the screen: a login prompt, and Raspberry Pi OS asking for a user's name.
    "etc/systemd/system/getty@tty1.service": "/dev/null",
    "etc/systemd/system/userconfig.service": "/dev/null",
}
_TRIAL_UNIT = "bedside-speller-trial.service"
_HELD_BACK = ("NetworkManager", "NetworkManager-wait-online", "wpa_supplicant", "systemd-timesyncd")
# scripts/set-up-pi writes these, and an uninstall removes them with the rest.
_SET_UP_FILES = (
    f"etc/systemd/system/multi-user.target.wants/{_TRIAL_UNIT}",
    f"{UNIT_FILE}.wants/{_TRIAL_UNIT}",
    f"etc/systemd/system/{_TRIAL_UNIT}",
    *(f"etc/systemd/system/{name}.service.d/bedside-speller.conf" for name in _HELD_BACK),
)
_COMMAND_LINES = ("boot/firmware/cmdline.txt", "boot/cmdline.txt")
# The kernel ignores the second word. It tells an uninstall that the first is ours to remove.
_NO_BLANKING = " consoleblank=0 speller.installed=1"

_CONFIGS = ("boot/firmware/config.txt", "boot/config.txt")
# Linux then reads the pin as a button, like a USB switch's. Its code is BTN_0, which SDL ignores.
_SWITCH = "dtoverlay=gpio-key,gpio={},active_low=1,gpio_pull=up,keycode=256,label=speller\n"
_ANY_SWITCH = "^" + re.escape(_SWITCH).replace(r"\{\}", r"(\d+)") + "?"
_FOR_EVERY_PI = "[all]\n"  # ends any section that is for one model only


class Step(NamedTuple):
    """One change to the system: how to describe it, and how to make it."""

    description: str
    do: Callable[[], object]


def file_steps(root: Path, bluetooth: bool, stage: Path | None = None) -> Iterator[Step]:
    """The steps that install the files under `root`.

    Only those still to do are given, so installing again is harmless. With `stage`, the files that
    belong to this release go there instead, for scripts/speller-releases to switch to.
    """
    # By the release's own folder, and not by /opt/speller, which an update points elsewhere.
    executable = Path(sys.executable).parent.resolve() / Path(sys.executable).name
    python = '"' + str(executable).replace("%", "%%") + '"'
    for name in (*_FILES, _BLUETOOTH) if bluetooth else _FILES:
        path = (stage or root) / name
        text = (_TEMPLATES / path.name).read_text().replace("@PYTHON@", python)
        if not path.exists() or path.read_text() != text:
            yield Step(f"write {path}", partial(_write, path, text))
    if not bluetooth and (root / _BLUETOOTH).exists():
        path = root / _BLUETOOTH
        yield Step(f"remove {path}", path.unlink)
    for name, target in _LINKS.items():
        link = root / name
        if not link.is_symlink():
            yield Step(f"link {link}", partial(_link, link, target))
    sticks = root / "media/speller"
    if not sticks.exists():
        yield Step(f"make {sticks}", partial(sticks.mkdir, parents=True))
    path = _first_of(root, _COMMAND_LINES)
    text = path.read_text() if path.exists() else ""
    if path.exists() and _NO_BLANKING not in text:
        first, _, rest = text.partition("\n")  # the kernel reads one line only
        changed = f"{first.rstrip()}{_NO_BLANKING}\n{rest}"
        yield Step(f"turn screen blanking off in {path}", partial(_write, path, changed))


def switch_steps(root: Path, pin: int) -> Iterator[Step]:
    """The step that has Linux read a switch between this GPIO pin and ground. 0 is for none."""
    path = _first_of(root, _CONFIGS)
    if pin and not path.exists():
        raise InputError(
            f"There is no {path}, so this is no Raspberry Pi. Use a USB switch interface instead."
        )
    if pin != switch_pin(root):
        changed = _with_switch(path.read_text(errors="replace"), pin)
        what = f"read a switch on GPIO {pin}" if pin else "stop reading a switch on a pin"
        yield Step(f"{what}, in {path}", partial(_write, path, changed))


def switch_pin(root: Path) -> int:
    """The GPIO pin that has been set up for a switch, or 0."""
    path = _first_of(root, _CONFIGS)
    text = path.read_text(errors="replace") if path.exists() else ""
    match = re.search(_ANY_SWITCH, text, re.MULTILINE)
    return int(match[1]) if match else 0


def starting_steps(root: Path, stage: Path | None = None) -> Iterator[Step]:
    """The steps that bring the installed files into effect. Staged ones only get their users."""
    if (root / "etc/passwd").exists():  # at boot, systemd makes users only after an update of /usr
        staged = [str(stage / _USERS)] if stage else []
        yield _command("systemd-sysusers", f"--root={root}", *staged)
    if is_running_system(root) and not stage:
        yield _command("udevadm", "control", "--reload")
        yield _command("systemctl", "daemon-reload")
        yield _command("systemctl", "try-restart", "--no-block", UNIT, COMPANION_UNIT)
        yield _command(
            "systemctl", "start", "--no-block", COMPANION_SOCKET_UNIT, *_ROOT_STEP_SOCKETS
        )


def uninstall_steps(root: Path) -> Iterator[Step]:
    """The steps that remove the services.

    The patient's data stays, and so do the services' accounts and a Wi-Fi network that was joined.
    """
    for unit in (_TRIAL_UNIT, UNIT, COMPANION_SOCKET_UNIT, COMPANION_UNIT, *_ROOT_STEP_SOCKETS):
        if is_running_system(root) and (root / "etc/systemd/system" / unit).exists():
            yield _command("systemctl", "stop", unit)
    for path in (root / name for name in (*_LINKS, *_FILES, _BLUETOOTH, *_SET_UP_FILES)):
        if path.is_symlink() or path.exists():
            yield Step(f"remove {path}", path.unlink)
    path = _first_of(root, _COMMAND_LINES)
    text = path.read_text() if path.exists() else ""
    if _NO_BLANKING in text:
        yield Step(f"restore {path}", partial(_write, path, text.replace(_NO_BLANKING, "")))
    yield from switch_steps(root, 0)
    if is_running_system(root):
        yield _command("systemctl", "daemon-reload")


def check_reachable(root: Path) -> None:
    """Raise InputError if the speller is in a home folder, which the service cannot see."""
    places = (Path(sys.executable), Path(sys.executable).resolve(), Path(__file__))
    hidden = [path for path in places if path.parts[1] in ("home", "root")]
    if hidden and root == Path("/"):
        raise InputError(
            f"The service cannot read {hidden[0]}, which is in a home folder. "
            "Run sudo scripts/set-up-pi, which installs the speller under /opt."
        )


def is_running_system(root: Path) -> bool:
    """Whether `root` is the booted systemd system, and not an image or a chroot."""
    if root != Path("/") or not Path("/run/systemd/system").is_dir():
        return False
    with suppress(OSError):  # a chroot may have been lent the /run of the system around it
        return root.samefile("/proc/1/root")
    return True


def _with_switch(config: str, pin: int) -> str:
    """The text of config.txt with the switch on this pin, or with none for 0."""
    line = _SWITCH.format(pin) if pin else ""
    match = re.search(_ANY_SWITCH, config, re.MULTILINE)
    if match is None:
        ending = "" if config[-1:] in ("", "\n") else "\n"
        return config + ending + _FOR_EVERY_PI + line
    before = config[: match.start()]
    rest = line + config[match.end() :]
    # Any lines that were added after ours rely on its section's heading.
    return before + rest if rest else before.removesuffix(_FOR_EVERY_PI)


def _first_of(root: Path, names: tuple[str, ...]) -> Path:
    paths = [root / name for name in names]
    return next((path for path in paths if path.exists()), paths[0])


def _command(*words: str) -> Step:
    return Step(f"run {' '.join(words)}", partial(subprocess.run, words, check=True, stdout=2))


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, text.encode())
    if path.name not in ("cmdline.txt", "config.txt"):  # on FAT, modes cannot be set
        path.chmod(0o644)


def _link(link: Path, target: str) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(target)
