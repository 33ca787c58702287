"""Reading and installing the words of the language in use."""

from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from speller_models.atomic import write_atomically
from speller_models.language.language_file import HEAD, LanguageFile, is_newer_language
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.settings.preferences import is_own_words
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.current_patient_store import DiskCurrentPatientStore
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patient_cache import PatientCache
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.saving import Saver, explaining_disk_errors

_NEWER_WORDS = Text("The word list is from a newer speller, so the built-in one is in use.")


class DiskLanguageStore:
    """The `LanguageStore` of a data folder.

    It needs the patients because a language file from a stick is kept only while one uses it.
    """

    def __init__(
        self,
        saver: Saver,
        data: DataFolder,
        patients: Patients,
        cache: PatientCache,
        current: DiskCurrentPatientStore,
        settings: Settings,
    ) -> None:
        self._saver = saver
        self._data = data
        self._patients = patients
        self._cache = cache
        self._current = current
        self.vocabulary: Vocabulary | None = None
        self.words: str | None = None  # the setting for which the vocabulary was read
        self._read(settings)

    def use(self, settings: Settings) -> None:
        self._saver.post(partial(self._read, settings), INSTALLING_SECONDS)

    def install(self, language: LanguageFile) -> Future[str]:
        def write_file() -> str:
            with explaining_disk_errors():
                path = self._data.words_file(language)
                write_atomically(path, language.content)
                if self.words != path.name:
                    self.drop_own_words(self.words, self._current.folder)
            self.vocabulary = language.vocabulary
            self.words = path.name
            return path.name

        return self._saver.worker.submit(write_file, INSTALLING_SECONDS)

    def has(self, language: LanguageFile) -> bool:
        """Whether this language file is the one in use. It reads the disk."""
        if self.vocabulary and self.words:
            with suppress(OSError), (self._data.path / self.words).open("rb") as file:
                return file.read(HEAD) == language.content[:HEAD]
        return False

    def drop_own_words(self, words: str | None, patient: PatientFolder) -> None:
        """Delete a patient's own language file from a stick, unless somebody else has the same."""
        if not (words and is_own_words(words)):
            return
        everyone = *self._patients.folders(), *self._cache.unsaved()
        others = (folder for folder in everyone if folder.path != patient.path)
        if words not in map(self._cache.preferred_words, others):
            (self._data.path / words).unlink(missing_ok=True)

    def _read(self, settings: Settings) -> None:
        self.in_use = settings.language
        words = settings.spelling.language
        if words != self.words:
            is_newer = is_own_words(words) and is_newer_language(self._data.path / words)
            if is_newer and _NEWER_WORDS not in self._data.notices:
                self._data.notices.append(_NEWER_WORDS)
            self.vocabulary = self._data.vocabulary(settings.language.code if is_newer else words)
            self.words = words
