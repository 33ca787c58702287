"""A recording in memory, whatever file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median
from typing import Literal

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Purpose
from speller_runtime.paradigms.custom import CUSTOM
from speller_runtime.paradigms.paradigm import Paradigm, Stimulus
from speller_runtime.recordings.presses import PressTrial

IDLE = "idle"  # the target of a trial in which the person attended to no key


@dataclass(frozen=True)
class RecordedFlash:
    """One stimulus. What the recording does not say of it is None."""

    sample: int  # its onset, as a row of the recording
    trial: int
    symbols: tuple[str, ...] | None = None  # the names of the lit keys
    target: str | None = None  # the attended key
    is_target: bool | None = None
    ends_sequence: bool | None = None
    void: bool = False  # shown, but not to be used
    paradigm: str | None = None
    light_delay: float | None = None  # set if a photodiode gave the onset
    late_frames: int = 0  # since the flash before
    attending: float = 1.0  # the chance that the device gave to attention having begun by then
    purpose: Purpose | None = None  # of its trial, as the device told the decoder
    late_refit: bool = False  # its trial began before the decoder's latest refit was ready


@dataclass(frozen=True)
class Count:
    """How often a trial showed its target, and how often the person said that it had."""

    trial: int
    shown: int  # with the prequel and the sequel, which are not among the flashes
    answer: int | None  # None if nobody typed one


@dataclass(frozen=True)
class CustomFacts:
    """What a calibration's flashes do not tell of a custom paradigm, and a forecast needs."""

    rows: tuple[tuple[str, ...], ...]  # of the keys' names
    stimulus: Stimulus
    pause: float
    adaptive: bool

    def __post_init__(self) -> None:
        if not 0 < self.pause <= 60:
            raise ValueError("The custom paradigm's pause must be up to 60 s.")

    @classmethod
    def among(cls, paradigms: Sequence[Paradigm]) -> "CustomFacts | None":
        for each in paradigms:
            if each.name == CUSTOM:
                rows = tuple(tuple(key.name for key in row) for row in each.layout.rows)
                return cls(rows, each.stimulus, each.timing.pause, each.adaptive)
        return None


@dataclass(frozen=True)
class Conditions:
    """What the device knew when it made a recording."""

    format: int = 7
    rate: float | None = None
    person: str | None = None
    source: str | None = None
    started: str | None = None
    display_delay: float | None = None  # seconds, already added to the onsets
    stopping: Stopping | None = None
    # Corrected EEG came upside down and has been turned. Only a file is ever still inverted.
    polarity: Literal["upright", "corrected", "inverted"] = "upright"
    custom: CustomFacts | None = None
    # The decoder's state when the recording began, if it adapted to the patient.
    following: AdaptationState | None = field(default=None, repr=False, compare=False)
    counts: tuple[Count, ...] = ()  # where they were asked for
    earlier_decoder: bool = False  # the device decided by a decoder that has since been changed

    def upgraded(self) -> "Conditions":
        """These conditions in today's format."""
        stopping = self.stopping
        if stopping and self.format < 3:  # there was no guard against a startle yet
            stopping = replace(stopping, corroborated=False)
        earlier = self.earlier_decoder or 3 <= self.format < 7
        return replace(self, format=Conditions.format, stopping=stopping, earlier_decoder=earlier)


@dataclass(frozen=True)
class RecordedTrial:
    """The flashes of one trial, and what they tell of it."""

    number: int
    rows: tuple[int, ...]  # indices into the recording's flashes, in the order shown
    keys: tuple[str, ...]  # empty where the recording does not name them
    target: str | None
    sequence_ends: frozenset[int]  # the rows that complete a sequence
    purpose: Purpose = "choosing"


