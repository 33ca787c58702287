"""Each patient's folder: their models, message, phrases, preferences and adaptation state."""

import hashlib
import json
import os
import re
import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from itertools import chain
from pathlib import Path
from stat import S_ISREG
from typing import TypeVar

from speller_models import Model, ModelError, load_model, save_model
from speller_models.atomic import make_private_folder, sync_folder, write_atomically
from speller_models.schema import from_plain, to_plain
from speller_models.wording import Text
from speller_runtime.caregiving.patient import AdaptationRecord, Patient, UnfinishedCalibration
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import Phrases
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.settings.file import change_setting
from speller_runtime.settings.preferences import Preferences
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.storage.editor_files import EDITOR_FILES, EditorWriter, read_editor_files
from speller_runtime.storage.phrase_files import (
    PHRASES_FILE,
    UNCHANGED,
    PhraseFiles,
    content_for,
    is_phrase_file,
)
from speller_runtime.text.names import composed, name_key

_KEPT_MODELS = 10
_MODEL_FILES = f"model-{'[0-9]' * 6}.speller"
_PRACTICE = "practice"
_LONGEST_NAME = 1000  # bytes
_LARGEST_FILE = 64 << 20
_ADAPTATION_FILE = "following.json"
_UNFINISHED_FILE = "calibration.json"
PREFERENCES_FILE = "preferences.json"
NAME_FILE = "name.txt"
MAILBOX_FILES = ("mailbox.json", "mailbox.copy.json")  # so that a card may damage one
_Saved = TypeVar("_Saved", AdaptationRecord, UnfinishedCalibration, Preferences, Mailbox)
_MESSAGE_LOST = Text("The saved message could not be read. Ask the patient to repeat it.")
_MAILBOX_LOST = Text("The mailbox could not be read. Messages that were waiting have not gone.")


def slug(name: str) -> str:
    """A short form of a name that is safe in a path."""
    return re.sub("[^a-z0-9]+", "-", name.casefold())[:30]


def id_of(name: str) -> str:
    """A hash that tells patients apart without giving their name."""
    return hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()[:8]


class Patients:
    """The patients' folders in the data folder.

    With `practice`, the EEG is nobody's. Each patient then starts out with their own message and
    models, but whatever changes is kept in a folder apart.
    """

    def __init__(self, data: Path, practice: bool = False) -> None:
        self._data = data
        self.is_practice = practice
        self._practised_name = data / _PRACTICE / "name.txt"

    def folder(self, name: str) -> "PatientFolder":
        return PatientFolder(self._data, name, self.is_practice)

    def folder_as_spelt(self, name: str) -> "PatientFolder":
        """The folder of a name that a `Patient` bears. Finding it takes no look at the disk."""
        return PatientFolder(self._data, name, self.is_practice, as_spelt=True)

    def names(self) -> list[str]:
        return _names_in(_roots(self._data, self.is_practice))

    def folders(self) -> list["PatientFolder"]:
        return [self.folder(name) for name in self.names()]

    def any_has_a_model(self) -> bool:
        roots = _roots(self._data, self.is_practice)
        return any(_files(root, f"*/{_MODEL_FILES}") for root in roots)

    def chosen(self, in_settings: str) -> "PatientFolder":
        """The folder of the patient that the settings name, unless practice chose another."""
        practised = _read_name(self._practised_name) if self.is_practice else None
        return self.folder(in_settings if practised is None else practised)

    def choose(self, name: str, settings_file: Path) -> None:
        """Save who is in use. Practice leaves the settings file alone."""
        if self.is_practice:
            make_private_folder(self._practised_name.parent)
            write_atomically(self._practised_name, name.encode(errors="replace"))
        else:
            change_setting(settings_file, "patient", "name", name)


