"""The stores of one data folder, put together around one saving worker."""

from concurrent.futures import Future

from speller_runtime.caregiving.stick_offers import (
    FaceOffer,
    LanguageOffer,
    Offer,
    OutsideOffer,
    PatientOffer,
    RecordingsOffer,
    VoiceOffer,
)
from speller_runtime.loop.workers import Workers
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.current_patient_store import DiskCurrentPatientStore
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.face_store import DiskFaceStore
from speller_runtime.storage.language_store import DiskLanguageStore
from speller_runtime.storage.outside_store import DiskOutsideStore
from speller_runtime.storage.patient_cache import PatientCache
from speller_runtime.storage.patient_store import DiskPatientStore
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.phrase_store import DiskPhraseStore
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.saving import Saver
from speller_runtime.storage.settings_store import DiskSettingsStore
from speller_runtime.storage.voice_store import DiskVoiceStore


class DiskStores:
    """The `Stores` of a data folder. `name` is that of the patient in use at the start."""

    def __init__(
        self,
        workers: Workers,
        data: DataFolder,
        patients: Patients,
        recordings: RecordingsFolder,
        name: str,
        settings: Settings,
    ) -> None:
        self.data = data
        self.notices = data.notices
        self._saver = saver = Saver(workers, data)
        cache = PatientCache(saver)
        self.current_patient = current = DiskCurrentPatientStore(
            saver, cache, patients.folder(name)
        )
        self.settings = DiskSettingsStore(saver, data.settings_file)
        self.face = DiskFaceStore(saver, data)
        self.outside = DiskOutsideStore(saver, data, patients.is_practice)
        self.voices = DiskVoiceStore(saver, data.voices_folder)
        self.language = DiskLanguageStore(saver, data, patients, cache, current, settings)
        self.phrases = DiskPhraseStore(saver, data, cache, current, settings.language)
        self.patients = DiskPatientStore(
            saver,
            cache,
            patients,
            current,
            recordings,
            self.language,
            self.phrases,
            self.outside,
            self.voices,
            data.settings_file,
        )

    def has(self, offer: Offer) -> bool:
        """Whether the device already has what is offered. It reads the disk.

        Models and phrases are not compared here, because `Sticks` has done that.
        """
        match offer:
            case PatientOffer(patient):
                return self.patients.has(patient)
            case RecordingsOffer(files):
                return all(map(self.phrases.has, files))
            case VoiceOffer(voice):
                return self.voices.has(voice)
            case LanguageOffer(language):
                return self.language.has(language)
            case FaceOffer(face):
                return face == self.face.png
            case OutsideOffer(settings):
                return self.outside.settings.updated_by(settings) == self.outside.settings
        return False

    def save_all(self) -> Future[None]:
        """Do every pending write."""
        return self._saver.worker.submit(self._saver.flush)

    def close(self) -> None:
        """Queue a last attempt at whatever is unsaved."""
        self._saver.retry()
