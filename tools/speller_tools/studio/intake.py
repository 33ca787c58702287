"""From an upload's files to items, each read at once so that a wrong file is refused."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from speller_models import Model
from speller_models.decoding.adaptation.state import fingerprint
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.recordings.presses import PRESSES_SUFFIX
from speller_runtime.recordings.refusals import MissingHint, NotARecording
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_runtime.storage import patient_file
from speller_runtime.storage.patient_paths import MODEL_FILES
from speller_tools.formats import MAIN_FILES
from speller_tools.studio import grouping
from speller_tools.studio.content import Content
from speller_tools.studio.forms import names_a_setting
from speller_tools.studio.patients import Item, ReadingSettings, new_id
from speller_tools.studio.reading import Reader, describe_model
from speller_tools.studio.spool import StoredFile
from speller_tools.studio.uploads import Refusal, Upload

Progress = Callable[[str, float], None]  # a stage, and the share that is done


@dataclass
class Intake:
    """What came of an upload. Nothing has been given to any patient yet."""

    new: list[Item] = field(default_factory=list)
    completed: list[Item] = field(default_factory=list)  # known items, with files that they lacked
    unreadable: list[Item] = field(default_factory=list)  # the refusals give the reasons
    refusals: list[Refusal] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # from giving the items out
    n_known: int = 0  # items that were here already


def take_in(upload: Upload, known: Sequence[Item], content: Content, progress: Progress) -> Intake:
    intake = Intake(refusals=list(upload.refusals), passed_over=list(upload.passed_over))
    arrivals: list[Item] = []
    for folder, files in upload.files.items():
        try:
            grouping.check_no_namesakes(files)
        except InputError as error:
            intake.refusals.append(Refusal(str(error)))
        else:
            arrivals += _items_in(folder, files, content)
    for n_done, item in enumerate(arrivals):
        progress(f"Reading {item.name}", n_done / len(arrivals))
        reader = Reader(content, ReadingSettings())
        latest = {each.id: each for each in (*known, *intake.completed, *intake.new)}
        try:
            if item.kind == "recording":
                _take_recording(item, list(latest.values()), reader, intake)
            else:
                _take_other(item, list(latest.values()), reader, content, intake)
        except EXPLAINED as error:
            intake.refusals.append(Refusal(reader.in_page_terms(str(error))))
    return intake


def _items_in(folder: str, files: Sequence[StoredFile], content: Content) -> Iterator[Item]:
    """The items that one folder's files make up, as yet unread."""
    of_recordings = []
    for file in files:
        if file.name.lower().endswith((".speller", patient_file.SUFFIX)):
            yield Item(new_id(), "model", (file,), folder)
        elif file.name.endswith(TREND_SUFFIX):
            yield Item(new_id(), "trend", (file,), folder)
        else:
            of_recordings.append(file)
    for group in grouping.grouped(of_recordings, lambda file: next(content.chunks(file), b"")):
        only_presses = len(group) == 1 and group[0].name.endswith(PRESSES_SUFFIX)
        yield Item(new_id(), "presses" if only_presses else "recording", group, folder)


def _take_recording(item: Item, known: Sequence[Item], reader: Reader, intake: Intake) -> None:
    if item.folder and not grouping.has_main_file(item.files):
        intake.passed_over += [file.name for file in item.files]
        return
    # A recording in a folder came with its own companions, so it takes none that are waiting.
    recordings = [
        each
        for each in known
        if each.kind == "recording" and (grouping.has_main_file(each.files) or not item.folder)
    ]
    place = grouping.place_among(item.files, [each.files for each in recordings])
    old = None if place is None else recordings[place]
    item = replace(old or item, files=grouping.joined(old.files if old else (), item.files))
    if old and item.files == old.files:
        intake.n_known += 1
        return
    try:
        item = replace(item, description=reader.describe(item))
    except EXPLAINED as error:
        if isinstance(error, NotARecording) and error.kind != "text":  # a table is text too
            raise
        item = reader.described(item)
        if not _can_be_mended(item, error):
            intake.refusals.append(Refusal(item.description.problem, is_unreadable=True))
            intake.unreadable.append(item)
            return
    if old and old not in intake.new:
        intake.completed.append(item)
    else:
        intake.new = [each for each in intake.new if each.id != item.id] + [item]


def _can_be_mended(item: Item, error: Exception) -> bool:
    """Whether an answer, a setting or a companion that is yet to come could make it readable."""
    parts = [file for file in item.files[1:] if Path(file.name).suffix.lower() in MAIN_FILES]
    suffix = Path(item.name).suffix.lower()
    n_parts_needed = {".vhdr": 2, ".ahdr": 2, ".set": 1}.get(suffix, 0)
    is_asked = isinstance(error, MissingHint) or names_a_setting(str(error))
    return is_asked or len(parts) < n_parts_needed


def _take_other(
    item: Item, known: Sequence[Item], reader: Reader, content: Content, intake: Intake
) -> None:
    """Take a model, a patient's models, a trend or presses."""
    if item.name.lower().endswith(patient_file.SUFFIX):
        items = _models_in_patient_file(item, content)
    else:
        items = [replace(item, description=reader.describe(item))]
    identities = {each.description.fingerprint for each in known}
    identities |= {file.digest for each in known for file in each.files}
    for each in items:
        if (each.description.fingerprint or each.files[0].digest) in identities:
            intake.n_known += 1
        else:
            intake.new.append(each)


def _models_in_patient_file(item: Item, content: Content) -> list[Item]:
    """The model in use of a patient who was copied to a stick, after the one that it replaced.

    The one in use may have been trained at this very visit. Their messages are not taken.
    """
    with content.copied(item.files) as path:
        patient = patient_file.read_packed(path)
    names = sorted(name for name in patient.files if fnmatchcase(name, MODEL_FILES))
    if not names:
        raise InputError(f"{item.name} holds no model, and the studio has no use for the rest.")

    def read(name: str) -> Model:
        model = content.model(content.add(name, [patient.files[name]]))
        return replace(model, person=patient.name)

    def item_of(model: Model) -> Item:
        files = (content.add_model(model),)
        return replace(item, id=new_id(), files=files, description=describe_model(model))

    try:
        newest = read(names.pop())
    except EXPLAINED as error:
        raise InputError(
            f"The model in {item.name} cannot be read. Copy the patient to the stick again."
        ) from error
    for name in reversed(names):
        with suppress(*EXPLAINED):  # the device passes over a damaged one too
            earlier = read(name)
            is_alike = calibrated_as(earlier.paradigm) == calibrated_as(newest.paradigm)
            if is_alike and fingerprint(earlier) != fingerprint(newest):
                return [replace(item_of(earlier), is_earlier=True), item_of(newest)]
    return [item_of(newest)]
