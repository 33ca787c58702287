"""The calendar time, where the computer is known to have it right."""

import sys
import time
from pathlib import Path

_SYNCHRONISED = Path("/run/systemd/timesync/synchronized")  # there once a server has answered


def trusted_unix_seconds() -> float | None:
    """Seconds since 1970, or None on a Linux computer that no time server has set since it started.

    Such a computer may be a Raspberry Pi, which has no battery for its clock.
    """
    return time.time() if sys.platform != "linux" or _SYNCHRONISED.exists() else None
