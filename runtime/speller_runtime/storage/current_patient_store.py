"""Saving what belongs to the patient in use."""

from concurrent.futures import Future

from speller_runtime.caregiving.patient import AdaptationRecord, UnfinishedCalibration
from speller_runtime.recordings.trend import Trend
from speller_runtime.settings.preferences import Preferences, personal_part
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.storage.patient_cache import PatientCache
from speller_runtime.storage.patient_file import pack
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.saving import Saver, explaining_disk_errors


class DiskCurrentPatientStore:
    """The `CurrentPatientStore` of a data folder. `DiskPatientStore` changes its `folder`."""

    def __init__(self, saver: Saver, cache: PatientCache, folder: PatientFolder) -> None:
        self.folder = folder
        self._saver = saver
        self._cache = cache

    def keep_editor_state(self, state: EditorState) -> None:
        folder = self.folder
        self._cache.keep(folder, "editor_state", state, folder.save_editor_state)

    def keep_mailbox(self, mailbox: Mailbox) -> None:
        folder = self.folder
        self._cache.keep(folder, "mailbox", mailbox, folder.save_mailbox)

    def keep_adaptation(self, adaptation: AdaptationRecord) -> None:
        folder = self.folder
        self._cache.keep(folder, "adaptation", adaptation, folder.save_adaptation)

    def keep_unfinished(self, unfinished: UnfinishedCalibration | None) -> None:
        folder = self.folder
        self._cache.keep(folder, "unfinished", unfinished, folder.save_unfinished)

    def keep_preferences(self, settings: Settings) -> None:
        folder = self.folder
        preferences = Preferences(personal_part(settings))
        self._cache.keep(folder, "preferences", preferences, folder.save_preferences)

    def trend(self) -> Trend:
        """How the patient has done, day by day. It may read the disk."""
        folder = self.folder
        record = self._cache.newest(folder, "adaptation", folder.adaptation)
        return Trend(folder.name, record.days, switch_days=record.switch.days)

    def packed(self, settings: Settings) -> Future[bytes]:
        """The patient as one file for a stick, with their newest message and these settings."""
        folder = self.folder
        self.keep_preferences(settings)

        def save_and_pack() -> bytes:
            with explaining_disk_errors():
                self._saver.flush(folder.path)
            return pack(folder)

        return self._saver.worker.submit(save_and_pack)
