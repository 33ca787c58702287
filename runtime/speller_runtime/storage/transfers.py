"""Looking for sticks, and copying recordings, a note or a patient onto one, off the frame loop."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from itertools import count
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.voice_file import copy_voice
from speller_models.wording import Text
from speller_runtime.caregiving.edges import COPYING_SECONDS
from speller_runtime.caregiving.stick_offers import CopyResult, Offer
from speller_runtime.caregiving.voices import speech_options_for
from speller_runtime.loop.workers import Workers
from speller_runtime.recordings.trend_file import TREND_SUFFIX, write_trend
from speller_runtime.settings.sections import Settings
from speller_runtime.storage import device_copy, patient_file, phrase_audio, restoring
from speller_runtime.storage.disk_stores import DiskStores
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.phrase_copy import copy_phrases
from speller_runtime.storage.sessions import RecordedSessions
from speller_runtime.storage.sticks import Sticks
from speller_runtime.text.names import in_a_file_name


class StickTransfers:
    """Watches for sticks and copies onto them, on a worker of its own."""

    def __init__(
        self, workers: Workers, sticks: Sticks, stores: DiskStores, sessions: RecordedSessions
    ) -> None:
        self._sticks = sticks
        self._stores = stores
        self._sessions = sessions
        self.offers: deque[Offer] = deque()
        self._worker = workers.start(
            Text("The USB stick is not answering. Take it out."), self._look
        )

    def read_sound(self, path: Path) -> Future[bytes]:
        return self._worker.submit(partial(phrase_audio.read_audio, path))

    def copy_recordings(self) -> Future[Sequence[Path]]:
        return self._worker.submit(self._copy, COPYING_SECONDS)

    def copy_note(self, number: int, text: str) -> Future[str]:
        name = _in_a_file_name(self._stores.current_patient.folder.name)
        return self.copy_text(f"{name}-note-{number}".lstrip("-"), text)

    def copy_text(self, stem: str, text: str) -> Future[str]:
        # Without the byte order mark, Word and older Notepads guess at a code page.
        content = f"{text}\r\n".encode("utf-8-sig", errors="replace")
        return self._worker.submit(partial(self._copy_text, stem, content), COPYING_SECONDS)

    def copy_patient(self, settings: Settings) -> Future[None]:
        packed = self._stores.current_patient.packed(settings)
        return self._worker.submit(partial(self._copy_patient, packed, settings), COPYING_SECONDS)

    def copy_device(self, settings: Settings, date: str, recordings: bool) -> Future[CopyResult]:
        self._stores.current_patient.keep_preferences(settings)
        saved = self._stores.save_all()

        def copy() -> CopyResult:
            is_saved = saved.exception(COPYING_SECONDS) is None
            self._sessions.await_last_rows()
            data = self._stores.data.path
            contents = device_copy.write_copy(data, self._sticks.writing, date, recordings)
            return CopyResult(is_saved, contents.from_failing_card, contents.n_unreadable)

        return self._worker.submit(copy, COPYING_SECONDS)

    def unpack_device(self, path: Path) -> Future[bool]:
        unpack = partial(restoring.unpack, path, self._stores.data.path)
        return self._worker.submit(unpack, COPYING_SECONDS)

    def commit_device(self) -> Future[None]:
        return self._worker.submit(partial(restoring.commit, self._stores.data.path))

    def _look(self) -> None:
        stores = self._stores
        name = stores.current_patient.folder.name
        phrases = stores.phrases.in_use
        owner_ids = stores.phrases.held.owner_ids
        self.offers.extend(
            self._sticks.new_offers(name, phrases, stores.language.in_use, stores.has, owner_ids)
        )

    def _copy(self) -> Sequence[Path]:
        folder = self._sessions.folder
        patient = self._stores.current_patient
        self._sessions.await_last_rows()
        with self._sticks.writing() as stick:
            self._add_phrases(stick)
            copies = stick / "speller-recordings"
            recordings = folder.copy_to(copies)
            trend = patient.trend()
            if trend.last_date:
                write_trend(trend, copies / f"{patient.folder.path.name}{TREND_SUFFIX}")
        with self._sticks.writing() as stick:  # mounted afresh, so this reads the stick itself
            folder.verify(recordings, stick / "speller-recordings")
        return recordings

    def _copy_text(self, stem: str, content: bytes) -> str:
        """An earlier file of that name stays, since somebody may have worked on it."""
        with self._sticks.writing() as stick:
            names = (f"{stem}.txt" if n == 1 else f"{stem} ({n}).txt" for n in count(1))
            name = next(each for each in names if _is_free_for(stick / each, content))
            write_atomically(stick / name, content)
        with self._sticks.writing() as stick:
            if (stick / name).read_bytes() != content:
                raise OSError(f"{name} differs from its original")
        return name

    def _copy_patient(self, packed: Future[bytes], settings: Settings) -> None:
        """Write the patient's file. What all patients share goes beside it, to be offered too."""
        stores = self._stores
        content = packed.result(COPYING_SECONDS)
        name = f"{stores.current_patient.folder.path.name}{patient_file.SUFFIX}"
        with self._sticks.writing() as stick:
            write_atomically(stick / name, content)
            self._add_phrases(stick)
            face = stick / stores.data.face_file.name
            if stores.face.png and not face.exists():
                write_atomically(face, stores.face.png)
            words = stores.data.path / settings.spelling.language
            may_leave = words.is_file() and not stores.data.is_private(words)
            if may_leave and not (stick / words.name).exists():
                write_atomically(stick / words.name, words.read_bytes())
            owner_ids = stores.phrases.held.owner_ids
            voice = speech_options_for(settings, stores.voices.installed, owner_ids).natural
            if voice and not (stick / voice.path.name).exists():
                copy_voice(voice, stick)
        with self._sticks.writing() as stick:
            if (stick / name).read_bytes() != content:
                raise OSError(f"{name} differs from its original")

    def _add_phrases(self, stick: Path) -> None:
        """Copy the patient's phrases, for the family to edit."""
        stores = self._stores
        name = stores.current_patient.folder.name
        copy = stick / stores.data.phrases_file.name
        copy_phrases(
            stores.phrases.in_use, id_of(name) if name else "", stores.language.in_use, copy
        )


def _in_a_file_name(name: str) -> str:
    """A patient's name for a file's, or their ID if it has no letter or digit."""
    return in_a_file_name(name) or (id_of(name) if name else "")


def _is_free_for(path: Path, content: bytes) -> bool:
    if not path.exists():
        return True
    return path.stat().st_size == len(content) and path.read_bytes() == content