class PatientFolder:
    """Reads and writes one patient's files. Its methods wait for the disk.

    Its `name` is in the Unicode form under which the folder was made, whichever form was asked
    for. With `as_spelt`, the form is taken to be that one already.
    """

    def __init__(
        self, data: Path, name: str, practice: bool = False, as_spelt: bool = False
    ) -> None:
        roots = _roots(data, practice)
        name = " ".join(name.split())
        self.name = name if as_spelt or name.isascii() else _spelling_in(roots, name)
        self._read_from = [root / _folder_name(self.name) for root in roots]
        self.path = self._read_from[0]  # the only one that is written to
        self._shared_phrases = data / PHRASES_FILE
        self._editor_writer = EditorWriter(self.path)

    def load(self) -> Patient:
        """Read the patient. Never raises: what cannot be read becomes a notice."""
        notices: list[str] = []
        models = self._newest_models(notices)
        model, earlier = [*models, None, None][:2]
        editor_state = self._read_editor_state(notices)
        mailbox = self._read_mailbox(notices)
        return Patient(
            name=self.name,
            editor_state=editor_state,
            model=model,
            earlier_model=earlier,
            notices=tuple(notices),
            adaptation=self.adaptation(),
            unfinished=self._read(UnfinishedCalibration, _UNFINISHED_FILE),
            preferences=self.preferences(),
            models=tuple(models),
            mailbox=mailbox,
        )

    def preferences(self) -> Preferences | None:
        return self._read(Preferences, PREFERENCES_FILE)

    def save_preferences(self, preferences: Preferences) -> None:
        """Save the patient's own settings. Their former names stay as they are."""
        if self.name or self.exists():  # do not create a folder for an unnamed, empty patient
            old = self.preferences() or Preferences({})
            self._write(replace(old, sections=preferences.sections), PREFERENCES_FILE)

    def phrase_files(self) -> PhraseFiles:
        return PhraseFiles(self._read_from, None if self._is_newcomer() else self._shared_phrases)

    def save_phrases(self, phrases: Phrases | None) -> None:
        """Save the patient's phrases. None gives them the built-in ones."""
        self.create()
        write_atomically(self.path / PHRASES_FILE, content_for(phrases))

    def all_names(self) -> tuple[str, ...]:
        """The patient's present name, followed by their former ones."""
        return self.name, *(self.preferences() or Preferences({})).former_names

    def files(self) -> dict[str, bytes]:
        """The content of each of the patient's files, by file name."""
        paths = [path for folder in self._read_from[::-1] for path in _files(folder, "*")]
        return {path.name: path.read_bytes() for path in paths if is_patients_file(path.name)}

    def fill(self, files: dict[str, bytes], former_name: str | None = None) -> None:
        """Write files that came from another folder or a stick.

        The name file comes after the others, because a folder is listed as soon as it has one.
        """
        make_private_folder(self.path)
        for name in sorted(files.keys() - {NAME_FILE}):
            write_atomically(self.path / name, files[name])
        write_atomically(self.path / NAME_FILE, self.name.encode(errors="replace"))
        if former_name is not None:
            old = self.preferences() or Preferences({})
            self._write(
                replace(old, former_names=(*old.former_names, former_name)), PREFERENCES_FILE
            )

    def check_not_borrowed(self) -> None:
        """Raise InputError if this is practice, and the folder is backed by a real patient's."""
        if any(folder.exists() for folder in self._read_from[1:]):
            raise InputError(Text("This is practice, which never changes a real patient."))

    def delete(self) -> None:
        if self.path.exists():
            shutil.rmtree(self.path)
            sync_folder(self.path.parent)

    def adaptation(self) -> AdaptationRecord:
        """The saved adaptation. An unreadable one gives no notice, since it is soon regained."""
        return self._read(AdaptationRecord, _ADAPTATION_FILE) or AdaptationRecord()

    def save_adaptation(self, adaptation: AdaptationRecord) -> None:
        self._write(adaptation, _ADAPTATION_FILE)

    def save_unfinished(self, unfinished: UnfinishedCalibration | None) -> None:
        self._write(unfinished, _UNFINISHED_FILE)

    def save_editor_state(self, state: EditorState) -> None:
        self.create()
        self._editor_writer.save(state)

    def save_mailbox(self, mailbox: Mailbox) -> None:
        for name in MAILBOX_FILES:
            self._write(mailbox, name)

    def install(self, model: Model) -> None:
        """Save a model, and delete the oldest beyond the limit, but never a paradigm's last.

        A paradigm's newest file is its model in use, so one atomic write installs or restores.
        """
        self.create()
        files = _model_files(self.path)
        number = int(files[0].stem.split("-")[1]) + 1 if files else 1
        save_model(model, self.path / f"model-{number:06}.speller")
        if len(files) < _KEPT_MODELS:
            return
        newer = {None, calibrated_as(model.paradigm)}
        for rank, path in enumerate(files, start=2):
            paradigm = _paradigm_in(path)
            if rank > _KEPT_MODELS and paradigm in newer:
                path.unlink()
            newer.add(paradigm)

    def take_over(self, patient: Patient) -> None:
        """Copy the unnamed patient's message, models and adaptation into this new folder.

        The first model that bears a name is taken to be for the patient who had none. It does
        nothing if `patient` has a name, or this folder exists.
        """
        has_anything = patient.model or patient.editor_state != EditorState()
        if patient.name or self.exists() or not has_anything:
            return
        self.save_editor_state(patient.editor_state)
        for model in reversed(patient.models):
            self.install(model)
        self.save_adaptation(patient.adaptation)
        if patient.mailbox != Mailbox():
            self.save_mailbox(patient.mailbox)

    def has(self, model: Model) -> bool:
        """Whether this is one of the patient's two newest models for its paradigm.

        It compares values and not bytes, since installing rewrites a model in the current format.
        """
        return to_plain(model) in map(to_plain, self._newest_models([]))

    def _write(self, value: object, name: str) -> None:
        self.create()
        write_atomically(self.path / name, json.dumps(to_plain(value)).encode())

    def _read(self, kind: type[_Saved], name: str) -> _Saved | None:
        """Read a JSON file, or return None. Practice does not fall back on the real patient's."""
        with suppress(OSError, ValueError, OverflowError, RecursionError):
            saved = from_plain(kind, json.loads(_content_of(self.path, name)))
            is_known = 1 <= saved.format <= kind.format
            return replace(saved, format=kind.format) if is_known else None
        return None

    def create(self) -> None:
        """Make the folder, unless it is there."""
        if not (self.path / NAME_FILE).exists():
            self.fill({PHRASES_FILE: UNCHANGED} if self._is_newcomer() else {})

    def _is_newcomer(self) -> bool:
        """Whether the device has patients, and this is not yet one of them."""
        is_listed = any(_files(folder, NAME_FILE) for folder in self._read_from)
        return not is_listed and bool(_names_in([folder.parent for folder in self._read_from]))

    def exists(self) -> bool:
        """Whether there is a model or a message. A full disk can leave a folder with neither."""
        return any(map(_holds_a_patient, self._read_from))

    def _newest_models(self, notices: list[str]) -> list[Model]:
        """The two newest of each paradigm, newest first."""
        models: list[Model] = []
        n_by_paradigm: Counter[str | None] = Counter()
        damaged = False
        for path in chain.from_iterable(map(_model_files, self._read_from)):
            try:
                model = load_model(path)
            except ModelError:
                damaged = damaged or not models
                continue
            n_by_paradigm[calibrated_as(model.paradigm)] += 1
            if n_by_paradigm[calibrated_as(model.paradigm)] <= 2:
                models.append(model)
        if damaged and models:
            notices.append(
                Text(
                    "The model is damaged, so an earlier one is in use. Install it again from a "
                    "stick."
                )
            )
        elif damaged:
            notices.append(Text("The model is damaged. Install it again from a stick."))
        return models

    def _read_editor_state(self, notices: list[str]) -> EditorState:
        for folder in self._read_from:
            state, unreadable = read_editor_files(partial(_content_of, folder))
            if unreadable and _MESSAGE_LOST not in notices:
                notices.append(_MESSAGE_LOST)
            if folder == self.path:
                for name in unreadable:
                    _set_aside(folder / name)
            if state:
                return state
        return EditorState()

    def _read_mailbox(self, notices: list[str]) -> Mailbox:
        present = [name for name in MAILBOX_FILES if _files(self.path, name)]
        for name in present:
            if mailbox := self._read(Mailbox, name):
                return mailbox
        for name in present:
            _set_aside(self.path / name)
        notices += [_MAILBOX_LOST] * bool(present)
        return Mailbox()


