"""Looking for sticks, and copying recordings onto one, off the frame loop."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_runtime.caregiving.edges import COPYING_SECONDS, Offer
from speller_runtime.loop.workers import Workers
from speller_runtime.recordings.trend_file import TREND_SUFFIX, write_trend
from speller_runtime.storage.disk_store import DiskStore
from speller_runtime.storage.sessions import RecordedSessions
from speller_runtime.storage.sticks import Sticks


class StickTransfers:
    def __init__(
        self, workers: Workers, sticks: Sticks, store: DiskStore, sessions: RecordedSessions
    ) -> None:
        self._sticks, self._store, self._sessions = sticks, store, sessions
        self.offers: deque[Offer] = deque()
        self._worker = workers.start("The USB stick is not answering. Take it out.", self._look)

    def copy_recordings(self) -> Future[Sequence[Path]]:
        return self._worker.submit(self._copy, COPYING_SECONDS)

    def _look(self) -> None:
        store = self._store
        found = self._sticks.new_offers(store.patient.name, store.phrases)
        self.offers.extend(offer for offer in found if not store.has(offer))

    def _copy(self) -> Sequence[Path]:
        folder, phrases = self._sessions.folder, self._store.data.phrases_file
        self._sessions.await_last_rows()
        with self._sticks.writing() as stick:
            if phrases.is_file() and not (stick / phrases.name).exists():
                write_atomically(stick / phrases.name, phrases.read_bytes())
            recordings = folder.copy_to(copies := stick / "speller-recordings")
            if (trend := self._store.trend()).days:
                write_trend(trend, copies / f"{self._store.patient.path.name}{TREND_SUFFIX}")
        with self._sticks.writing() as stick:  # mounted afresh, so this reads the stick itself
            folder.verify(recordings, stick / "speller-recordings")
        return recordings
