"""Looking for sticks, and copying recordings or a patient onto one, off the frame loop."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.voice_file import copy_voice
from speller_models.wording import Text
from speller_runtime.caregiving.edges import COPYING_SECONDS, Offer
from speller_runtime.caregiving.voices import manner_for
from speller_runtime.language.phrases import built_in_file, is_built_in
from speller_runtime.loop.workers import Workers
from speller_runtime.recordings.trend_file import TREND_SUFFIX, write_trend
from speller_runtime.settings.sections import Settings
from speller_runtime.storage import patient_file
from speller_runtime.storage.disk_store import DiskStore
from speller_runtime.storage.sessions import RecordedSessions
from speller_runtime.storage.sticks import Sticks


class StickTransfers:
    def __init__(
        self, workers: Workers, sticks: Sticks, store: DiskStore, sessions: RecordedSessions
    ) -> None:
        self._sticks, self._store, self._sessions = sticks, store, sessions
        self.offers: deque[Offer] = deque()
        self._worker = workers.start(
            Text("The USB stick is not answering. Take it out."), self._look
        )

    def copy_recordings(self) -> Future[Sequence[Path]]:
        return self._worker.submit(self._copy, COPYING_SECONDS)

    def copy_patient(self, settings: Settings) -> Future[None]:
        packed = self._store.packed_patient(settings)
        return self._worker.submit(partial(self._copy_patient, packed, settings), COPYING_SECONDS)

    def _look(self) -> None:
        store = self._store
        found = self._sticks.new_offers(store.patient.name, store.phrases, store.language)
        self.offers.extend(offer for offer in found if not store.has(offer))

    def _copy(self) -> Sequence[Path]:
        folder = self._sessions.folder
        self._sessions.await_last_rows()
        with self._sticks.writing() as stick:
            self._add_phrases(stick)
            recordings = folder.copy_to(copies := stick / "speller-recordings")
            if (trend := self._store.trend()).days:
                write_trend(trend, copies / f"{self._store.patient.path.name}{TREND_SUFFIX}")
        with self._sticks.writing() as stick:  # mounted afresh, so this reads the stick itself
            folder.verify(recordings, stick / "speller-recordings")
        return recordings

    def _copy_patient(self, packed: Future[bytes], settings: Settings) -> None:
        """What all patients share goes beside them, where a speller offers it of itself."""
        store, content = self._store, packed.result(COPYING_SECONDS)
        name = f"{store.patient.path.name}{patient_file.SUFFIX}"
        with self._sticks.writing() as stick:
            write_atomically(stick / name, content)
            self._add_phrases(stick)
            for path in (store.data.face_file, store.data.path / settings.spelling.language):
                if path.is_file() and not (stick / path.name).exists():
                    write_atomically(stick / path.name, path.read_bytes())
            if voice := manner_for(settings, store.voices).natural:
                copy_voice(voice, stick)
        with self._sticks.writing() as stick:
            if (stick / name).read_bytes() != content:
                raise OSError(f"{name} differs from its original")

    def _add_phrases(self, stick: Path) -> None:
        """For the family to edit. A file that is there may hold their changes, and so it stays."""
        store, own = self._store, self._store.data.phrases_file
        source = built_in_file(store.language) if is_built_in(store.phrases) else own
        if source.is_file() and not (stick / own.name).exists():
            write_atomically(stick / own.name, source.read_bytes())
