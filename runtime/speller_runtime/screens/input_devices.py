"""Finding the input devices that SDL can use on a console, from udev's records."""

import os
from contextlib import suppress
from pathlib import Path

_KINDS = {
    "TOUCHSCREEN": "a touch screen",
    "MOUSE": "a mouse",
    "KEYBOARD": "a keyboard",
    "JOYSTICK": "a switch",
}


def input_devices() -> list[str]:
    """The kinds of input device that are plugged in, and that this user may read."""
    facts = ""
    for node in Path("/dev/input").glob("event*"):
        with suppress(OSError):
            if os.access(node, os.R_OK):
                number = node.stat().st_rdev
                record = Path(f"/run/udev/data/c{os.major(number)}:{os.minor(number)}")
                facts += record.read_text(errors="replace")
    return [words for kind, words in _KINDS.items() if f"E:ID_INPUT_{kind}=1" in facts]
