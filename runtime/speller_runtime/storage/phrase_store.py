"""Holding and saving the phrases of the patient in use, and their recordings."""

import threading
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.wording import Text
from speller_runtime.caregiving.patient import PatientPhrases
from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import DEFAULT_PHRASES, Phrases, built_in_file, read_phrases
from speller_runtime.storage.current_patient_store import DiskCurrentPatientStore
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patient_cache import PatientCache
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.phrase_files import fingerprint_in, hash_of, recording_name
from speller_runtime.storage.saving import Saver, explaining_disk_errors
from speller_runtime.text.languages import Language

# Within these, the patient still fits into a .patient file.
MOST_RECORDINGS = 300
MOST_RECORDED_BYTES = 48 << 20  # 19 minutes
_PREVIEW_FILE = "preview.wav"
_NO_ROOM = Text("There is no room for more recordings. Remove one first.")


class DiskPhraseStore:
    """The `PhraseStore` of a data folder."""

    def __init__(
        self,
        saver: Saver,
        data: DataFolder,
        cache: PatientCache,
        current: DiskCurrentPatientStore,
        language: Language,
    ) -> None:
        self._saver = saver
        self._data = data
        self._cache = cache
        self._current = current
        self._lock = threading.Lock()  # guards changes to `held`, and is never held for the disk
        self._language = language
        self._built_in = read_phrases(built_in_file(language))
        self.held = self.read(current.folder)

    @property
    def in_use(self) -> Phrases:
        return self.held.changed or self._built_in

    def use(self, phrases: PatientPhrases) -> None:
        with self._lock:
            self.held = phrases

    def use_language(self, language: Language) -> None:
        def read_in_language() -> None:
            self._language = language
            self._built_in = read_phrases(built_in_file(language))
            self.refresh()  # the language settles the code page of a file that is not in Unicode

        self._saver.post(read_in_language, INSTALLING_SECONDS)

    def keep(self, phrases: Phrases | None) -> None:
        folder = self._current.folder
        changed = None if phrases == self._built_in else phrases
        self._cache.keep(folder, "changed_phrases", changed, folder.save_phrases)
        with self._lock:
            self.held = self.held._replace(changed=changed)

    def recorded(self, sentences: Iterable[str]) -> dict[str, Path]:
        recordings = self.held.recordings
        hashes = {sentence: hash_of(sentence) for sentence in sentences} if recordings else {}
        return {text: recordings[each] for text, each in hashes.items() if each in recordings}

    def has(self, source: SoundFile) -> bool:
        """Whether one of the patient's recordings was made from this file."""
        return source.fingerprint in map(fingerprint_in, self.held.recordings.values())

    def add_recording(self, phrase: str, wav: bytes, source: SoundFile) -> Future[None]:
        folder = self._current.folder
        name = recording_name(phrase, source.fingerprint)

        def write_file() -> None:
            with explaining_disk_errors():
                self._saver.flush(folder.path)
                files = folder.phrase_files()
                others = [
                    path for key, path in files.recordings().items() if key != hash_of(phrase)
                ]
                n_bytes = len(wav) + sum(path.stat().st_size for path in others)
                if len(others) >= MOST_RECORDINGS or n_bytes > MOST_RECORDED_BYTES:
                    raise InputError(_NO_ROOM)
                folder.create()
                write_atomically(folder.path / name, wav)
                files.remove_recordings(hash_of(phrase), but=name)
            self.refresh()

        return self._saver.worker.submit(write_file)

    def remove_recordings(self, sentences: Iterable[str], but: Iterable[str] = ()) -> None:
        folder = self._current.folder
        gone = {*map(hash_of, sentences)} - {*map(hash_of, but)}
        with self._lock:
            recordings = self.held.recordings
            kept = {key: path for key, path in recordings.items() if key not in gone}
            if kept != recordings:
                self.held = self.held._replace(recordings=kept)
        for key in gone & recordings.keys():
            self._saver.save(folder.path, partial(_remove_recording, folder, key), key)

    def keep_preview(self, wav: bytes) -> Future[Path]:
        folder = self._current.folder

        def write_file() -> Path:
            with explaining_disk_errors():
                folder.create()
                write_atomically(folder.path / _PREVIEW_FILE, wav)
            return folder.path / _PREVIEW_FILE

        return self._saver.worker.submit(write_file)

    def remove_preview(self) -> None:
        path = self._current.folder.path / _PREVIEW_FILE
        self._saver.save(path, partial(path.unlink, missing_ok=True))

    def read(self, folder: PatientFolder) -> PatientPhrases:
        """A patient's phrases, with any unsaved change. It reads the disk, and never raises."""
        files = folder.phrase_files()
        from_disk = partial(self._data.phrases, files, self._language)
        return PatientPhrases(
            changed=self._cache.newest(folder, "changed_phrases", from_disk),
            recordings=files.recordings(),
            owner_ids=folder.owner_ids(),
        )

    def refresh(self) -> None:
        """Read those of the patient in use again, unless they change meanwhile."""
        held = self.held
        fresh = self.read(self._current.folder)
        with self._lock:
            if self.held is held and fresh != held:
                self.held = fresh

    def reset_shared(self) -> None:
        """Put the built-in phrases back into the data folder's file."""
        with suppress(FileNotFoundError):  # first, so that it also works on a full disk
            self._data.phrases_file.unlink()
        with suppress(OSError):  # the next start puts it there
            write_atomically(self._data.phrases_file, DEFAULT_PHRASES.read_bytes())


def _remove_recording(folder: PatientFolder, phrase_hash: str) -> None:
    folder.phrase_files().remove_recordings(phrase_hash)
