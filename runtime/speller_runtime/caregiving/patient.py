"""What the device keeps of a patient, as plain values."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, NamedTuple

from speller_models import Model
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.presses.profile import PressProfile
from speller_runtime.language.phrases import Phrases
from speller_runtime.recordings.switch_trend import SwitchDay
from speller_runtime.recordings.trend import Day
from speller_runtime.settings.preferences import Preferences
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.outside.mailbox import Mailbox


@dataclass(frozen=True)
class SwitchRecord:
    """How the patient presses their switch, and how that has gone day by day."""

    profile: PressProfile = field(default_factory=PressProfile)
    days: tuple[SwitchDay, ...] = ()
    was_proven: bool = False  # they had lately shown that they can work it


@dataclass(frozen=True)
class AnswerRecord:
    """How the patient has done in the check on answers that are known."""

    n_tries: int = 0  # at the full check, ever
    passed_with: tuple[str, ...] = ()  # each is a paradigm, and "eeg", "switch" or "both"
    n_failed_sittings: int = 0  # brief checks, in a row

    def __post_init__(self) -> None:
        if min(self.n_tries, self.n_failed_sittings) < 0:
            raise ValueError("A number of tries cannot be negative.")


@dataclass(frozen=True)
class AdaptationRecord:
    """What the decoder has found by adapting to one patient, and their day-by-day trend."""

    SAVED_AS: ClassVar = {"states": "memories"}

    states: dict[str, AdaptationState] = field(default_factory=dict)  # by model and amplifier
    days: tuple[Day, ...] = ()
    switch: SwitchRecord = field(default_factory=SwitchRecord)
    answers: AnswerRecord = field(default_factory=AnswerRecord)
    format: int = 3


@dataclass(frozen=True)
class UnfinishedCalibration:
    """A calibration whose model is not installed yet."""

    paradigm: str
    source: str
    recordings: tuple[str, ...]  # their files' names
    date: str  # on which it was last worked on, as ISO 8601 has it
    format: int = 1

    def __post_init__(self) -> None:
        datetime.date.fromisoformat(self.date)


class PatientPhrases(NamedTuple):
    """A patient's phrases, and the recordings of them in their own voice."""

    changed: Phrases | None = None  # None while they have the built-in ones of the language
    recordings: Mapping[str, Path] = {}  # WAV files, by a hash of their phrase
    owner_ids: tuple[str, ...] = ()  # what a copy of their phrases on a stick may be marked with


class Patient(NamedTuple):
    """A patient, as read from their folder."""

    name: str
    editor_state: EditorState
    model: Model | None = None
    earlier_model: Model | None = None
    notices: tuple[str, ...] = ()
    adaptation: AdaptationRecord = AdaptationRecord()
    unfinished: UnfinishedCalibration | None = None
    preferences: Preferences | None = None  # as they were when the patient was last in use
    models: tuple[Model, ...] = ()  # the two newest of each paradigm, newest first
    phrases: PatientPhrases = PatientPhrases()  # as `PatientStore` read them
    mailbox: Mailbox = Mailbox()

    @property
    def timestamps(self) -> list[Timestamp]:
        return [*self.editor_state.timestamps, *(mail.time for mail in self.mailbox.mail)]


class PackedPatient(NamedTuple):
    """A patient's folder, from a stick."""

    name: str
    files: dict[str, bytes]
