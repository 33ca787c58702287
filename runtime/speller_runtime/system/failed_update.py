"""Telling the caregiver that an update did not start, and that the earlier release is back."""

import sys
import time
from pathlib import Path

from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers

NOTICE = Text("The update did not start, so the earlier version is running.")
# After each start. The patient has no use for it, and the next update may be months away.
_SHOWN_SECONDS = 3600.0


def tell_of_failed_update(workers: Workers) -> None:
    """Have a worker show the notice, if scripts/speller-releases has gone back to this release."""
    until = time.perf_counter() + _SHOWN_SECONDS

    def show() -> None:
        if time.perf_counter() < until:
            raise DeviceFault(NOTICE)

    if Path(sys.prefix, "update-failed").exists():
        workers.start(NOTICE, show)
