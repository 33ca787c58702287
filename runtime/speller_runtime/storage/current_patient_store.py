"""Saving what belongs to the patient in use."""

from concurrent.futures import Future
from functools import partial

from speller_runtime.caregiving.patient import AdaptationRecord, UnfinishedCalibration
from speller_runtime.recordings.trend import Trend
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.patient_file import pack
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.storage.saving import Saver, explaining_disk_errors
from speller_runtime.storage.state_keeper import StateKeeper


class DiskCurrentPatientStore:
    """The `CurrentPatientStore` of a data folder. `DiskPatientStore` changes its `folder`."""

    def __init__(self, saver: Saver, states: StateKeeper, folder: PatientFolder) -> None:
        self.folder = folder
        self._saver = saver
        self._states = states
        self._adaptation: tuple[PatientFolder | None, AdaptationRecord] = None, AdaptationRecord()

    def keep_editor_state(self, state: EditorState) -> None:
        self._states.hold(self.folder, state)
        self._saver.save(self._states.save)

    def keep_adaptation(self, adaptation: AdaptationRecord) -> None:
        self._adaptation = self.folder, adaptation
        self._saver.save(partial(self.folder.save_adaptation, adaptation))

    def keep_unfinished(self, unfinished: UnfinishedCalibration | None) -> None:
        self._saver.save(partial(self.folder.save_unfinished, unfinished))

    def keep_preferences(self, settings: Settings) -> None:
        self._saver.save(partial(self.folder.save_preferences, settings))

    def trend(self) -> Trend:
        """How the patient has done, day by day. It may read the disk."""
        folder = self.folder
        kept_for, kept = self._adaptation
        adaptation = kept if kept_for is folder else folder.adaptation()
        return Trend(folder.name, adaptation.days)

    def packed(self, settings: Settings) -> Future[bytes]:
        """The patient as one file for a stick, with their newest message and these settings."""

        def save_and_pack() -> bytes:
            with explaining_disk_errors():
                self._states.save()
                self.folder.save_preferences(settings)
            return pack(self.folder)

        return self._saver.worker.submit(save_and_pack)
