"""Saving messages, models, phrases and settings in the data folder, off the frame loop."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial

from speller_models import Model
from speller_models.atomic import write_atomically
from speller_models.language.language_file import HEAD, LanguageFile
from speller_models.language.vocabulary import Vocabulary
from speller_models.voice_file import VoiceFile, copy_voice, voices_in
from speller_models.wording import Text
from speller_runtime.caregiving.edges import (
    INSTALLING_SECONDS,
    Followed,
    Offer,
    PackedPatient,
    Patient,
    Unfinished,
)
from speller_runtime.decoding.trend import Trend
from speller_runtime.errors import InputError, Trouble
from speller_runtime.language.phrases import Phrases, write_phrases
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.settings.file import change_setting
from speller_runtime.settings.preferences import is_own_words
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patient_file import pack
from speller_runtime.storage.patients import PatientFolder, Patients, history_in
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.state_keeper import StateKeeper

_CANNOT_SAVE = Text("Nothing can be saved, so keep the power on. Ask for the card to be checked.")


class DiskStore:
    def __init__(
        self,
        workers: Workers,
        data: DataFolder,
        patients: Patients,
        recordings: RecordingsFolder,
        name: str,
        settings: Settings,
    ) -> None:
        self.data, self._patients, self.patient = data, patients, patients.folder(name)
        self.had_a_model = patients.any_has_a_model()
        self._recordings, self.face = recordings, data.face()
        self.voices: Sequence[VoiceFile] = voices_in(data.voices_folder)
        self.vocabulary: Vocabulary | None = None
        self._words: str | None = None  # the setting that it was read for
        self._read_language(settings)
        self.notices = data.notices
        self._messages = StateKeeper()
        self._followed: tuple[PatientFolder | None, Followed] = None, Followed()
        self._prepared = self._disk_fails = False
        self._worker = workers.start(_CANNOT_SAVE, self._catch_up, SELDOM)

    def keep_editor_state(self, state: EditorState) -> None:
        self._messages.hold(self.patient, state)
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

    def use_language(self, settings: Settings) -> None:
        self._worker.post(partial(self._read_language, settings), INSTALLING_SECONDS)

    def install_voice(self, voice: VoiceFile) -> Future[VoiceFile]:
        def install() -> VoiceFile:
            with _saving():
                copy = copy_voice(voice, self.data.voices_folder)
            self.voices = [*(each for each in self.voices if each.path != copy.path), copy]
            return copy

        return self._worker.submit(install, INSTALLING_SECONDS)

    def remove_voice(self, voice: VoiceFile) -> None:
        self.voices = [each for each in self.voices if each is not voice]
        self._save(partial(voice.path.unlink, missing_ok=True))

    def install_phrases(self, phrases: Phrases) -> None:
        self.phrases = phrases
        self._save(partial(write_phrases, phrases, self.data.phrases_file))

    def install_language(self, language: LanguageFile) -> Future[str]:
        def install() -> str:
            with _saving():
                write_atomically(path := self.data.words_file(language), language.content)
                if self._words != path.name:
                    self._drop_words(self._words, self.patient.name)
            self.vocabulary, self._words = language.vocabulary, path.name
            return path.name

        return self._worker.submit(install, INSTALLING_SECONDS)

    def install_face(self, face: bytes) -> None:
        self.face = face
        self._save(partial(write_atomically, self.data.face_file, face))

    def has(self, offer: Offer) -> bool:
        """Whether the device has what it offers, where that is no model. It reads the disk."""
        if offer.patient:
            return any(
                _is_in(self._patients.folder(name), offer.patient)
                for name in self._patients.names()
            )
        if offered := offer.voice:
            same = (each for each in self.voices if each.path.stem == offered.path.stem)
            return any(each.path.stat().st_size == offered.path.stat().st_size for each in same)
        if offer.language and self.vocabulary and self._words:
            with suppress(OSError), (self.data.path / self._words).open("rb") as file:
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
            return patient._replace(
                editor_state=self._messages.newest(folder) or patient.editor_state
            )

        return self._worker.submit(open_folder)

    def use_patient(self, name: str) -> None:
        self.patient = self._patients.folder(name)
        self._save(partial(self._patients.choose, name, self.data.settings_file))

    def keep_preferences(self, settings: Settings) -> None:
        self._save(partial(self.patient.save_preferences, settings))

    def packed_patient(self, settings: Settings) -> Future[bytes]:
        def pack_all() -> bytes:
            with _saving():
                self._messages.save()
                self.patient.save_preferences(settings)
            return pack(self.patient)

        return self._worker.submit(pack_all)

    def unpack_patient(self, packed: PackedPatient) -> Future[Patient]:
        def unpack() -> Patient:
            folder = self._patients.folder(self._patients.free_name(packed.name))
            with _saving():
                folder.fill(packed.files)
            return folder.load()

        return self._worker.submit(unpack)

    def rename_patient(self, name: str) -> Future[None]:
        def rename() -> None:
            """In this order, a power cut leaves the patient whole under one name or the other."""
            old, new = self.patient, self._patients.folder(name)
            old.check_not_borrowed()
            with _saving():
                self._messages.save()
                new.fill(files := old.files(), old.name if files else None)
                self._patients.choose(name, self.data.settings_file)
            self.patient = new
            self._messages.forget(old)
            if old.path != new.path:
                with suppress(OSError):
                    old.delete()

        return self._worker.submit(rename)

    def delete_patient(self, name: str) -> Future[bool]:
        def delete() -> bool:
            (folder := self._patients.folder(name)).check_not_borrowed()
            theirs = {n.casefold() for other in self._others(name) for n in other.all_names()}
            own = [each for each in folder.all_names() if each.casefold() not in theirs]
            words = self._words if folder.path == self.patient.path else _words_of(folder)
            with _saving():
                self._recordings.delete(self._recordings.of(own))
                self._messages.forget(folder)
                folder.delete()
                if folder.path == self.patient.path or words != self._words:
                    self._drop_words(words, name)
            return self._patients.any_has_a_model()

        return self._worker.submit(delete)

    def close(self) -> None:
        self._save(self._messages.save)

    def _others(self, name: str) -> list[PatientFolder]:
        others = (each for each in self._patients.names() if each.casefold() != name.casefold())
        return list(map(self._patients.folder, others))

    def _drop_words(self, words: str | None, name: str) -> None:
        """A patient's own file from a stick, unless somebody else has the same."""
        if words and is_own_words(words) and words not in map(_words_of, self._others(name)):
            (self.data.path / words).unlink(missing_ok=True)

    def _read_language(self, settings: Settings) -> None:
        self.language, words = settings.language, settings.spelling.language
        if words != self._words:
            self.vocabulary, self._words = self.data.vocabulary(words), words
        self.phrases = self.data.phrases(self.language)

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


@contextmanager
def _saving() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            Text("It could not be saved. Copy the recordings to a stick to make room.")
        ) from error


def _words_of(folder: PatientFolder) -> str:
    preferences = folder.preferences()
    return str(preferences.sections.get("spelling", {}).get("language", "")) if preferences else ""


def _is_in(folder: PatientFolder, packed: PackedPatient) -> bool:
    """An old copy must not be offered daily, but one with later messages must be."""
    models = sorted(name for name in packed.files if name.endswith(".speller"))
    files = folder.files()
    is_theirs = packed.files[models[-1]] in files.values() if models else folder.name == packed.name
    return is_theirs and set(history_in(packed.files)[-10:]) <= set(history_in(files))
