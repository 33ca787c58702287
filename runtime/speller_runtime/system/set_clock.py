"""The root step that sets the clock. bedside-speller-clock@.service runs it for each request.

The request is one line on standard input: whole seconds since 1970. The answer is `DONE`.
"""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from speller_runtime.system.calendar_time import trusted_unix_seconds

DONE = b"set\n"
_EARLIEST = 1_767_139_200  # 31 December 2025, so that 2026 has begun in no time zone
_LATEST = 4_102_531_200  # 2 January 2100
# Without a battery, a system starts from the date that it last saved. It has one of these ways.
_TIMESYNCD_STAMP = Path("/var/lib/systemd/timesync/clock")
_SAVING_COMMANDS = (
    ("fake-hwclock", "save", "force"),
    ("hwclock", "--systohc", "--utc", "--noadjfile"),
)


def main() -> int:
    request = sys.stdin.buffer.readline(32)
    if not (re.fullmatch(rb"[0-9]{10}\n", request) and _EARLIEST <= int(request) <= _LATEST):
        print("The request is no time from 2026 to 2099.", file=sys.stderr)
        return 2
    if trusted_unix_seconds() is not None:  # ages would then be reckoned from a hand-set date
        print("A time server has set the clock, so it stays.", file=sys.stderr)
        return 2
    time.clock_settime(time.CLOCK_REALTIME, int(request))
    _save_for_the_next_boot()
    sys.stdout.buffer.write(DONE)
    return 0


def _save_for_the_next_boot() -> None:
    """Without this, a date that was set back would jump forward again after a power cut."""
    with suppress(OSError):
        os.utime(_TIMESYNCD_STAMP)
    for command in _SAVING_COMMANDS:
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=5, check=False)


if __name__ == "__main__":
    sys.exit(main())
