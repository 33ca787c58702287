"""The part of the system's log that may leave the device.

The log can hold a patient's name in a file's path, their words in an uncaught error's message or in
a notice about a word list, and a network's or a device's name in the kernel's lines. No list of
such words could be complete. So nothing is copied but what one of `_KNOWN` matches, and those
patterns match only fixed wording, numbers, and names from source code.
"""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple, get_args

from speller_companion.protocol import Fault, Urgency
from speller_runtime.system import root_steps
from speller_runtime.system.power import OVERHEATING, UNDER_VOLTAGE

_MOST_LINES = 300  # of the speller's, and as many of the kernel's
_UNIT = r"bedside-speller(-companion)?\.service"
_POWER = f"({re.escape(UNDER_VOLTAGE)}|{re.escape(OVERHEATING)})"
_FAULT = f"({'|'.join(get_args(Fault))}|reached)$"
_PACKAGE = "(speller_(bridge|models|runtime|companion)|numpy|pygame|serial|onnxruntime|brainflow)"
_ERROR = r"[A-Z][A-Za-z]*(Error|Exception|Fault|Expired)"
_KNOWN = {
    "speller": (
        # Tracebacks: the place in the code, and the error's type without its message.
        rf'(?<=/){_PACKAGE}(/[a-z0-9_]+)+\.py", line \d+, in [a-z0-9_<>]+$',
        rf"^([a-z_]+\.)*{_ERROR}(: \[Errno \d+\]|(?=:)|$)",
        rf"^Unexpected {_ERROR} at( [a-z0-9_]+\.py:\d+,?)*$",
        r"^pygame\.error",
        # Our own sentences.
        rf"^(This is over, after \d+ s: )?{_POWER}",
        r"^Training failed: (status -?\d+|no result after \d+ s)",
        r"^(There is no display|The language file's network does not work)",
        r"^A Cyton was found on radio channel \d+",
        r"^The speller has fallen silent",
        rf"^A contact's server: {_FAULT}",
        rf"^A delivery \(({'|'.join(get_args(Urgency))})\) did not go: {_FAULT}",
        # systemd's.
        rf"^(Starting|Started|Stopping|Stopped|Failed to start) {_UNIT}",
        rf"^{_UNIT}: (Main|Control) process exited, code=[a-z]+, status=\d+(/[A-Z_]+)?",
        rf"^{_UNIT}: (Watchdog timeout|Failed with result '[a-z-]+'|start operation timed out)",
        rf"^{_UNIT}: Scheduled restart job, restart counter is at \d+",
        rf"^{_UNIT}: A process of this unit has been killed by the OOM killer",
    ),
    "kernel": (
        r"^Linux version \d+\.\d+\.\d+",
        r"Under-?voltage detected|Voltage normalised|critical temperature|over-current",
        r"Out of memory: Killed process|segfault|Oops|blocked for more than \d+ seconds",
        r"I/O error, dev (mmcblk\d|sd[a-z]|vd[a-z]|nvme\dn\d)|^mmc\d: (Timeout|error -\d+)",
        r"^EXT4-fs error|Remounting filesystem read-only|orphan cleanup|recovery complete",
        r"^usb [\d.-]+: (USB disconnect|(new|reset) [a-zA-Z]+(-speed)? USB device)",
        r"^usb [\d.-]+: New USB device found, idVendor=[0-9a-f]{4}, idProduct=[0-9a-f]{4}",
        r"^usb [\d.-]+: device (descriptor read/\w+|not accepting address \d+), error -\d+",
        r"flip_done timed out|commit wait timed out|\[drm\] Initialized (vc4|v3d|virtio_gpu)",
    ),
}


class _Entry(NamedTuple):
    """One line of the journal."""

    origin: str  # a key of `_KNOWN`
    time: str
    text: str


def log_extract() -> list[str]:
    """The lines for the page, from the root step that reads the journal. It blocks."""
    try:
        return extract_from(root_steps.ask_root_step(root_steps.LOG_SOCKET))
    except OSError:
        return ["It could not be read. Only the installed service can read it."]


def extract_from(journal: bytes) -> list[str]:
    """What is known to be harmless in the output of `journalctl --output=json`, oldest first."""
    entries = list(_entries_in(journal))
    lines = []
    for origin, patterns in _KNOWN.items():
        known = re.compile("|".join(patterns), re.ASCII)
        own = [entry for entry in entries if entry.origin == origin]
        kept = [
            entry._replace(text=match[0].replace('"', ""))
            for entry in own
            if (match := known.search(entry.text))
        ]
        lines.append(f"Of the {origin}'s last {len(own)} lines, {len(kept)} are of a known kind:")
        lines += list(_without_repeats(kept))[-_MOST_LINES:]
    return lines


def _entries_in(journal: bytes) -> Iterator[_Entry]:
    for line in journal.splitlines():
        try:
            fields = json.loads(line)
            time = datetime.fromtimestamp(int(fields["__REALTIME_TIMESTAMP"]) // 10**6, UTC)
            texts = fields["MESSAGE"].splitlines()
        except (ValueError, KeyError, AttributeError):  # cut short, too long, or not text
            continue
        origin = "kernel" if fields.get("_TRANSPORT") == "kernel" else "speller"
        yield from (_Entry(origin, f"{time:%Y-%m-%d %H:%M:%S}", text) for text in texts)


def _without_repeats(entries: list[_Entry]) -> Iterator[str]:
    for text, alike in groupby(entries, lambda entry: entry.text):
        first, *rest = alike
        repeats = f" ({1 + len(rest)} times, until {rest[-1].time})" if rest else ""
        yield f"{first.time} {text}{repeats}"
