"""A recording through the device's own filter, classifier and stopping rule."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import get_args

from speller_models import Model
from speller_models.epochs import Epoch, SignalPath, cut_epochs
from speller_models.likelihood import Likelihood, Score
from speller_models.misfit import find_misfit
from speller_models.model import path_at
from speller_models.views import Look, Viewer
from speller_runtime.decoding.bearings import Footing
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import Decoder, uniform_prior, with_idle
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.memory import Memory, fingerprint
from speller_runtime.decoding.stopping import RuleName, Stopping
from speller_runtime.errors import InputError
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import NAMED, typing_key
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.recordings.plain_reader import check_has_flashes
from speller_runtime.recordings.recording import IDLE, RecordedTrial, Recording
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.suggestions import Suggestions
from speller_runtime.text.arguments import check_choice, check_number, check_type


@dataclass(frozen=True)
class FlashResult:
    trial: int
    is_target: bool | None  # None if the recording does not say
    score: float | None  # above 0 for a likely target; None if its signal was rejected


@dataclass(frozen=True)
class TrialResult:
    trial: int
    target: str | None
    selected: str | None  # a key's name
    flashes_used: int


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


Prior = Callable[[Sequence[str], Sequence[TrialResult]], list[float]]  # of keys, after results
# Adds a row of a trial, with the places of its lit keys, to the trial's decision if it has one.
_Taking = Callable[[Decision | None, RecordedTrial, int, list[int]], None]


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
    prior = _language_prior(str(language)) if language else None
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
        scores = [None] * len(epochs)
        taking = _followed(follower, recording, looks, scores)
        trials = _decide(model.likelihood, recording, rule, prior, taking)
        follower.finish()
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


def _followed(
    follower: Follower, recording: Recording, looks: list[Look | None], scores: list[Score | None]
) -> _Taking:
    """It fills in `scores` as it goes."""

    def take(decision: Decision | None, trial: RecordedTrial, row: int, keys: list[int]) -> None:
        follower.begin(decision, trial.keys)
        attending = recording.flashes[row].attending
        scores[row] = follower.take(keys, looks[row], row in trial.sequence_ends, attending)

    return take


def decide_trials(
    likelihood: Likelihood,
    recording: Recording,
    scores: Sequence[Score | None],
    stopping: Stopping,
    prior: Prior | None = None,
) -> list[TrialResult]:
    """Without `prior`, a trial has the one that the device recorded, or else an even one."""

    def take(decision: Decision | None, trial: RecordedTrial, row: int, keys: list[int]) -> None:
        if decision:
            attending = recording.flashes[row].attending
            decision.add(keys, scores[row], row in trial.sequence_ends, attending)

    return _decide(likelihood, recording, stopping, prior, take)


def _decide(
    likelihood: Likelihood,
    recording: Recording,
    stopping: Stopping,
    prior: Prior | None,
    take: _Taking,
) -> list[TrialResult]:
    results: list[TrialResult] = []
    for trial in recording.trials():
        decision = None
        if trial.keys:
            chances = prior(trial.keys, results) if prior else _prior(recording, trial)
            decision = Decision(likelihood, chances, stopping)
        index = {key: position for position, key in enumerate(trial.keys)}
        for row in trial.rows:
            if not (flash := recording.flashes[row]).void:
                take(decision, trial, row, [index[key] for key in flash.symbols or ()])
            elif decision:  # the device abandoned the trial here
                break
        else:
            if decision and stopping != recording.conditions.stopping:
                decision.conclude()  # live, only the rule ends a trial
        selected = decision.selected if decision else None
        name = None if selected is None else trial.keys[selected]
        n_used = decision.evidence.n_flashes if decision else len(trial.rows)
        results.append(TrialResult(trial.number, trial.target, name, n_used))
    return results


def _prior(recording: Recording, trial: RecordedTrial) -> list[float]:
    recorded = recording.priors.get(trial.number, {})
    if IDLE in recorded:
        return [recorded[key] for key in (*trial.keys, IDLE)]
    return uniform_prior(len(trial.keys))


def _language_prior(language: str) -> Prior:
    """Each recording is taken as one message, made of what has been selected from it so far."""
    if (vocabulary := open_language(language)) is None:
        return lambda names, _: uniform_prior(len(names))
    suggestions = Suggestions(vocabulary)

    def key(name: str) -> Key:
        return NAMED.get(name) or (
            typing_key(name) if len(name) == 1 else Key(name, name, Action.PAGE)
        )

    def prior(names: Sequence[str], earlier: Sequence[TrialResult]) -> list[float]:
        draft = Draft()
        for name in filter(None, (result.selected for result in earlier)):
            draft = draft.pressed(key(name))
        return with_idle(suggestions.prior(list(map(key, names)), 0, draft, ""))

    return prior
