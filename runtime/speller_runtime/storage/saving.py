"""Writing to the data folder off the frame loop, and trying again until each write succeeds."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from speller_models import ModelError
from speller_models.wording import Text
from speller_runtime.errors import DeviceFault, InputError
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.storage.data_folder import DataFolder

_CANNOT_SAVE = Text("Nothing can be saved, so keep the power on. Ask for the card to be checked.")
_Write = Callable[[], object]
_Target = tuple[Path, str]  # a file or a folder, and which part of it is written


class Saver:
    """The queue of writes that all the stores share, and the one worker that does them in order.

    A write stays pending until it succeeds, or until a newer one for the same target replaces it.
    The caregiver is warned for as long as any pending write fails.
    """

    def __init__(self, workers: Workers, data: DataFolder) -> None:
        self._pending: dict[_Target, _Write] = {(data.path, "templates"): data.prepare}
        self._lock = threading.Lock()  # guards `_pending`, and is never held during a write
        self.worker = workers.start(_CANNOT_SAVE, self._catch_up, SELDOM)

    def save(self, path: Path, write: _Write, part: str = "") -> None:
        """Queue a write of `part` of a file or folder. Nobody waits for it."""
        with self._lock:
            self._pending.pop((path, part), None)  # so that it goes to the back of the queue
            self._pending[path, part] = write
        self.retry()

    def retry(self) -> None:
        """Queue an attempt at every pending write."""
        self.worker.post(self._catch_up)

    def post(self, read: Callable[[], None], seconds: float) -> None:
        """Queue a job that only reads. Posted straight to `worker`, it would end the warning."""
        self.worker.post(partial(self._catch_up_after, read), seconds)

    def is_pending(self, path: Path) -> bool:
        return bool(self._pending_for(path))

    def discard(self, path: Path, part: str | None = None) -> None:
        """Drop the pending writes to a path, or to one part of it."""
        for target, write in self._pending_for(path):
            if part in (None, target[1]):
                self._remove(target, write)

    def flush(self, path: Path | None = None) -> None:
        """Do the pending writes to a path, or all of them. Only a job on `worker` may call it.

        Every write is tried, and then the first error is raised.
        """
        errors = []
        for target, write in self._pending_for(path):
            try:
                write()
                self._remove(target, write)
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def _pending_for(self, path: Path | None) -> list[tuple[_Target, _Write]]:
        with self._lock:
            return [item for item in self._pending.items() if path in (None, item[0][0])]

    def _remove(self, target: _Target, write: _Write) -> None:
        with self._lock:
            if self._pending.get(target) is write:  # a newer one may have come meanwhile
                del self._pending[target]

    def _catch_up(self) -> None:
        try:
            self.flush()
        except (OSError, InputError) as error:
            raise DeviceFault(_CANNOT_SAVE) from error

    def _catch_up_after(self, job: Callable[[], None]) -> None:
        job()
        self._catch_up()


@contextmanager
def explaining_disk_errors() -> Iterator[None]:
    """Turn a failed write into a message for the caregiver who is waiting for it."""
    try:
        yield
    except (OSError, ModelError) as error:
        if isinstance(error, ModelError) and not isinstance(error.__cause__, OSError):
            raise
        raise InputError(
            Text("It could not be saved. Copy the recordings to a stick to make room.")
        ) from error
