"""Listing, opening, adding, renaming and deleting patients, off the frame loop."""

from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from pathlib import Path

from speller_models import Model
from speller_models.voice_file import VoiceFile, owner_id_in
from speller_runtime.caregiving.patient import PackedPatient, Patient
from speller_runtime.storage.current_patient_store import DiskCurrentPatientStore
from speller_runtime.storage.language_store import DiskLanguageStore
from speller_runtime.storage.outside_store import DiskOutsideStore
from speller_runtime.storage.patient_cache import PatientCache
from speller_runtime.storage.patient_folder import PatientFolder, history_in
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.phrase_files import PHRASES_FILE, UNCHANGED
from speller_runtime.storage.phrase_store import DiskPhraseStore
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.saving import Saver, explaining_disk_errors
from speller_runtime.storage.voice_store import DiskVoiceStore
from speller_runtime.text.names import composed, name_key

_CHOICE = "patient.name"  # the part of the settings that says who is in use


class DiskPatientStore:
    """The `PatientStore` of a data folder.

    It needs the recordings and the other stores because a deleted patient's recordings, own words,
    phrases, voice and contacts go with them.
    """

    def __init__(
        self,
        saver: Saver,
        cache: PatientCache,
        patients: Patients,
        current: DiskCurrentPatientStore,
        recordings: RecordingsFolder,
        language: DiskLanguageStore,
        phrases: DiskPhraseStore,
        outside: DiskOutsideStore,
        voices: DiskVoiceStore,
        settings_file: Path,
    ) -> None:
        self._saver = saver
        self._cache = cache
        self._patients = patients
        self._current = current
        self._recordings = recordings
        self._language = language
        self._phrases = phrases
        self._outside = outside
        self._voices = voices
        self._settings_file = settings_file
        self._named_as: Path | None = None  # the folder that has taken the unnamed patient over
        self.had_a_model = patients.any_has_a_model()

    def names(self) -> Future[list[str]]:
        return self._saver.worker.submit(lambda: [folder.name for folder in self._everyone()])

    def open(self, name: str, new_model: Model | None = None) -> Future[Patient]:
        def open_folder() -> Patient:
            folder = self._patients.folder(name)
            if name:  # no name is what a deletion leaves in use
                self._list_patient_in_use()
            if new_model:
                with explaining_disk_errors():
                    self._saver.flush(folder.path)
                    self._take_over(folder)
                    folder.install(new_model)
            return self._load(folder)

        return self._saver.worker.submit(open_folder)

    def use(self, name: str) -> None:
        former = self._current.folder
        self._current.folder = self._patients.folder_as_spelt(name)
        was_taken_over = not former.name and self._current.folder.path == self._named_as
        self._named_as = None

        def choose() -> None:
            self._patients.choose(name, self._settings_file)
            if was_taken_over:  # only now, or a power cut would leave the one in use without them
                former.phrase_files().clear()

        self._saver.save(self._settings_file, choose, _CHOICE)

    def rename(self, name: str) -> Future[None]:
        def move_folder() -> None:
            # In this order, a power cut leaves the patient whole under one name or the other.
            old = self._current.folder
            new = self._patients.folder_as_spelt(composed(name))
            old.check_not_borrowed()
            with explaining_disk_errors():
                self._saver.flush(old.path)
                files = old.files()
                own = {} if old.phrase_files().are_shared else {PHRASES_FILE: UNCHANGED}
                new.fill(own | files, former_name=old.name if files else None)
                self._patients.choose(new.name, self._settings_file)
            self._saver.discard(self._settings_file, _CHOICE)  # it would bring back the old name
            self._current.folder = new
            self._cache.forget(old)
            if old.path != new.path:
                with suppress(OSError):
                    old.delete()
            self._phrases.refresh()

        return self._saver.worker.submit(move_folder)

    def has_own_voice(self, name: str) -> Future[bool]:
        return self._saver.worker.submit(
            lambda: bool(self._own_voices(self._patients.folder(name)))
        )

    def delete(self, name: str) -> Future[bool]:
        def delete_folder() -> bool:
            folder = self._patients.folder(name)
            folder.check_not_borrowed()
            own_names = self._names_of_nobody_else(folder)
            is_in_use = folder.path == self._current.folder.path
            words = self._language.words if is_in_use else self._cache.preferred_words(folder)
            with explaining_disk_errors():
                self._recordings.delete(self._recordings.of(own_names))
                self._voices.delete(self._own_voices(folder))
                self._drop_shared_phrases(folder)
                self._cache.forget(folder)
                folder.delete()
                self._outside.forget(folder.name)
                if is_in_use or words != self._language.words:
                    self._language.drop_own_words(words, folder)
            return self._patients.any_has_a_model()

        return self._saver.worker.submit(delete_folder)

    def unpack(self, packed: PackedPatient) -> Future[Patient]:
        def fill_folder() -> Patient:
            self._list_patient_in_use()
            folder = self._free_folder(packed.name)
            with explaining_disk_errors():
                folder.fill({PHRASES_FILE: UNCHANGED} | packed.files)
            return self._load(folder)

        return self._saver.worker.submit(fill_folder)

    def has(self, packed: PackedPatient) -> bool:
        """Whether the device has this patient, with their latest messages. It reads the disk."""
        return any(_holds(folder, packed) for folder in self._patients.folders())

    def _load(self, folder: PatientFolder) -> Patient:
        return self._cache.load(folder)._replace(phrases=self._phrases.read(folder))

    def _list_patient_in_use(self) -> None:
        """Give a named patient their folder, or the next would count as the device's first."""
        if self._current.folder.name:
            with suppress(OSError):
                self._current.folder.create()

    def _take_over(self, folder: PatientFolder) -> None:
        """If the patient in use has no name, give what is theirs to a folder that is new."""
        in_use = self._current.folder
        if in_use.name or not folder.name or folder.exists():
            return
        self._saver.flush(in_use.path)
        phrases = in_use.phrase_files()
        folder.take_over(self._cache.load(in_use))
        if not folder.phrase_files().hold_anything:
            folder.create()
            phrases.copy_to(folder.path)
            self._named_as = folder.path

    def _drop_shared_phrases(self, leaving: PatientFolder) -> None:
        """Reset the data folder's phrases if nobody else uses them, or the next patient would."""
        others = (folder for folder in self._everyone() if folder.path != leaving.path)
        is_used = any(folder.phrase_files().are_shared for folder in others)
        if not (is_used or self._patients.is_practice):
            self._phrases.reset_shared()

    def _everyone(self) -> list[PatientFolder]:
        """Every patient's folder, with those that a full disk has kept from being made."""
        folders = *self._patients.folders(), *self._cache.unsaved()
        return list({folder.path: folder for folder in folders}.values())

    def _free_folder(self, name: str) -> PatientFolder:
        """The folder for this name, with a number after it if somebody already has it."""
        names = (f"{name} {number}" if number > 1 else name for number in count(1))
        folders = map(self._patients.folder, names)
        return next(folder for folder in folders if not self._is_taken(folder))

    def _is_taken(self, folder: PatientFolder) -> bool:
        is_on_disk = folder.exists() or folder.phrase_files().hold_anything
        return is_on_disk or self._saver.is_pending(folder.path)

    def _own_voices(self, folder: PatientFolder) -> list[VoiceFile]:
        if self._patients.is_practice:
            return []
        ids = set(map(id_of, self._names_of_nobody_else(folder)))
        return [each for each in self._voices.installed if owner_id_in(each.path.name) in ids]

    def _names_of_nobody_else(self, folder: PatientFolder) -> list[str]:
        """The patient's present and former names, but for any that another has or had."""
        others = (other for other in self._everyone() if other.path != folder.path)
        taken = {name_key(name) for other in others for name in other.all_names()}
        return [name for name in folder.all_names() if name_key(name) not in taken]


def _holds(folder: PatientFolder, packed: PackedPatient) -> bool:
    """Whether the folder is this patient's, and has the copy's last messages.

    An old copy must not be offered daily, but one with later messages must be.
    """
    models = sorted(name for name in packed.files if name.endswith(".speller"))
    files = folder.files()
    same_name = name_key(folder.name) == name_key(packed.name)
    is_theirs = packed.files[models[-1]] in files.values() if models else same_name
    return is_theirs and set(history_in(packed.files)[-10:]) <= set(history_in(files))
