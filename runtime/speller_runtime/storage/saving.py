"""Writing to the data folder off the frame loop, and telling the caregiver when that fails."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from speller_models.wording import Text
from speller_runtime.errors import DeviceFault, InputError
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.state_keeper import StateKeeper

_CANNOT_SAVE = Text("Nothing can be saved, so keep the power on. Ask for the card to be checked.")


class Saver:
    """The one worker that all the stores share, so that their writes happen in order."""

    def __init__(self, workers: Workers, data: DataFolder, states: StateKeeper) -> None:
        self._data = data
        self._states = states
        self._prepared = False
        self._disk_fails = False
        self.worker = workers.start(_CANNOT_SAVE, self._catch_up, SELDOM)

    def save(self, write: Callable[[], bool | None]) -> None:
        """Queue a write that nobody waits for. A failure is shown until a later write succeeds.

        `write` returns False if it had nothing to write, which says nothing of the disk.
        """
        self.worker.post(partial(self._attempt, write))

    def _catch_up(self) -> None:
        """Try again to save what is unsaved, so that a disk that comes back is used."""
        if not self._prepared:
            self._prepared = True
            self._attempt(self._data.prepare)
        self._attempt(self._states.save)

    def _attempt(self, write: Callable[[], bool | None]) -> None:
        try:
            if write() is not False:
                self._disk_fails = False
        except (OSError, InputError):
            self._disk_fails = True
        if self._disk_fails:
            raise DeviceFault(_CANNOT_SAVE)


@contextmanager
def explaining_disk_errors() -> Iterator[None]:
    """Turn a failed write into a message for the caregiver who is waiting for it."""
    try:
        yield
    except OSError as error:
        raise InputError(
            Text("It could not be saved. Copy the recordings to a stick to make room.")
        ) from error