@dataclass(frozen=True, eq=False)
class Recording:
    """EEG, and the flashes that were shown during it."""

    name: str
    rate: float  # Hz
    channels: tuple[str, ...]
    microvolts: Floats = field(repr=False)  # (n_samples, n_channels); NaN for a lost sample
    flashes: tuple[RecordedFlash, ...] = field(default=(), repr=False)
    priors: dict[int, dict[str, float]] = field(default_factory=dict, repr=False)  # by trial
    conditions: Conditions = field(default_factory=Conditions)
    notices: tuple[str, ...] = ()  # what was assumed or left out in reading it
    markers: dict[str, int] = field(default_factory=dict)  # counts, if they are unexplained
    presses: dict[int, PressTrial] = field(default_factory=dict, repr=False)  # by trial

    @property
    def n_lost(self) -> int:
        return int(np.isnan(self.microvolts).all(axis=1).sum())

    @property
    def turned_upright(self) -> bool:
        return self.conditions.polarity == "corrected"

    @property
    def marker_advice(self) -> str:
        found = ", ".join(f"{name[:40]} ({n}×)" for name, n in sorted(self.markers.items())[:30])
        return (
            f"{self.name} does not say which of its markers are targets. It has: {found}. "
            "Name them with --targets, and if need be the others with --nontargets."
        )

    def trials(self) -> list[RecordedTrial]:
        rows_of: dict[int, list[int]] = {}
        for row in sorted(range(len(self.flashes)), key=lambda row: self.flashes[row].sample):
            rows_of.setdefault(self.flashes[row].trial, []).append(row)
        every_key = _keys_in(self.flashes)
        return [self._trial(number, rows, every_key) for number, rows in rows_of.items()]

    def _trial(self, number: int, rows: list[int], every_key: tuple[str, ...]) -> RecordedTrial:
        flashes = [self.flashes[row] for row in rows]
        keys = _keys_in(flashes)
        length = _sequence_length(flashes, keys)
        if number in self.priors:
            keys = tuple(key for key in self.priors[number] if key != IDLE)
        elif length is None:  # cut short, so keys that never flashed are still candidates
            keys = every_key
        if flashes[0].ends_sequence is not None:
            ends = [position for position, flash in enumerate(flashes) if flash.ends_sequence]
        else:
            ends = list(range(length - 1, len(rows), length)) if length else []
        sequence_ends = frozenset(rows[end] for end in ends)
        purpose = flashes[0].purpose or _purpose_before_format_6(self.priors.get(number, {}))
        return RecordedTrial(number, tuple(rows), keys, _target_of(flashes), sequence_ends, purpose)


def _purpose_before_format_6(prior: dict[str, float]) -> Purpose:
    """Earlier releases recorded no purpose, but gave each kind of trial a prior of its own."""
    if 1e-200 in prior.values():  # it stood for 0, which their files could not hold
        return "confirming"
    return "resting" if prior.get(IDLE, 0.0) > 0.5 else "choosing"


def number_trials_by_pauses(samples: Sequence[int], rate: float) -> list[int]:
    """For files that do not say where a selection ends."""
    order = sorted(range(len(samples)), key=samples.__getitem__)
    steps = [samples[later] - samples[earlier] for earlier, later in pairwise(order)]
    pause = max(3 * median(steps), rate) if steps else 0
    numbers = [1] * len(samples)
    for (earlier, later), step in zip(pairwise(order), steps, strict=True):
        numbers[later] = numbers[earlier] + 1 if step > pause else numbers[earlier]
    return numbers


def _keys_in(flashes: Sequence[RecordedFlash]) -> tuple[str, ...]:
    return tuple(sorted({key for flash in flashes for key in flash.symbols or ()}))


def _sequence_length(flashes: list[RecordedFlash], keys: tuple[str, ...]) -> int | None:
    """The flashes in one round of the code, or None if the trial is too short to hold one."""
    groups = [frozenset(flash.symbols or ()) for flash in flashes]
    distinct = len(set(groups))
    if keys and distinct < len(groups) and len(set(groups[:distinct])) == distinct:
        return distinct
    # The groups do not recur, so a round ends once every key has its own codeword, equally heavy.
    codewords = dict.fromkeys(keys, 0)
    for position, group in enumerate(groups):
        for key in group:
            codewords[key] |= 1 << position
        words = set(codewords.values())
        if len(words) == len(keys) > 1 and len({word.bit_count() for word in words}) == 1:
            return position + 1
    return None


def _target_of(flashes: list[RecordedFlash]) -> str | None:
    named = next((flash.target for flash in flashes if flash.target), None)
    lit = [set(flash.symbols) for flash in flashes if flash.is_target and flash.symbols]
    if named or not lit:
        return named
    dark = {key for flash in flashes if flash.is_target is False for key in flash.symbols or ()}
    common = set.intersection(*lit) - dark
    return common.pop() if len(common) == 1 else None
