"""A recording through the device's own filter, classifier and stopping rule."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import get_args

from speller_models import Model
from speller_models.epochs import cut_epochs
from speller_models.likelihood import Likelihood, Score
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import Decoder, uniform_prior, with_idle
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


Prior = Callable[[Sequence[str], Sequence[TrialResult]], list[float]]  # of keys, after results


def replay(
    model: Model,
    recording: Recording,
    *,
    stopping: RuleName | None = None,
    sequences: int | None = None,
    threshold: float | None = None,
    decoder: Decoder | None = None,
    language: str | os.PathLike[str] | None = None,
) -> Replay:
    """Score every flash and select in every trial, bit for bit as the device would.

    The rule is the one that the recording was made with, or else "posterior", which selects once a
    key is as sure as `threshold`. `sequences` alone selects after that many; with a rule, it is the
    most that a trial may take. `language` is "en" or a file of words, and adds its prior.
    """
    check_type("model", model, Model, "from train_model or load_model")
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    check_choice("stopping rule", stopping, get_args(RuleName))
    check_choice("decoder", decoder, get_args(Decoder))
    check_number("--sequences", sequences, int, 1, 1000)
    check_number("--threshold", threshold, float, 0.5, 0.999999)
    rule = recording.conditions.stopping or Stopping()
    if stopping or sequences or threshold or decoder:
        counted = (sequences and not threshold) or decoder == "l1"
        name = stopping or ("fixed" if counted else "posterior")
        try:
            rule = Stopping(name, threshold or rule.threshold, sequences, decoder or "likelihood")
        except ValueError as error:
            raise InputError(str(error)) from error
    prior = _language_prior(str(language)) if language else None
    scores = score_flashes(model, recording)
    check_has_flashes(recording)
    flashes = (
        FlashResult(flash.trial, flash.is_target, score.reported if score else None)
        for flash, score in zip(recording.flashes, scores, strict=True)
    )
    trials = decide_trials(model.likelihood, recording, scores, rule, prior)
    return Replay(tuple(flashes), tuple(trials))


def score_flashes(model: Model, recording: Recording) -> list[Score | None]:
    """One for each flash; None where it is void, or its signal cannot be trusted."""
    columns = model.columns_in(recording.name, recording.channels, recording.rate)
    onsets = [flash.sample for flash in recording.flashes]
    microvolts = model.oriented(recording.microvolts[:, columns], recording.turned_upright)
    epochs = cut_epochs(model.path, microvolts, onsets)
    return [
        None if flash.void else model.score(epoch)
        for flash, epoch in zip(recording.flashes, epochs, strict=True)
    ]


def decide_trials(
    likelihood: Likelihood,
    recording: Recording,
    scores: Sequence[Score | None],
    stopping: Stopping,
    prior: Prior | None = None,
) -> list[TrialResult]:
    """Without `prior`, a trial has the one that the device recorded, or else an even one."""
    results: list[TrialResult] = []
    for trial in recording.trials():
        if not trial.keys:
            results.append(TrialResult(trial.number, trial.target, None, len(trial.rows)))
            continue
        chances = prior(trial.keys, results) if prior else _prior(recording, trial)
        decision = Decision(likelihood, chances, stopping)
        index = {key: position for position, key in enumerate(trial.keys)}
        for row in trial.rows:
            if (flash := recording.flashes[row]).void:  # the device abandoned the trial here
                break
            keys = [index[key] for key in flash.symbols or ()]
            decision.add(keys, scores[row], row in trial.sequence_ends, flash.attending)
        else:
            if stopping != recording.conditions.stopping:  # live, only the rule ends a trial
                decision.conclude()
        selected = None if decision.selected is None else trial.keys[decision.selected]
        results.append(
            TrialResult(trial.number, trial.target, selected, decision.evidence.n_flashes)
        )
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
