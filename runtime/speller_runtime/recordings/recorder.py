"""Recording on a thread of its own, because an SD card can block for seconds."""

import errno
import threading
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np

from speller_bridge import StreamInfo
from speller_models.arrays import Floats
from speller_models.atomic import make_private_folder
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_writer import PlainWriter
from speller_runtime.recordings.recording import Conditions, Count, RecordedFlash
from speller_runtime.text.console import log_fault

_FLUSH_SECONDS = 0.4
_LONGEST_CLOSE_SECONDS = 30.0


class Recorder:
    """Queues samples and flashes without blocking, and writes them in the plain format.

    Always close it: its thread ends with the process, and what is still queued then is lost. An
    error in writing is kept in `failure`.
    """

    def __init__(self, path: Path, info: StreamInfo, conditions: Conditions) -> None:
        if info.turned_upright:
            conditions = replace(conditions, polarity="corrected")
        self.path = path
        self.failure: Exception | None = None
        self._samples: deque[Floats] = deque()
        self._flashes: deque[tuple[RecordedFlash, float | None, dict[str, float] | None]] = deque()
        self._counts: deque[Count] = deque()
        self._finishing = threading.Event()
        self._thread = threading.Thread(
            target=self._write, args=(info, conditions), name="recorder", daemon=True
        )
        self._thread.start()

    def add_samples(self, microvolts: Floats) -> None:
        if self._thread.is_alive():
            self._samples.append(microvolts)

    def add_flash(
        self, flash: RecordedFlash, score: float | None, prior: dict[str, float] | None
    ) -> None:
        if self._thread.is_alive():
            self._flashes.append((flash, score, prior))

    def add_count(self, count: Count) -> None:
        if self._thread.is_alive():
            self._counts.append(count)

    def finish(self) -> None:
        """Write what is queued and close the files, without waiting for the disk."""
        self._finishing.set()

    def close(self) -> None:
        """Finish, and wait for the disk. A timeout counts as a failure."""
        self.finish()
        self._thread.join(_LONGEST_CLOSE_SECONDS)
        if self._thread.is_alive():
            self.failure = TimeoutError(errno.ETIMEDOUT, "the disk does not answer")

    def check(self) -> None:
        """Raise InputError if the recording has failed."""
        if isinstance(self.failure, OSError):
            cause = self.failure.strerror or self.failure
            raise InputError(f"{self.path} cannot be written: {cause}. Choose another place.")
        if self.failure:
            raise InputError(
                f"{self.path} cannot be written: the speller met a fault of its own. Record again."
            )

    def _write(self, info: StreamInfo, conditions: Conditions) -> None:
        try:
            make_private_folder(self.path.parent)
            writer = PlainWriter(self.path, info.channels, info.rate, conditions)
            try:
                while not self._finishing.wait(_FLUSH_SECONDS):
                    self._drain(writer)
                    writer.flush()
                self._drain(writer)
            finally:
                writer.close()
        except OSError as error:
            self.failure = error
        except Exception as error:  # or the recording would count as saved
            self.failure = error
            log_fault(error)

    def _drain(self, writer: PlainWriter) -> None:
        # Flashes are counted first, so that none is written ahead of its samples.
        n_flashes = len(self._flashes)
        if chunks := [self._samples.popleft() for _ in range(len(self._samples))]:
            writer.add_samples(np.concatenate(chunks))
        for _ in range(n_flashes):
            writer.add_flash(*self._flashes.popleft())
        while self._counts:
            writer.add_count(self._counts.popleft())
