"""Listing, opening, adding, renaming and deleting patients, off the frame loop."""

from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path

from speller_models import Model
from speller_runtime.caregiving.patient import PackedPatient, Patient
from speller_runtime.storage.current_patient_store import DiskCurrentPatientStore
from speller_runtime.storage.language_store import DiskLanguageStore
from speller_runtime.storage.patients import PatientFolder, Patients, history_in
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.saving import Saver, explaining_disk_errors
from speller_runtime.storage.state_keeper import StateKeeper


class DiskPatientStore:
    """The `PatientStore` of a data folder.

    It needs the recordings and the language store because a deleted patient's recordings and own
    words go with them.
    """

    def __init__(
        self,
        saver: Saver,
        states: StateKeeper,
        patients: Patients,
        current: DiskCurrentPatientStore,
        recordings: RecordingsFolder,
        language: DiskLanguageStore,
        settings_file: Path,
    ) -> None:
        self._saver = saver
        self._states = states
        self._patients = patients
        self._current = current
        self._recordings = recordings
        self._language = language
        self._settings_file = settings_file
        self.had_a_model = patients.any_has_a_model()

    def names(self) -> Future[list[str]]:
        def list_names() -> list[str]:
            everyone = (*self._patients.names(), *self._states.names())
            return list({name.casefold(): name for name in everyone}.values())

        return self._saver.worker.submit(list_names)

    def open(self, name: str, new_model: Model | None = None) -> Future[Patient]:
        def open_folder() -> Patient:
            folder = self._patients.folder(name)
            if new_model:
                in_use = self._current.folder
                folder.take_over(in_use, self._states.newest(in_use))
                folder.install(new_model)
            patient = folder.load()
            newest = self._states.newest(folder) or patient.editor_state
            return patient._replace(editor_state=newest)

        return self._saver.worker.submit(open_folder)

    def use(self, name: str) -> None:
        self._current.folder = self._patients.folder(name)
        self._saver.save(partial(self._patients.choose, name, self._settings_file))

    def rename(self, name: str) -> Future[None]:
        def move_folder() -> None:
            # In this order, a power cut leaves the patient whole under one name or the other.
            old = self._current.folder
            new = self._patients.folder(name)
            old.check_not_borrowed()
            with explaining_disk_errors():
                self._states.save()
                files = old.files()
                new.fill(files, former_name=old.name if files else None)
                self._patients.choose(name, self._settings_file)
            self._current.folder = new
            self._states.forget(old)
            if old.path != new.path:
                with suppress(OSError):
                    old.delete()

        return self._saver.worker.submit(move_folder)

    def delete(self, name: str) -> Future[bool]:
        def delete_folder() -> bool:
            folder = self._patients.folder(name)
            folder.check_not_borrowed()
            own_names = self._names_of_nobody_else(name)
            is_in_use = folder.path == self._current.folder.path
            words = self._language.words if is_in_use else folder.preferred_words()
            with explaining_disk_errors():
                self._recordings.delete(self._recordings.of(own_names))
                self._states.forget(folder)
                folder.delete()
                if is_in_use or words != self._language.words:
                    self._language.drop_own_words(words, name)
            return self._patients.any_has_a_model()

        return self._saver.worker.submit(delete_folder)

    def unpack(self, packed: PackedPatient) -> Future[Patient]:
        def fill_folder() -> Patient:
            folder = self._patients.folder(self._patients.free_name(packed.name))
            with explaining_disk_errors():
                folder.fill(packed.files)
            return folder.load()

        return self._saver.worker.submit(fill_folder)

    def has(self, packed: PackedPatient) -> bool:
        """Whether the device has this patient, with their latest messages. It reads the disk."""
        folders = map(self._patients.folder, self._patients.names())
        return any(_holds(folder, packed) for folder in folders)

    def _names_of_nobody_else(self, name: str) -> list[str]:
        """The patient's present and former names, but for any that another has or had."""
        others = self._patients.other_than(name)
        taken = {each.casefold() for other in others for each in other.all_names()}
        names = self._patients.folder(name).all_names()
        return [each for each in names if each.casefold() not in taken]


def _holds(folder: PatientFolder, packed: PackedPatient) -> bool:
    """Whether the folder is this patient's, and has the copy's last messages.

    An old copy must not be offered daily, but one with later messages must be.
    """
    models = sorted(name for name in packed.files if name.endswith(".speller"))
    files = folder.files()
    is_theirs = packed.files[models[-1]] in files.values() if models else folder.name == packed.name
    return is_theirs and set(history_in(packed.files)[-10:]) <= set(history_in(files))
