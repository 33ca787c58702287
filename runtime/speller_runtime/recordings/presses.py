"""The file of a switch's presses: a line of JSON for its heading, and one for each trial."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from speller_models.atomic import make_private_folder, open_privately
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.movement import MovementEffect
from speller_models.decoding.presses.statistics import PressStatistics
from speller_models.decoding.trial_kinds import Purpose
from speller_models.schema import from_plain, to_plain
from speller_runtime.errors import InputError
from speller_runtime.text.files import open_text

PRESSES_SUFFIX = "_presses.jsonl"
_SIZE_LIMIT = 64 << 20  # the device begins a new file each hour, which comes to about 3 MB
_MOST_EVENTS = 5000  # of a trial, as are the next two
_MOST_PRESSES = 500
_MOST_KEYS = 1000


@dataclass(frozen=True)
class PressesHeading:
    """The first line of the file."""

    person: str
    started: str
    format: int = 1


@dataclass(frozen=True)
class PressTrial:
    """One trial with a switch: what the decoder knew before it, its events, and its end.

    In `undo`, the EEG alone decided it, and only `cancelled` comes from the switch.
    """

    number: int  # as in the events table, if EEG was recorded too
    way: Literal["scanning", "inferred", "with-eeg", "undo"]
    keys: tuple[str, ...]
    prior: tuple[float, ...] = ()  # for each key, and then for not attending
    purpose: Purpose = "choosing"
    threshold: float = 0.5
    statistics: PressStatistics = field(default_factory=PressStatistics)
    p_unused: float = 0.0
    movement: MovementEffect | None = None
    events: tuple[PressEvent, ...] = ()
    selected: str | None = None
    cancelled: bool = False  # by a press straight after the selection

    def __post_init__(self) -> None:
        n_keys = len(self.keys)
        if len(self.events) > _MOST_EVENTS or self.n_presses > _MOST_PRESSES or n_keys > _MOST_KEYS:
            raise ValueError("It is longer than any trial.")
        if any(not 0 <= key < n_keys for event in self.events for key in event.keys):
            raise ValueError("It lights a key that it does not have.")
        if not 0 <= self.p_unused < 1:
            raise ValueError("Its chance of an unused switch is out of range.")
        if any(not (0 < each.p_begun <= 1 and abs(each.time) < 1e6) for each in self.events):
            raise ValueError("An event's time or chance is out of range.")
        has_prior = len(self.prior) == n_keys + 1 and min(self.prior) >= 0 and self.prior[-1] > 0
        if self.way in ("inferred", "with-eeg") and not (has_prior and 0.5 <= self.threshold < 1):
            raise ValueError("Its prior or its threshold is out of range.")

    @property
    def n_presses(self) -> int:
        return sum(event.kind == "press" for event in self.events) + self.cancelled


def presses_path(path: Path) -> Path:
    """The presses that go with this EEG file."""
    return path.with_name(f"{path.stem}{PRESSES_SUFFIX}")


def is_presses_file(path: Path) -> bool:
    return path.suffix.lower() == ".jsonl"


def append_trial(path: Path, heading: PressesHeading, trial: PressTrial) -> None:
    """Add a trial to the file, and begin that if need be. It waits for the disk."""
    make_private_folder(path.parent)
    with open(path, "ab", opener=open_privately) as file:
        for line in (trial,) if file.tell() else (heading, trial):
            file.write(json.dumps(to_plain(line), separators=(",", ":")).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())


def read_presses(path: Path) -> tuple[PressesHeading, list[PressTrial]]:
    """Read the file. A last line that a power cut left unfinished is passed over."""
    with open_text(path, _SIZE_LIMIT) as file:
        lines = [(number, line) for number, line in enumerate(file, 1) if line.strip()]
    if not lines:
        raise InputError(f"{path} is empty. Copy it again.")
    number, first = lines[0]
    trials = []
    try:
        heading = _heading(path, first)
        for number, line in lines[1:]:
            if number < lines[-1][0] or line.endswith("\n") or _is_json(line):
                trials.append(from_plain(PressTrial, json.loads(line)))
    except (ValueError, OverflowError, RecursionError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"{path} is damaged in line {number}: {cause}. Copy it again.") from error
    return heading, trials


def person_of(path: Path) -> str:
    """Whose presses these are. Raises OSError, ValueError or KeyError."""
    with path.open("rb") as file:
        return str(json.loads(file.readline())["person"])


def _heading(path: Path, line: str) -> PressesHeading:
    content = json.loads(line)
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > PressesHeading.format:
        raise InputError(f"{path} is from a newer version of the speller. Update it here.")
    return from_plain(PressesHeading, content)


def _is_json(line: str) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
