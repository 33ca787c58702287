"""A recording through the device's own path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from speller_models import Model
from speller_models.epochs import cut_epochs
from speller_models.likelihood import Likelihood, Score
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import uniform_prior
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.recordings.recording import IDLE, RecordedTrial, Recording


@dataclass(frozen=True)
class TrialResult:
    trial: int
    target: str | None
    selected: str | None
    flashes_used: int


Prior = Callable[[Sequence[str], Sequence[TrialResult]], list[float]]  # of keys, after results


def score_flashes(model: Model, recording: Recording) -> list[Score | None]:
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
            if recording.flashes[row].void:  # the device abandoned the trial here
                break
            keys = [index[key] for key in recording.flashes[row].symbols or ()]
            decision.add(keys, scores[row], row in trial.sequence_ends)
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
