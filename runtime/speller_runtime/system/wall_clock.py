"""The date and time that the family sees, and setting them by hand.

A card image is in London's time zone, wherever it goes. So until a time server answers, setting the
time sets the system's clock. After that the clock is right, and setting the time chooses an offset
from UTC instead, which only the speller uses.
"""

import os
import time
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.loop.workers import Worker, Workers
from speller_runtime.system import root_steps
from speller_runtime.system.calendar_time import trusted_unix_seconds

OFFSET_FILE = "utc-offset"  # in the data folder: minutes east of UTC
_OFFSETS = range(-12 * 60, 14 * 60 + 1, 15)  # minutes. Every zone's is among them
_FAILED = Text("The date could not be set. Switch the speller off and on, and try again.")
_FROM_THE_NETWORK = Text("The date comes from the network. Only the time zone can be changed.")


class DeviceWallClock:
    """Sets the device's local time. It implements `WallClock`."""

    def __init__(self, workers: Workers, data: Path) -> None:
        self._workers = workers
        self._offset_file = data / OFFSET_FILE

    def now(self) -> datetime:
        return datetime.now()

    def set(self, local: datetime) -> Future[None]:
        return self._worker.submit(partial(self._set, local))

    @cached_property
    def _worker(self) -> Worker:
        return self._workers.start(_FAILED)

    def _set(self, local: datetime) -> None:
        true_seconds = trusted_unix_seconds()
        try:
            if true_seconds is None:
                _set_system_clock(local)
            else:
                self._choose_offset(local, true_seconds)
        except OSError as error:
            raise InputError(_FAILED) from error

    def _choose_offset(self, local: datetime, true_seconds: float) -> None:
        ahead = (local.replace(tzinfo=UTC).timestamp() - true_seconds) / 60
        minutes = round(ahead / _OFFSETS.step) * _OFFSETS.step
        if minutes not in _OFFSETS:
            raise InputError(_FROM_THE_NETWORK)
        try:
            _use_offset(None)
            if time.localtime(true_seconds).tm_gmtoff == 60 * minutes:
                self._offset_file.unlink(missing_ok=True)  # the system's zone has summer time too
            else:
                write_atomically(self._offset_file, f"{minutes}\n".encode())
        finally:
            use_saved_offset(self._offset_file.parent)


def use_saved_offset(data: Path) -> None:
    """Put this process and its children at the offset that was chosen by touch, if one was."""
    with suppress(OSError, ValueError):
        minutes = int((data / OFFSET_FILE).read_text("ascii"))
        if minutes in _OFFSETS:
            _use_offset(minutes)


def _use_offset(minutes: int | None) -> None:
    """None goes back to the system's zone."""
    if minutes is None:
        os.environ.pop("TZ", None)
    else:
        hours, rest = divmod(abs(minutes), 60)
        sign = "-" if minutes > 0 else "+"  # POSIX counts westwards
        os.environ["TZ"] = f"LOCAL{sign}{hours}:{rest:02}"
    time.tzset()


def _set_system_clock(local: datetime) -> None:
    from speller_runtime.system.set_clock import DONE

    request = f"{round(local.timestamp())}\n".encode()
    if root_steps.ask_root_step(root_steps.CLOCK_SOCKET, request) != DONE:
        raise InputError(_FAILED)
