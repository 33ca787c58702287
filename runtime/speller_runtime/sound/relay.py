"""The nurse-call line: a GPIO pin, driven through pinctrl. These calls block."""

import subprocess

from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.errors import DeviceFault
from speller_runtime.settings.sections import SoundSettings


def set_relay(sound: SoundSettings, calling: bool) -> None:
    """Start or end a nurse call.

    Wired to fail safe, the pin is high while all is well, so that losing it calls too.
    """
    high = calling != sound.relay_fail_safe
    _pinctrl("set", str(sound.relay_pin), "op", "dh" if high else "dl")


def release_relay(sound: SoundSettings) -> None:
    """On exit, make a fail-safe line call, since the speller is no longer watching.

    A pin would otherwise keep its level after the process has ended.
    """
    if sound.relay_pin and sound.relay_fail_safe:
        set_relay(sound, calling=True)


def check_relay(pin: int) -> None:
    """Raise DeviceFault if the pin cannot be read.

    That takes the same rights as setting it, and calls nobody.
    """
    _pinctrl("get", str(pin))


def _pinctrl(*words: str) -> None:
    try:
        subprocess.run(["pinctrl", *words], capture_output=True, timeout=5, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise DeviceFault(RELAY_BROKEN) from error
