"""Accuracy and bit rate by sequences, montage and session, from held-out scores."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.validation import area_under_curve
from speller_runtime.training.bit_rate import bits_a_minute, practical_bits_a_minute
from speller_runtime.training.confidence import Z_95, wilson_interval
from speller_runtime.training.fitting import Trained, held_out_auc
from speller_runtime.training.forecast import paradigm_of
from speller_runtime.training.likelihood_fit import means_by_history
from speller_tools.training import citi
from speller_tools.training.recipes import recipe_for

_MOST_SEQUENCES = 15
_MONTAGE_SIZES = (2, 4, 6, 8, 12, 16)


class CurvePoint(NamedTuple):
    """Accuracy and bit rate after a given number of sequences."""

    sequences: int
    n_trials: int  # 0 where the accuracy is modelled
    accuracy: float
    low: float  # the ends of the accuracy's 95% interval
    high: float
    bits: float  # per minute
    practical_bits: float  # per minute


class AccuracyCurve(NamedTuple):
    """Accuracy and bit rate against the number of sequences."""

    n_keys: int
    steps: list[CurvePoint]


class HistoryEffect(NamedTuple):
    """Citi et al. 2010: how a target's score depends on the flashes since it was last lit."""

    target_means: Floats  # the mean score, by history
    counts: list[int]  # of targets, by history
    plain_accuracy: float  # modelled, with equal weights
    weighted_accuracy: float  # modelled, with the paper's weights


class MontageScore(NamedTuple):
    """The cross-validated flash AUC with a subset of the electrodes."""

    channels: tuple[str, ...]
    auc: float


class SessionScore(NamedTuple):
    """The held-out flash AUC of one recording."""

    name: str
    started: str
    auc: float


def accuracy_curve(trained: Trained) -> AccuracyCurve:
    """Accuracy and bit rate for up to 15 sequences.

    It is measured on the recorded trials if they name their keys, or else modelled for a 6×6
    matrix.
    """
    outcomes, n_keys, per_sequence = _outcomes(trained)
    pause = paradigm_of(trained.data).timing.pause
    steps = []
    for sequences in range(1, _MOST_SEQUENCES + 1):
        results = [each[sequences - 1] for each in outcomes if len(each) >= sequences]
        if outcomes and 2 * len(results) < len(outcomes):
            break
        accuracy, low, high = (
            _wilson(sum(results), len(results)) if outcomes else _modelled(trained, sequences)
        )
        seconds = sequences * per_sequence * trained.data.soa + pause
        bits = bits_a_minute(n_keys, accuracy, seconds)
        practical_bits = practical_bits_a_minute(n_keys, accuracy, seconds)
        steps.append(CurvePoint(sequences, len(results), accuracy, low, high, bits, practical_bits))
    return AccuracyCurve(n_keys, steps)


def _outcomes(trained: Trained) -> tuple[list[list[bool]], int, float]:
    """For each trial, whether the right key led after each sequence.

    Also returns the number of keys, and of flashes in a sequence.
    """
    scores = dict(zip(map(tuple, trained.data.origins.tolist()), trained.held_out, strict=True))
    outcomes = []
    n_keys = 36
    per_sequence = 12.0
    for index, recording in enumerate(trained.data.recordings):
        for trial in recording.trials():
            scored = any((index, row) in scores for row in trial.rows)
            if trial.target not in trial.keys or not scored:
                continue
            prior = uniform_prior(len(trial.keys))
            decoder = Decoder(trained.likelihood, None)
            decision = decoder.start_trial(prior, Stopping("fixed"), "cued")
            places = {key: place for place, key in enumerate(trial.keys)}
            correct = []
            for row in trial.rows:
                keys = [places[key] for key in recording.flashes[row].symbols or ()]
                decision.add(keys, scores.get((index, row)), row in trial.sequence_ends)
                if row in trial.sequence_ends:
                    correct.append(decision.posterior.leader() == places[trial.target])
                    n_keys = len(places)
                    per_sequence = decision.posterior.n_flashes / len(correct)
            if correct:
                outcomes.append(correct)
    return outcomes, n_keys, per_sequence


def _wilson(n_right: int, n_trials: int) -> tuple[float, float, float]:
    return n_right / n_trials, *wilson_interval(n_right, n_trials)


def _modelled(trained: Trained, sequences: int) -> tuple[float, float, float]:
    """The accuracy that d′ predicts for a 6×6 matrix, and its 95% interval."""
    labels = trained.data.is_target
    margin = Z_95 * math.sqrt(1 / labels.sum() + 1 / (~labels).sum())
    middle, low, high = (
        citi.plain_accuracy(trained.likelihood.separation + change, sequences)
        for change in (0, -margin, margin)
    )
    return middle, low, high


def score_by_history(trained: Trained) -> HistoryEffect:
    """The targets' mean score by history, and the accuracy with and without weighting by it."""
    targets = trained.data.is_target
    values = np.array([score.value for score in trained.held_out])
    past = trained.data.histories[targets]
    means = means_by_history(values[targets], past)
    others = values[~targets]
    model = citi.ScoreModel(means, float(others.mean()), float(others.std()) or 1)
    schedules = citi.Schedules.of(paradigm_of(trained.data))
    plain = citi.accuracy(model, schedules, bias=-(means[-1] + model.nontarget_mean) / 2)
    weighted = citi.accuracy(model, schedules, *citi.fit_weights(model, schedules))
    return HistoryEffect(means, np.bincount(past, minlength=len(means)).tolist(), plain, weighted)


def smaller_montages(trained: Trained) -> list[MontageScore]:
    """Drop the least useful electrode again and again, and train afresh at a few sizes."""
    data = trained.data
    guard = trained.model.guard
    order = [trained.model.channels.index(name) for name in data.channels]
    block = np.ix_(order, order)
    background = guard.background[block]
    response = guard.response[block]
    kept = list(range(len(order)))
    sets = []
    while kept:
        if len(kept) in _MONTAGE_SIZES or len(kept) == len(order):
            sets.append(list(kept))
        inverse = np.linalg.inv(background[np.ix_(kept, kept)])
        loss = (inverse @ response[np.ix_(kept, kept)] @ inverse).diagonal() / inverse.diagonal()
        del kept[int(loss.argmin())]
    parts = map(data.with_channels, sets)
    return [
        MontageScore(part.channels, held_out_auc(part, recipe_for("toeplitz"))) for part in parts
    ]


def sessions(trained: Trained) -> list[SessionScore]:
    """The AUC of each recording that has both classes, in order of date if all have one."""
    data = trained.data
    scores = np.array([s.reported for s in trained.held_out])
    results = []
    for index, recording in enumerate(data.recordings):
        own = data.origins[:, 0] == index
        if 0 < data.is_target[own].sum() < own.sum():
            auc = area_under_curve(scores[own], data.is_target[own])
            started = (recording.conditions.started or "")[:16].replace("T", " ")
            results.append(SessionScore(Path(recording.name).name, started, auc))
    if all(each.started for each in results):
        results.sort(key=lambda each: each.started)
    return results
