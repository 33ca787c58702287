"""Deciding a recording's trials from its flashes' scores, as the device would have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from speller_models.likelihood import Likelihood, Score
from speller_models.views import Look
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import uniform_prior, with_idle
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import NAMED, typing_key
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.recordings.recording import IDLE, RecordedTrial, Recording
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.suggestions import Suggestions


@dataclass(frozen=True)
class TrialResult:
    trial: int
    target: str | None
    selected: str | None  # a key's name
    flashes_used: int


Prior = Callable[[Sequence[str], Sequence[TrialResult]], list[float]]  # of keys, after results
# Adds a row of a trial, with the places of its lit keys, to the trial's decision if it has one.
_Taking = Callable[[Decision | None, RecordedTrial, int, list[int]], None]


def follow_trials(
    likelihood: Likelihood,
    recording: Recording,
    looks: Sequence[Look | None],
    stopping: Stopping,
    prior: Prior | None,
    follower: Follower,
) -> tuple[list[TrialResult], list[Score | None]]:
    """Also returns each flash's score, as the follower made it."""
    scores: list[Score | None] = [None] * len(looks)

    def take(decision: Decision | None, trial: RecordedTrial, row: int, keys: list[int]) -> None:
        follower.begin(decision, trial.keys)
        attending = recording.flashes[row].attending
        scores[row] = follower.take(keys, looks[row], row in trial.sequence_ends, attending)

    results = _decide(likelihood, recording, stopping, prior, take)
    follower.finish()
    return results, scores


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


def language_prior(language: str) -> Prior:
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
