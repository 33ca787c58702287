"""What the studio knows of a patient. These records are immutable, and are saved as they stand."""

import hashlib
import secrets
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from speller_runtime.recordings.presses import PRESSES_SUFFIX
from speller_runtime.text.names import name_key
from speller_tools.analysis.chronology import Dated, is_older
from speller_tools.studio.prepared import Prepared
from speller_tools.studio.spool import StoredFile

Role = Literal["targets", "nontargets"]


def new_id() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class ReadingSettings:
    """How to read files that do not explain themselves. `read_recording` describes each."""

    targets: str = ""
    nontargets: str = ""
    names: str = ""
    channels: str = ""
    rate: float | None = None
    scale: float | None = None
    board: str = ""
    roles: dict[str, Role] = field(default_factory=dict)  # of markers that were chosen from a list


@dataclass(frozen=True)
class Question:
    """What a file does not say, and has to be told. `MissingHint` describes the fields."""

    hint: str
    text: str
    preview: tuple[tuple[str, ...], ...] = ()
    suggested: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Description:
    """What an item's files were read as."""

    person: str = ""  # the name in them
    day: str = ""  # ISO 8601: when it was recorded or trained, or a trend's last day
    summary: str = ""
    notices: tuple[str, ...] = ()
    problem: str = ""  # why it cannot be used yet, and the remedy
    usable: bool = False  # a recording with known targets, or a model that found a response
    markers: dict[str, int] = field(default_factory=dict)  # unexplained ones, with their counts
    question: Question | None = None
    fingerprint: str = ""  # of a model


@dataclass(frozen=True)
class Item:
    """A recording, a model, a trend or a switch's presses, with all its files."""

    id: str
    kind: Literal["recording", "model", "trend", "presses"]
    files: tuple[StoredFile, ...]  # the one to open comes first
    folder: str = ""  # that it was added in, ending in a slash
    added: str = field(default_factory=lambda: date.today().isoformat())
    description: Description = field(default_factory=Description)
    answers: ReadingSettings = field(default_factory=ReadingSettings)  # to its own questions
    left_out: bool = False  # by the clinician, or because it is disputed
    is_disputed: bool = False  # another name was found in it after it was given to this patient
    # The rest are of a model.
    made: str = ""  # ISO 8601: when it was trained, if that was here
    made_from: tuple[str, ...] = ()  # the ids of the recordings that went into that training
    has_seen: dict[str, bool] = field(default_factory=dict)  # each recording's EEG, by its id
    is_earlier: bool = False  # the device that it came from had replaced it

    @property
    def name(self) -> str:
        return self.files[0].name

    @property
    def dated(self) -> Dated:
        return Dated(self.name, self.description.day)

    @property
    def sitting(self) -> str:
        """What the items of one day share. Those that state no day go by how they were added."""
        return self.description.day or f"{self.added} {self.folder}"


@dataclass(frozen=True)
class Result:
    """One report, and the models that it is about, which are among the patient's items."""

    id: str
    basis: str  # the patient's `basis` when it was begun
    created: str  # ISO 8601
    recordings: tuple[str, ...]  # ids, as are the next three
    judged: str  # the model that was there before, at a follow-up visit
    trained: str
    recommended: str
    report: StoredFile
    verdict: str
    recommendation: str = ""
    notices: tuple[str, ...] = ()
    daily_use: tuple[str, ...] = ()  # the ids of the items whose trend and presses it shows

    @property
    def made_from(self) -> tuple[str, ...]:
        return tuple(filter(None, (*self.recordings, *self.daily_use, self.judged, self.trained)))