def is_patients_file(name: str) -> bool:
    own = (NAME_FILE, _ADAPTATION_FILE, _UNFINISHED_FILE, PREFERENCES_FILE)
    own_with_copies = (*EDITOR_FILES, *MAILBOX_FILES)
    return name in own + own_with_copies or is_phrase_file(name) or fnmatchcase(name, _MODEL_FILES)


def history_in(files: dict[str, bytes]) -> tuple[str, ...]:
    """The message history in a patient's files, or nothing if it cannot be read."""

    def content_of(name: str) -> bytes:
        return files.get(name, b"")

    state = read_editor_files(content_of).state
    return state.message.history if state else ()


def _content_of(folder: Path, name: str) -> bytes:
    path = folder / name
    status = path.stat()
    if not S_ISREG(status.st_mode) or status.st_size > _LARGEST_FILE:
        raise ValueError
    return path.read_bytes()


def _set_aside(path: Path) -> None:
    """Rename a file that cannot be read, or the next letter would overwrite it."""
    with suppress(OSError):
        path.replace(path.with_suffix(f".unreadable-{path.lstat().st_mtime_ns}"))


def _folder_name(name: str) -> str:
    return f"{slug(name) or 'patient'}-{id_of(name)}"


def _spelling_in(roots: list[Path], name: str) -> str:
    """The Unicode form of a name that has a folder, or else the composed form.

    Earlier releases made a folder for each form. Where two hold a patient, each form keeps its own.
    """
    on_disk = [each for each in _names_in(roots) if name_key(each) == name_key(name)]
    spellings = name, composed(name), *on_disk
    for is_there in (_holds_a_patient, os.path.isdir):
        for spelling in spellings:
            if any(is_there(root / _folder_name(spelling)) for root in roots):
                return spelling
    return composed(name)


def _holds_a_patient(folder: Path) -> bool:
    return bool(_files(folder, "m*"))  # a model or a message


def _names_in(roots: list[Path]) -> list[str]:
    names = (_read_name(path) for root in roots for path in _files(root, f"*/{NAME_FILE}"))
    return [name for name in names if name is not None]


def _roots(data: Path, practice: bool) -> list[Path]:
    return [data / _PRACTICE, data / "patients"] if practice else [data / "patients"]


def _files(folder: Path, pattern: str) -> list[Path]:
    try:
        return sorted(folder.glob(pattern))
    except OSError:
        return []


def _model_files(folder: Path) -> list[Path]:
    """The folder's model files, newest first."""
    return _files(folder, _MODEL_FILES)[::-1]


def _paradigm_in(path: Path) -> str | None:
    """The paradigm whose calibration made this model file, or None if that cannot be told."""
    try:
        return calibrated_as(load_model(path).paradigm)
    except ModelError:
        return None


def _read_name(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_LONGEST_NAME).decode(errors="replace")
    return None
