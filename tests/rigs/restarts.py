"""Whether resampled scores behave as the recordings do, on the recordings' own flashes."""

from statistics import mean
from typing import NamedTuple

from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import uniform_prior
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank

N_SEQUENCES = 6  # every restart has this many left


class Outcome(NamedTuple):
    target: str
    selected: str | None
    flashes: int


def ends_of(trial):
    return [n for n, row in enumerate(trial.rows, 1) if row in trial.sequence_ends]


def starts_of(trial):
    """It is begun afresh at every sequence that leaves five more after it."""
    ends = ends_of(trial)
    return [0, *ends][: max(0, len(ends) - N_SEQUENCES + 1)] if trial.keys else []


def restarts(likelihood, recordings, scores, rule):
    for recording, own in zip(recordings, scores, strict=True):
        for trial in recording.trials():
            places = {key: place for place, key in enumerate(trial.keys)}
            for start in starts_of(trial):
                decision = Decision(likelihood, uniform_prior(len(places)), rule)
                for row in trial.rows[start:]:
                    keys = [places[key] for key in recording.flashes[row].symbols]
                    decision.add(keys, own[row], row in trial.sequence_ends)
                decision.conclude()
                selected = None if decision.selected is None else trial.keys[decision.selected]
                yield Outcome(trial.target, selected, decision.evidence.n_flashes)


def soa_of(recording):
    samples = [flash.sample for flash in recording.flashes]
    steps = sorted(map(int.__sub__, samples[1:], samples))
    return steps[len(steps) // 2] / recording.rate


def summary(outcomes):
    """Flashes a selection, and the shares of trials that end rightly and wrongly."""
    made = [each for each in outcomes if each.selected]
    n_right = sum(each.selected == each.target for each in made)
    flashes = mean(each.flashes for each in made) if made else float("nan")
    return flashes, n_right / len(outcomes), (len(made) - n_right) / len(outcomes)


def both_ways(likelihood, recordings, scores, n_trials=300):
    """The summaries of plain replay and of the yardstick."""
    rule = Stopping(sequences=N_SEQUENCES)
    replayed = [o for o in restarts(likelihood, recordings, scores, rule) if o.target != "idle"]
    paradigm = recorded_paradigm(recordings, None, soa_of(recordings[0]))
    brain = ResampledBrain(ScoreBank(recordings, scores))
    resampled = [
        Outcome(
            trial.layout.names[trial.target],
            trial.selected and trial.selected.name,
            trial.decision.evidence.n_flashes,
        )
        for trial in copy_resampled(brain, paradigm, likelihood, rule, n_trials)
    ]
    return summary(replayed), summary(resampled)
