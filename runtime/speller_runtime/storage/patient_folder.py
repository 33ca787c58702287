"""One patient's folder: their models, message, phrases, preferences and adaptation state."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from speller_models import Model, ModelError, load_model, save_model
from speller_models.atomic import make_private_folder, sync_folder, write_atomically
from speller_models.model_file import NewerModelError
from speller_models.schema import to_plain
from speller_models.wording import Text
from speller_runtime.caregiving.patient import AdaptationRecord, Patient, UnfinishedCalibration
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import Phrases
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.settings.preferences import Preferences, is_personal
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.outside.mailbox import Mailbox
from speller_runtime.storage.editor_files import EditorWriter, read_editor_files
from speller_runtime.storage.newer_files import UNREADABLE, ParsedFile, content_in, read_either
from speller_runtime.storage.patient_paths import (
    MODEL_FILES,
    NAME_FILE,
    files_in,
    folder_name,
    holds_a_patient,
    id_of,
    model_files,
    names_in,
    new_deletion_mark,
    roots_of,
    spelling_in,
)
from speller_runtime.storage.phrase_files import (
    PHRASES_FILE,
    UNCHANGED,
    PhraseFiles,
    content_for,
    is_phrase_file,
)

_KEPT_MODELS = 10
_ADAPTATION_FILE = "following.json"
_UNFINISHED_FILE = "calibration.json"
PREFERENCES_FILE = "preferences.json"
MAILBOX_FILES = ("mailbox.json", "mailbox.copy.json")  # so that a card may damage one
_Saved = TypeVar("_Saved", AdaptationRecord, UnfinishedCalibration, Preferences, Mailbox)
_MESSAGE_LOST = Text("The saved message could not be read. Ask the patient to repeat it.")
_MAILBOX_LOST = Text("The mailbox could not be read. Messages that were waiting have not gone.")
_PARTLY_READ = Text("Some saved data cannot be read, and is kept. It may be from a newer speller.")
_JSON_FILE = re.compile(r"[a-z][a-z0-9_.-]{,60}\.json")


class PatientFolder:
    """Reads and writes one patient's files. Its methods wait for the disk.

    Its `name` is in the Unicode form under which the folder was made, whichever form was asked
    for. With `as_spelt`, the form is taken to be that one already.
    """

    def __init__(
        self, data: Path, name: str, practice: bool = False, as_spelt: bool = False
    ) -> None:
        roots = roots_of(data, practice)
        name = " ".join(name.split())
        self.name = name if as_spelt or name.isascii() else spelling_in(roots, name)
        self._read_from = [root / folder_name(self.name) for root in roots]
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
        adaptation = self._read(AdaptationRecord, _ADAPTATION_FILE, notices)
        unfinished = self._read(UnfinishedCalibration, _UNFINISHED_FILE, notices)
        preferences = self._read(Preferences, PREFERENCES_FILE, notices)
        return Patient(
            name=self.name,
            editor_state=editor_state,
            model=model,
            earlier_model=earlier,
            notices=tuple(dict.fromkeys(notices)),
            adaptation=adaptation or AdaptationRecord(),
            unfinished=unfinished,
            preferences=preferences,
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

    def owner_ids(self) -> tuple[str, ...]:
        """The ID of each of those names. Files that are prepared for the patient bear one."""
        return tuple(map(id_of, self.all_names()))

    def files(self) -> dict[str, bytes]:
        """The content of each of the patient's files, by file name."""
        paths = [path for folder in self._read_from[::-1] for path in files_in(folder, "*")]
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
            with suppress(OSError):  # a full card must not prevent a deletion
                mark = new_deletion_mark(self.path)
                make_private_folder(mark.parent)
                write_atomically(mark, b"")
            shutil.rmtree(self.path)
            sync_folder(self.path.parent)

    def adaptation(self) -> AdaptationRecord:
        """The saved adaptation. An unreadable one gives no notice, since it is soon regained."""
        return self._read(AdaptationRecord, _ADAPTATION_FILE) or AdaptationRecord()

    def save_adaptation(self, adaptation: AdaptationRecord) -> None:
        self._write(adaptation, _ADAPTATION_FILE)

    def save_unfinished(self, unfinished: UnfinishedCalibration | None) -> None:
        """What a newer release noted of its own calibration is not carried into another."""
        old = self._read(UnfinishedCalibration, _UNFINISHED_FILE)
        if old and unfinished and set(old.recordings) & set(unfinished.recordings):
            self._write(unfinished, _UNFINISHED_FILE)
            return
        self.create()
        write_atomically(self.path / _UNFINISHED_FILE, json.dumps(to_plain(unfinished)).encode())

    def save_editor_state(self, state: EditorState) -> None:
        self.create()
        self._editor_writer.save(state)

    def save_mailbox(self, mailbox: Mailbox) -> None:
        old = self._parse(Mailbox, *MAILBOX_FILES)
        deleted = {mail.text for mail in old.record.mail} if old else set()
        deleted -= {mail.text for mail in mailbox.mail}
        self._write(mailbox, *MAILBOX_FILES, erased=deleted)

    def install(self, model: Model) -> None:
        """Save a model, and delete the oldest beyond the limit, but never a paradigm's last.

        A paradigm's newest file is its model in use, so one atomic write installs or restores.
        A newer release's models are left for it.
        """
        self.create()
        files = model_files(self.path)
        number = int(files[0].stem.split("-")[1]) + 1 if files else 1
        save_model(model, self.path / f"model-{number:06}.speller")
        if len(files) < _KEPT_MODELS:
            return
        newer = {None, calibrated_as(model.paradigm)}
        for rank, path in enumerate(files, start=2):
            try:
                paradigm = calibrated_as(load_model(path).paradigm)
            except NewerModelError:
                continue
            except ModelError:
                paradigm = None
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

    def _write(self, value: _Saved, *names: str, erased: Collection[str] = ()) -> None:
        """Write a JSON file and any copy of it, with whatever a newer release left there."""
        self.create()
        old = self._parse(type(value), *names)
        # In a format that this release knows, a bad value is damage. Only mail is worth keeping so.
        if old and _lacks_values(old) and not (old.is_newer or isinstance(value, Mailbox)):
            old = None
        content = json.dumps(old.merged_with(value, erased) if old else to_plain(value)).encode()
        for name in names:
            write_atomically(self.path / name, content)

    def _parse(self, kind: type[_Saved], *names: str) -> ParsedFile[_Saved] | None:
        """Read a JSON file or its copy. Practice does not fall back on the real patient's."""
        return read_either(kind, names, partial(content_in, self.path))[0]

    def _read(
        self, kind: type[_Saved], name: str, notices: list[str] | None = None
    ) -> _Saved | None:
        """What is understood of a JSON file, or None."""
        return _record_or_notice(self._parse(kind, name), [] if notices is None else notices)

    def create(self) -> None:
        """Make the folder, unless it is there."""
        if not (self.path / NAME_FILE).exists():
            self.fill({PHRASES_FILE: UNCHANGED} if self._is_newcomer() else {})

    def _is_newcomer(self) -> bool:
        """Whether the device has patients, and this is not yet one of them."""
        is_listed = any(files_in(folder, NAME_FILE) for folder in self._read_from)
        return not is_listed and bool(names_in([folder.parent for folder in self._read_from]))

    def exists(self) -> bool:
        """Whether there is a model or a message. A full disk can leave a folder with neither."""
        return any(map(holds_a_patient, self._read_from))

    def signs_of_damage(self) -> list[str]:
        """The notices of saved data that cannot be read, and the names of the damaged files."""
        losses = [_MESSAGE_LOST, _MAILBOX_LOST]
        if self._has_a_damaged_value():
            losses.append(_PARTLY_READ)
        notices = [notice for notice in self.load().notices if notice in losses]
        return [*notices, *(path.name for path in files_in(self.path, "*") if _is_damaged(path))]

    def _has_a_damaged_value(self) -> bool:
        """Whether a value cannot be read, in a file whose format is not a newer release's."""
        files: list[ParsedFile[Any] | None] = [
            read_editor_files(partial(content_in, self.path)).parsed,
            self._parse(Mailbox, *MAILBOX_FILES),
            self._parse(UnfinishedCalibration, _UNFINISHED_FILE),
            self._parse(Preferences, PREFERENCES_FILE),
        ]
        return any(file and _lacks_values(file) and not file.is_newer for file in files)

    def _newest_models(self, notices: list[str]) -> list[Model]:
        """The two newest of each paradigm, newest first."""
        models: list[Model] = []
        n_by_paradigm: Counter[str | None] = Counter()
        faults: list[ModelError] = []  # of the files that are newer than any that can be read
        for path in chain.from_iterable(map(model_files, self._read_from)):
            try:
                model = load_model(path)
            except ModelError as error:
                faults += [] if models else [error]
                continue
            n_by_paradigm[calibrated_as(model.paradigm)] += 1
            if n_by_paradigm[calibrated_as(model.paradigm)] <= 2:
                models.append(model)
        if faults:
            notices.append(_notice_of(faults[0], has_earlier=bool(models)))
        return models

    def _read_editor_state(self, notices: list[str]) -> EditorState:
        for folder in self._read_from:
            state, unreadable, parsed = read_editor_files(partial(content_in, folder))
            if unreadable:
                notices.append(_MESSAGE_LOST)
            if parsed and parsed.skipped:
                notices.append(_PARTLY_READ)
            if folder == self.path:
                for name in unreadable:
                    _set_aside(folder / name)
            if state:
                return state
        return EditorState()

    def _read_mailbox(self, notices: list[str]) -> Mailbox:
        parsed, _, unreadable = read_either(Mailbox, MAILBOX_FILES, partial(content_in, self.path))
        for name in unreadable:
            _set_aside(self.path / name)
        notices += [_MAILBOX_LOST] * bool(unreadable)
        return _record_or_notice(parsed, notices) or Mailbox()


