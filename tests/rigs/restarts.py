"""The restart method: many selections from few recorded trials.

Each trial is begun afresh at every sequence that leaves five more after it. The starts of one
trial overlap, so they are not independent.
"""

import math
from collections import Counter
from dataclasses import replace
from statistics import mean
from typing import NamedTuple

from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.replay.evidence import RecordedEvidence
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.replay.trials import TrialReplayer
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.training.bit_rate import practical_bits_a_minute

N_SEQUENCES = 6  # every start has this many left
_FEWEST_SEQUENCES_LEFT = 3
PAUSE_SECONDS = 2
_DEFAULT_RULE = Stopping()


class Start(NamedTuple):
    """What came of one start."""

    target: str
    selected: str | None
    flashes: int


def ends_of(trial):
    return [n for n, row in enumerate(trial.rows, 1) if row in trial.sequence_ends]


def starts_of(trial):
    ends = ends_of(trial)
    return [0, *ends][: max(0, len(ends) - N_SEQUENCES + 1)] if trial.keys else []


def restarts(model, recordings, state, rule=_DEFAULT_RULE):
    """Every start in one sitting, which begins from this state. With None, the model is fixed.

    The decoder adapts only to each whole trial, after its starts. So no start has learnt from its
    own EEG.
    """
    starts = []
    for recording in recordings:
        decoder = Decoder(model.likelihood, state)
        replayer = TrialReplayer(recording, RecordedEvidence(recording, model, decoder).of, rule)
        for trial in recording.trials():
            for first in starts_of(trial):
                decision = replayer.decision_for(decoder, replace(trial, rows=trial.rows[first:]))
                starts.append(_start(trial, decision))
            replayer.decide(decoder, trial)
        state = decoder.state
    return starts


def adapting_restarts(model, recordings, rule=_DEFAULT_RULE):
    """As at the bedside, with a model that has just been installed."""
    return restarts(model, recordings, AdaptationState.initial(model), rule)


def first_selections(model, recording):
    """Each whole trial, decided by a decoder that has adapted to nothing yet."""
    decoder = Decoder(model.likelihood, AdaptationState.initial(model))
    replayer = TrialReplayer(
        recording, RecordedEvidence(recording, model, decoder).of, _DEFAULT_RULE
    )
    return [_start(trial, replayer.decision_for(decoder, trial)) for trial in recording.trials()]


def _start(trial, decision):
    selected = None if decision.selected is None else trial.keys[decision.selected]
    return Start(trial.target, selected, decision.posterior.n_flashes)


def in_succession(model, recordings, state, most=math.inf):
    """Each trial cut into as many selections as it gives, with no flash used twice.

    This is as near as recordings come to a long spell of typing. Returns the starts, of which
    `most` select a key at most, and the decoder's state after them.
    """
    starts = []
    for recording in recordings:
        decoder = Decoder(model.likelihood, state)
        replayer = TrialReplayer(
            recording, RecordedEvidence(recording, model, decoder).of, _DEFAULT_RULE
        )
        for trial in recording.trials():
            ends, first = ends_of(trial), 0
            while sum(end > first for end in ends) >= _FEWEST_SEQUENCES_LEFT:
                if sum(each.selected is not None for each in starts) == most:
                    return starts, decoder.state
                result = replayer.decide(decoder, replace(trial, rows=trial.rows[first:]))
                starts.append(Start(trial.target, result.selected, result.flashes_used))
                first = min(
                    end for end in (*ends, len(trial.rows)) if end >= first + result.flashes_used
                )
        state = decoder.state
    return starts, state


def counted(starts):
    counts = Counter()
    for target, selected, _ in starts:
        if target == "idle":
            counts.update(idle=1, unwanted=int(selected is not None))
        else:
            wrong = selected not in (None, target)
            counts.update(attended=1, right=int(selected == target), wrong=int(wrong))
    return counts


def bits_a_minute(starts, recording):
    """Jin's practical bit rate. An attended start that selects nothing costs its time."""
    counts = counted(starts)
    n_made = counts["right"] + counts["wrong"]
    if not n_made:
        return 0.0
    n_flashes = sum(each.flashes for each in starts if each.target != "idle")
    seconds = n_flashes * soa_of(recording) + counts["attended"] * PAUSE_SECONDS
    n_keys = len(recording.trials()[0].keys)
    return practical_bits_a_minute(n_keys, counts["right"] / n_made, seconds / n_made)


def soa_of(recording):
    samples = [flash.sample for flash in recording.flashes]
    steps = sorted(map(int.__sub__, samples[1:], samples))
    return steps[len(steps) // 2] / recording.rate


def summary(starts):
    """Flashes a selection, and the shares of starts that end rightly and wrongly."""
    made = [each for each in starts if each.selected]
    n_right = sum(each.selected == each.target for each in made)
    flashes = mean(each.flashes for each in made) if made else float("nan")
    return flashes, n_right / len(starts), (len(made) - n_right) / len(starts)


def replayed_and_resampled(model, recordings, n_trials=300):
    """The summaries of the restarts, and of resampled scores on the recordings' own flashes."""
    rule = Stopping(sequences=N_SEQUENCES)
    replayed = [
        each for each in adapting_restarts(model, recordings, rule) if each.target != "idle"
    ]
    paradigm = recorded_paradigm(recordings, None, soa_of(recordings[0]))
    scores = [score_flashes(model, each) for each in recordings]
    brain = ResampledBrain(ScoreBank(recordings, scores))
    resampled = [
        Start(
            trial.layout.names[trial.target],
            trial.selected and trial.selected.name,
            trial.decision.posterior.n_flashes,
        )
        for trial in copy_resampled(brain, paradigm, model.likelihood, rule, n_trials)
    ]
    return summary(replayed), summary(resampled)
