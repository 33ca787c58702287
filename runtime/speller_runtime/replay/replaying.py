"""A recording through the device's own filter, classifier and stopping rule."""

import os
from dataclasses import dataclass, field
from typing import get_args

from speller_models import Model
from speller_models.epochs import Epoch, SignalPath, cut_epochs
from speller_models.likelihood import Score
from speller_models.misfit import find_misfit
from speller_models.model import path_at
from speller_models.views import Look, Viewer
from speller_runtime.decoding.bearings import Footing
from speller_runtime.decoding.evidence import Decoder
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.memory import Memory, fingerprint
from speller_runtime.decoding.stopping import RuleName, Stopping
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import check_has_flashes
from speller_runtime.recordings.recording import Recording
from speller_runtime.replay.trials import (
    TrialResult,
    decide_trials,
    follow_trials,
    language_prior,
)
from speller_runtime.text.arguments import check_choice, check_number, check_type


@dataclass(frozen=True)
class FlashResult:
    trial: int
    is_target: bool | None  # None if the recording does not say
    score: float | None  # above 0 for a likely target; None if its signal was rejected


@dataclass(frozen=True)
class Replay:
    """What the device would have made of a recording."""

    flashes: tuple[FlashResult, ...] = field(repr=False)  # in the recording's order
    trials: tuple[TrialResult, ...]
    misfit: str | None = None  # the likely cause, if the signal does not fit the model
    footing: Footing | None = None  # at the end, if it was followed and is not in doubt


class Sitting:
    """Give one to `replay` with each recording in turn, and the model follows the patient."""

    def __init__(self) -> None:
        self._memory: Memory | None = None


def sitting_from(memory: Memory) -> Sitting:
    sitting = Sitting()
    sitting._memory = memory
    return sitting


def replay(
    model: Model,
    recording: Recording,
    *,
    stopping: RuleName | None = None,
    sequences: int | None = None,
    threshold: float | None = None,
    decoder: Decoder | None = None,
    language: str | os.PathLike[str] | None = None,
    follow: Sitting | bool | None = None,
) -> Replay:
    """Score every flash and select in every trial, bit for bit as the device would.

    The rule is the one that the recording was made with, or else "posterior", which selects once a
    key is as sure as `threshold`. `sequences` alone selects after that many; with a rule, it is the
    most that a trial may take. `language` is "en" or a file of words, and adds its prior.

    With `follow`, the model follows the patient's timing, gain and polarity, and learns, without
    labels. By default it does so only where the device did, with this model, as it recorded.
    """
    check_type("model", model, Model, "from train_model or load_model")
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    check_choice("stopping rule", stopping, get_args(RuleName))
    check_choice("decoder", decoder, get_args(Decoder))
    check_number("--sequences", sequences, int, 1, 1000)
    check_number("--threshold", threshold, float, 0.5, 0.999999)
    check_type("follow", follow, Sitting | bool | None, "a Sitting, True or False")
    rule = recording.conditions.stopping or Stopping()
    if stopping or sequences or threshold or decoder:
        counted = (sequences and not threshold) or decoder == "l1"
        name = stopping or ("fixed" if counted else "posterior")
        try:
            rule = Stopping(name, threshold or rule.threshold, sequences, decoder or "likelihood")
        except ValueError as error:
            raise InputError(str(error)) from error
    prior = language_prior(str(language)) if language else None
    path = path_at(model, recording.name, recording.rate)
    memory, footing = _memory_for(model, recording, follow), None
    if memory is None:
        epochs = _epochs(model, recording, path)
        scores = _scores(model, recording, epochs)
        trials = decide_trials(model.likelihood, recording, scores, rule, prior)
    else:
        viewer, follower = Viewer(model, path, memory.bearings.level), Follower(model, memory)
        epochs = _epochs(model, recording, viewer.path)
        looks = looks_at(viewer, recording, epochs)
        trials, scores = follow_trials(model.likelihood, recording, looks, rule, prior, follower)
        footing = follower.memory.bearings.footing(model)
        if isinstance(follow, Sitting):
            follow._memory = follower.memory
    check_has_flashes(recording)
    flashes = (
        FlashResult(flash.trial, flash.is_target, score.reported if score else None)
        for flash, score in zip(recording.flashes, scores, strict=True)
    )
    misfit = find_misfit(model, epochs)
    return Replay(tuple(flashes), tuple(trials), misfit.advice if misfit else None, footing)


def _memory_for(model: Model, recording: Recording, follow: Sitting | bool | None) -> Memory | None:
    if follow is False:
        return None
    carried = follow._memory if isinstance(follow, Sitting) else None
    for memory in (recording.conditions.following, carried):
        if memory and memory.is_of(model):
            return memory
    return Memory(fingerprint(model)) if follow else None


def score_flashes(model: Model, recording: Recording) -> list[Score | None]:
    """By the model alone. None where a flash is void, or its signal cannot be trusted."""
    path = path_at(model, recording.name, recording.rate)
    return _scores(model, recording, _epochs(model, recording, path))


def _epochs(model: Model, recording: Recording, path: SignalPath) -> list[Epoch | None]:
    columns = model.columns_in(recording.name, recording.channels, recording.rate)
    microvolts = model.oriented(recording.microvolts[:, columns], recording.turned_upright)
    return cut_epochs(path, microvolts, [flash.sample for flash in recording.flashes])


def _scores(model: Model, recording: Recording, epochs: list[Epoch | None]) -> list[Score | None]:
    return [
        None if flash.void else model.score(epoch)
        for flash, epoch in zip(recording.flashes, epochs, strict=True)
    ]


def looks_at(viewer: Viewer, recording: Recording, epochs: list[Epoch | None]) -> list[Look | None]:
    """The viewer sees them in the order that they were shown in, the void ones too."""
    rows = sorted(range(len(epochs)), key=lambda row: recording.flashes[row].sample)
    looks = {row: viewer.look(epochs[row]) for row in rows}
    return [looks[row] for row in range(len(epochs))]
