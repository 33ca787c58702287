"""Finding the input devices that SDL can use on a console, from udev's records."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from speller_runtime.screens import event_devices

_RECORDS = Path("/run/udev/data")
_KINDS = {
    "TOUCHSCREEN": "a touch screen",
    "MOUSE": "a mouse",
    "KEYBOARD": "a keyboard",
    "JOYSTICK": "a switch",
}


def input_devices(apart_from: Collection[Path] = ()) -> list[str]:
    """The kinds of input device that this user may read, `apart_from` those with these nodes."""
    facts = ""
    for node in event_devices.NODES.glob("event*"):
        with suppress(OSError):
            if node not in apart_from and os.access(node, os.R_OK):
                number = node.stat().st_rdev
                record = _RECORDS / f"c{os.major(number)}:{os.minor(number)}"
                facts += record.read_text(errors="replace")
    return [words for kind, words in _KINDS.items() if f"E:ID_INPUT_{kind}=1" in facts]
