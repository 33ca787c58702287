"""Saving messages, models, phrases and settings in the data folder, off the frame loop."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from datetime import date
from functools import partial

from speller_models import Model
from speller_models.atomic import write_atomically
from speller_models.language.language_file import HEAD, LanguageFile
from speller_runtime.caregiving.edges import (
    INSTALLING_SECONDS,
    Followed,
    Offer,
    Patient,
    Unfinished,
)
from speller_runtime.decoding.trend import Trend
from speller_runtime.errors import InputError, Trouble
from speller_runtime.language.phrases import Phrases, write_phrases
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.message import Message
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.message_keeper import MessageKeeper
from speller_runtime.storage.patients import PatientFolder, Patients

_CANNOT_SAVE = "Nothing can be saved, so keep the power on. Ask for the card to be checked."


class DiskStore:
    def __init__(
        self, workers: Workers, data: DataFolder, patients: Patients, name: str, language: str
    ) -> None:
        self.data, self._patients, self.patient = data, patients, patients.folder(name)
        self.had_a_model = patients.any_has_a_model()
        self.phrases, self.vocabulary = data.phrases(), data.vocabulary(language)
        self.face, self._language = data.face(), language
        self.notices = data.notices
        self._messages = MessageKeeper()
        self._followed: tuple[PatientFolder | None, Followed] = None, Followed()
        self._prepared = self._disk_fails = False
        self._worker = workers.start(_CANNOT_SAVE, self._catch_up, SELDOM)

    def keep(self, message: Message) -> None:
        self._messages.hold(self.patient, message)
        self._save(self._messages.save)

    def keep_followed(self, followed: Followed) -> None:
        self._followed = self.patient, followed
        self._save(partial(self.patient.save_followed, followed))

    def keep_unfinished(self, unfinished: Unfinished | None) -> None:
        self._save(partial(self.patient.save_unfinished, unfinished))

    def today(self) -> str:
        return date.today().isoformat()

    def trend(self) -> Trend:
        """Of the patient in use. It may read the disk."""
        patient, (kept_for, kept) = self.patient, self._followed
        return Trend(patient.name, (kept if kept_for is patient else patient.followed()).days)

    def change_setting(self, section: str, name: str, value: object) -> None:
        self._save(partial(change_setting, self.data.settings_file, section, name, value))

    def install_phrases(self, phrases: Phrases) -> None:
        self.phrases = phrases
        self._save(partial(write_phrases, phrases, self.data.phrases_file))

    def install_language(self, language: LanguageFile) -> Future[None]:
        def install() -> None:
            path = self.data.language_file
            try:
                write_atomically(path, language.content)
                change_setting(self.data.settings_file, "spelling", "language", path.name)
            except OSError as error:
                raise InputError(
                    "The language could not be saved. Copy the recordings to a stick to make room."
                ) from error
            self.vocabulary, self._language = language.vocabulary, path.name

        return self._worker.submit(install, INSTALLING_SECONDS)

    def install_face(self, face: bytes) -> None:
        self.face = face
        self._save(partial(write_atomically, self.data.face_file, face))

    def has(self, offer: Offer) -> bool:
        """Whether its language or its face is the one in use. It reads the disk."""
        path = self.data.language_file
        if offer.language and self.vocabulary and self._language == path.name:
            with suppress(OSError), path.open("rb") as file:
                return file.read(HEAD) == offer.language.content[:HEAD]
        return bool(offer.face) and offer.face == self.face

    def patient_names(self) -> Future[list[str]]:
        def names() -> list[str]:
            everyone = (*self._patients.names(), *self._messages.names())
            return list({name.casefold(): name for name in everyone}.values())

        return self._worker.submit(names)

    def open_patient(self, name: str, new_model: Model | None = None) -> Future[Patient]:
        def open_folder() -> Patient:
            folder = self._patients.folder(name)
            if new_model:
                folder.take_over(self.patient, self._messages.newest(self.patient))
                folder.install(new_model)
            patient = folder.load()
            return patient._replace(message=self._messages.newest(folder) or patient.message)

        return self._worker.submit(open_folder)

    def use_patient(self, name: str) -> None:
        self.patient = self._patients.folder(name)
        self._save(partial(self._patients.choose, name, self.data.settings_file))

    def close(self) -> None:
        self._save(self._messages.save)

    def _catch_up(self) -> None:
        """So that a disk that comes back is used."""
        if not self._prepared:
            self._prepared = True
            self._attempt(self.data.prepare)
        self._attempt(self._messages.save)

    def _save(self, write: Callable[[], bool | None]) -> None:
        self._worker.post(partial(self._attempt, write))

    def _attempt(self, write: Callable[[], bool | None]) -> None:
        """`write` returns False if it had nothing to write, which says nothing of the disk."""
        try:
            if write() is not False:
                self._disk_fails = False
        except (OSError, InputError):
            self._disk_fails = True
        if self._disk_fails:
            raise Trouble(_CANNOT_SAVE)
