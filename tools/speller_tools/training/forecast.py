"""Forecasting a model's accuracy and speed, by spelling with its held-out scores."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Flags, Floats
from speller_models.fitting.validation import area_under_curve, is_usable
from speller_models.likelihood import Likelihood, Score
from speller_models.model import Expectation
from speller_runtime.paradigms.keys import LETTER_GROUPS
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.settings.sections import Settings
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.spelling.copy_spelling import tally
from speller_tools.analysis.bit_rate import practical_bits_a_minute
from speller_tools.analysis.shares import Z, wilson_interval
from speller_tools.training.dataset import Dataset

_SEQUENCES = 15
_N_TRIALS = 100
_MOST_FLASHES = 12_000  # so that a weak response does not take long to forecast
# How far a response may be from the calibration's, either way: a share of it, and an amount in σ.
# They are about twice what it moved between the halves of the public training recordings.
_VARYING_SHARE, _VARYING_SIZE = 0.2, 0.45
_DAY_WEIGHTS = (
    4,
    1,
    1,
)  # of a usual, a poor and a good day, as three points stand for a normal curve


def paradigm_of(data: Dataset) -> Paradigm:
    return recorded_paradigm(data.recordings, data.paradigm, data.soa)


class _Day(NamedTuple):
    right: float
    least_right: float  # that so few trials cannot rule out
    unselected: float
    letters_a_minute: float
    bits_a_minute: float


def expect(data: Dataset, likelihood: Likelihood, scores: Sequence[Score]) -> Expectation:
    """By the default rule and with no language, on a day like this one, a poor one and a good."""
    values, noise, reported = np.array(scores).T
    paradigm, is_target = paradigm_of(data), data.is_target
    auc, n_keys = area_under_curve(reported, is_target), len(paradigm.layout.keys)
    if not is_usable(reported, is_target):
        return Expectation(False, auc, (1 / n_keys,) * _SEQUENCES, 0.0, 0.0, 0.0, 1.0)
    log_ratios = likelihood.log_ratios(values, noise, data.histories)
    bank = _bank_of(data, scores)
    error = Z * math.sqrt(1 / is_target.sum() + 1 / (~is_target).sum())
    size = max(0.1, bank.response)
    change = min(0.9, math.hypot(_VARYING_SHARE * size, _VARYING_SIZE, error) / size)
    days = [
        _spell(ResampledBrain(bank, 0, strength), paradigm, likelihood)
        for strength in (1, 1 - change, 1 + change)
    ]
    mean = _Day(*np.average(days, axis=0, weights=_DAY_WEIGHTS).tolist())
    speeds = [day.letters_a_minute for day in days]
    return Expectation(
        True,
        auc,
        _by_sequences(log_ratios, is_target, paradigm),
        mean.right,
        mean.letters_a_minute,
        mean.bits_a_minute,
        mean.unselected,
        (min(day.least_right for day in days), max(day.right for day in days)),
        (min(speeds), max(speeds)),
    )


def _bank_of(data: Dataset, scores: Sequence[Score]) -> ScoreBank:
    """Of the trials that the dataset draws on, in which a flash that it left out has no score."""
    found = dict(zip(map(tuple, data.origins.tolist()), scores, strict=True))
    recordings, ordered = [], []
    for index, recording in enumerate(data.recordings):
        flashes = recording.flashes
        trials = {flash.trial for row, flash in enumerate(flashes) if (index, row) in found}
        rows = [row for row, flash in enumerate(flashes) if flash.trial in trials]
        recordings.append(replace(recording, flashes=tuple(flashes[row] for row in rows)))
        ordered.append([found.get((index, row)) for row in rows])
    return ScoreBank(recordings, ordered)


def _spell(brain: ResampledBrain, paradigm: Paradigm, likelihood: Likelihood) -> _Day:
    rule, names = Settings().spelling.rule(), paradigm.layout.names
    trials = copy_resampled(brain, paradigm, likelihood, rule, _N_TRIALS, _MOST_FLASHES)
    result = tally(trials, paradigm)
    n_selected = max(1, result.n_selected)
    selections_a_letter = 2 if any(name in LETTER_GROUPS for name in names) else 1
    return _Day(
        result.n_right / len(trials),
        wilson_interval(result.n_right, len(trials))[0],
        1 - result.n_selected / len(trials),
        result.net_a_minute / selections_a_letter,
        practical_bits_a_minute(
            len(names), result.n_right / n_selected, result.seconds / n_selected
        ),
    )


def _by_sequences(log_ratios: Floats, is_target: Flags, paradigm: Paradigm) -> tuple[float, ...]:
    """How often the right key leads after each sequence of the code, if scores are independent."""
    keys, rng = range(len(paradigm.layout.keys)), np.random.default_rng(0)
    wanted = np.resize(keys, 3 * _N_TRIALS)
    totals, shares = np.zeros((len(wanted), len(keys))), []
    for sequence in islice(paradigm.code(paradigm.layout, Random(0)), _SEQUENCES):
        lit = np.array([[key in group for key in keys] for group in sequence])
        drawn = [
            rng.choice(log_ratios[c], (len(wanted), len(lit))) for c in (is_target, ~is_target)
        ]
        totals += np.where(lit.T[wanted], *drawn) @ lit
        shares.append(float((totals.argmax(axis=1) == wanted).mean()))
    return tuple(shares)