@dataclass(frozen=True)
class Patient:
    """One person's files, reading settings and reports."""

    id: str
    name: str
    items: tuple[Item, ...] = ()
    settings: ReadingSettings = field(default_factory=ReadingSettings)
    results: tuple[Result, ...] = ()  # oldest first
    model_in_use: str = ""  # as far as can be told: the last that was added, or written to a stick
    prepared: Prepared = field(default_factory=Prepared)
    format: int = 1

    def of_kind(self, kind: str) -> list[Item]:
        return [item for item in self.items if item.kind == kind]

    def item(self, item_id: str) -> Item | None:
        return next((item for item in self.items if item.id == item_id), None)

    def files(self) -> list[StoredFile]:
        """Every file that is saved with a patient who is kept."""
        reports = [result.report for result in self.results]
        return (
            [file for item in self.items for file in item.files] + reports + self.prepared.files()
        )

    @property
    def names(self) -> list[str]:
        """Their name here, and those in the files that the clinician has accepted as theirs."""
        accepted = (item for item in self.items if not (item.is_disputed or item.made))
        return [self.name, *(item.description.person for item in accepted)]

    def goes_by(self, name: str) -> bool:
        return name_key(name) in map(name_key, self.names)

    def other_names(self, ids: Collection[str]) -> list[str]:
        """The names in dispute among these items, and the recordings that they were trained on."""
        items = [item for item in self.items if item.id in ids]
        sources = {*ids, *(each for item in items for each in item.made_from)}
        disputed = (item for item in self.items if item.is_disputed and item.id in sources)
        names = {item.description.person for item in disputed}
        return sorted(name for name in names if not self.goes_by(name))

    @property
    def chosen(self) -> list[Item]:
        """The recordings to train on, or to judge a model on."""
        recordings = self.of_kind("recording")
        return [item for item in recordings if item.description.usable and not item.left_out]

    @property
    def trend(self) -> Item | None:
        """The latest trend, which holds the days of the earlier ones."""
        trends = [item for item in self.of_kind("trend")[::-1] if not item.left_out]
        return max(trends, key=lambda item: item.description.day, default=None)

    @property
    def presses(self) -> list[StoredFile]:
        """The files of their switch's presses, with EEG or without."""
        files = (file for item in self.items if not item.left_out for file in item.files)
        return list(dict.fromkeys(file for file in files if file.name.endswith(PRESSES_SUFFIX)))

    @property
    def daily_use(self) -> list[Item]:
        """The items that `trend` and `presses` come from."""
        presses = set(self.presses)
        with_presses = [item for item in self.items if presses.intersection(item.files)]
        return [self.trend, *with_presses] if self.trend else with_presses

    @property
    def basis(self) -> str:
        """A digest of all that a report rests on. A report with another one is out of date."""
        added = [item for item in self.of_kind("model") if not item.made]
        items = [*self.chosen, *added, *self.of_kind("trend")]
        contents = [(item.id, item.files, item.answers) for item in items]
        facts = self.name, self.settings, contents, self.presses
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]

    @property
    def current_result(self) -> Result | None:
        """The latest report that is up to date, and rests on nothing that is disputed."""
        basis = self.basis
        up_to_date = (each for each in self.results[::-1] if each.basis == basis)
        return next((each for each in up_to_date if not self.other_names(each.made_from)), None)

    def made_from(self, ids: Collection[str]) -> tuple[list[Item], list[Result]]:
        """The models that were trained on these items, and the reports on any of either."""
        models = [item for item in self.items if set(item.made_from).intersection(ids)]
        sources = {*ids, *(model.id for model in models)}
        return models, [each for each in self.results if sources.intersection(each.made_from)]

    def models_to_judge(self) -> list[Item]:
        """The models to which a chosen recording is new, the best to judge first.

        A device installs the model of each calibration. So the one to judge is the latest that
        has not seen the newest day, and that need not be the one in use.
        """
        newest_day = max((item.description.day for item in self.chosen), default="")
        in_use = self.model_in_use or "".join(each.recommended for each in self.results[-1:])
        models = [item for item in self.of_kind("model") if self._can_judge(item)]

        def preference(model: Item) -> tuple[bool, bool, str]:
            is_all_new = not newest_day or self._last_day_seen(model) < newest_day
            return is_all_new, model.id == in_use, model.description.day

        return sorted(models, key=preference)[::-1]

    def training_of(self, model: Item) -> list[Dated]:
        """Those of their recordings that a model was trained on, ticked or not."""
        return [item.dated for item in self.items if model.has_seen.get(item.id)]

    def has_later_than(self, model: Item) -> bool:
        """Whether a chosen recording is new to a model, and not dated before its training."""
        training = self.training_of(model)
        return any(not is_older(item.dated, training) for item in self._unseen_by(model))

    def _can_judge(self, model: Item) -> bool:
        is_sound = model.description.usable and not self.other_names([model.id])
        return is_sound and bool(self._unseen_by(model))

    def _unseen_by(self, model: Item) -> list[Item]:
        return [item for item in self.chosen if not model.has_seen.get(item.id)]

    def _last_day_seen(self, model: Item) -> str:
        return max((each.day for each in self.training_of(model)), default="")