def is_patients_file(name: str) -> bool:
    """Whether a file goes with its patient. Any JSON file does, as it may be a newer release's."""
    is_json = bool(_JSON_FILE.fullmatch(name))
    return name == NAME_FILE or is_json or is_phrase_file(name) or fnmatchcase(name, MODEL_FILES)


def _record_or_notice(parsed: ParsedFile[_Saved] | None, notices: list[str]) -> _Saved | None:
    """The record in today's format. A value that was not understood adds a notice."""
    if parsed is None:
        return None
    record = parsed.record
    is_soon_regained = isinstance(record, AdaptationRecord) and not parsed.is_newer
    if _lacks_values(parsed) and not is_soon_regained:
        notices.append(_PARTLY_READ)
    return replace(record, format=type(record).format)


def _lacks_values(parsed: ParsedFile[_Saved]) -> bool:
    """Whether a known field was skipped. A preference that this release does not have is none."""
    return any(place[0] != "sections" or _is_own_setting(place[1:]) for place in parsed.skipped)


def _is_own_setting(place: tuple[str | int, ...]) -> bool:
    return len(place) == 2 and is_personal(*place)


def _notice_of(fault: ModelError, has_earlier: bool) -> Text:
    """What to tell the caregiver when the newest model cannot be read."""
    if isinstance(fault, NewerModelError) and has_earlier:
        return Text("The model is from a newer speller, so an earlier one is in use.")
    if isinstance(fault, NewerModelError):
        return Text("The model is from a newer speller. Update this one, or calibrate again.")
    if has_earlier:
        return Text(
            "The model is damaged, so an earlier one is in use. Install it again from a stick."
        )
    return Text("The model is damaged. Install it again from a stick.")


def history_in(files: dict[str, bytes]) -> tuple[str, ...]:
    """The message history in a patient's files, or nothing if it cannot be read."""

    def content_of(name: str) -> bytes:
        return files.get(name, b"")

    state = read_editor_files(content_of).state
    return state.message.history if state else ()


def _is_damaged(path: Path) -> bool:
    """Whether a file was set aside, or is a model or a JSON file that no release could read."""
    try:
        if fnmatchcase(path.name, MODEL_FILES):
            load_model(path)
        elif _JSON_FILE.fullmatch(path.name):
            json.loads(content_in(path.parent, path.name))
    except (NewerModelError, FileNotFoundError):  # it may have been deleted since it was listed
        return False
    except (ModelError, *UNREADABLE):
        return True
    return ".unreadable-" in path.name


def _set_aside(path: Path) -> None:
    """Rename a file that cannot be read, or the next letter would overwrite it."""
    with suppress(OSError):
        path.replace(path.with_suffix(f".unreadable-{path.lstat().st_mtime_ns}"))
