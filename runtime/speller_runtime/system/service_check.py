"""Checking the installed services, and running a command exactly as the speller's is run."""

import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.system.installation import (
    COMPANION_UNIT,
    UNIT,
    UNIT_FILE,
    file_steps,
    is_running_system,
)

_ROOT = Path("/")
_STAND_IN = "bedside-speller-doctor"
# Prefixes of the properties that say how the service starts and stops. All the others give its
# user, environment and sandbox, and are copied.
_NOT_COPIED = ("Exec", "Type", "Restart", "Success", "Watchdog", "Timeout", "TTY", "Standard")
_LONGEST_SECONDS = 180
_COMPANION_SECONDS = 30.0  # to start, and to send its first heartbeat


def is_installed() -> bool:
    return (_ROOT / UNIT_FILE).exists() and is_running_system(_ROOT)


def is_stand_in() -> bool:
    """Whether this process was started by `run_in_its_place`."""
    return _STAND_IN in os.environ.get("SPELLER_UNIT", "")


def check_service(bluetooth: bool) -> str:
    """Describe the healthy service, or raise InputError with what is wrong and its remedy."""
    if os.geteuid():
        raise InputError("Only root can check the speller as it really runs. Run this with sudo.")
    if step := next(file_steps(_ROOT, bluetooth), None):
        raise InputError(
            f"The set-up is not up to date: it has yet to {step.description}. "
            "Run sudo speller install."
        )
    if _systemctl("is-active", UNIT) != "active":
        raise InputError(
            f"The speller is not running. See why with journalctl -u {UNIT}, "
            f"and start it with sudo systemctl start {UNIT}."
        )
    if _systemctl("show", "--value", "--property=WatchdogUSec", UNIT) in ("0", "infinity"):
        raise InputError(f"A frozen speller would stay frozen. Undo systemctl edit {UNIT}.")
    return "It is running, starts at boot, and is restarted if it freezes."


def check_companion(path: Path) -> str:
    """Wait for the companion's heartbeat at its socket, or raise InputError with a remedy.

    It is given no orders, since they would replace the speller's.
    """
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_COMPANION_SECONDS)
        try:
            connection.connect(str(path))
        except OSError as error:
            raise InputError(
                "The companion service is not in place, so no phone will ring. "
                "Run sudo speller install."
            ) from error
        with suppress(OSError):
            if connection.recv(1):
                return "The companion answers. Try each phone with Test in the menu."
    raise InputError(
        "The companion service does not answer, so no phone will ring. "
        f"See why with journalctl -u {COMPANION_UNIT}."
    )


def run_in_its_place(words: Sequence[str]) -> "subprocess.CompletedProcess[str]":
    """Run `speller WORDS` as the service's user and in its sandbox, with its screen and port.

    systemd stops the service meanwhile, and starts it again even if this process is killed.
    """
    properties = [*_service_properties(), f"Conflicts={UNIT}", f"After={UNIT}"]
    properties += [f"RuntimeMaxSec={_LONGEST_SECONDS}", f"Environment=SPELLER_UNIT={_STAND_IN}"]
    if _systemctl("is-active", UNIT) != "inactive":
        properties += [f"ExecStopPost=+/usr/bin/systemctl start --no-block {UNIT}"]
    command = ["systemd-run", "--quiet", "--pipe", "--collect", f"--unit={_STAND_IN}"]
    command += [f"--property={each}" for each in properties]
    command += [sys.executable, "-m", "speller_runtime", *words]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)


def _service_properties() -> list[str]:
    """The [Service] lines to copy from the installed unit, including its drop-ins."""
    properties = []
    section = ""
    for line in map(str.strip, _systemctl("cat", UNIT).replace("\\\n", " ").splitlines()):
        if line.startswith("["):
            section = line
        elif section == "[Service]" and line and not line.startswith(("#", ";", *_NOT_COPIED)):
            properties.append(line)
    return properties


def _systemctl(*words: str) -> str:
    return subprocess.run(["systemctl", *words], capture_output=True, text=True).stdout.strip()
