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
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.keys import LETTER_GROUPS
from speller_runtime.paradigms.paradigm import SPOKEN, Paradigm
from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.settings.sections import Settings
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.spelling.copy_spelling import tally
from speller_runtime.training.bit_rate import practical_bits_a_minute
from speller_runtime.training.confidence import Z_95, wilson_interval
from speller_runtime.training.dataset import Dataset
from speller_runtime.training.sufficiency import is_too_short

_SEQUENCES = 15
_N_TRIALS = 100
_MOST_FLASHES = 12_000  # so that a weak response does not take long to forecast

# How far a day's response may be from the calibration's, either way. The two parts are about twice
# what it moved between the halves of the public training recordings.
_RELATIVE_VARIATION = 0.2  # as a fraction of the response
_ABSOLUTE_VARIATION = 0.45  # in σ

# The weights of a usual, a poor and a good day: three points that approximate a normal curve.
_DAY_WEIGHTS = (4, 1, 1)


def paradigm_of(data: Dataset) -> Paradigm:
    """The paradigm that a model of this data is for, with its recorded timing."""
    return recorded_paradigm(data.recordings, data.paradigm, data.soa)


def selections_a_letter(paradigm: Paradigm) -> int:
    """The selections that it takes to type one letter."""
    if paradigm.stimulus == SPOKEN:
        return 3
    return 2 if any(name in LETTER_GROUPS for name in paradigm.layout.names) else 1


def has_only_answers(paradigm: Paradigm) -> bool:
    """Whether its keys are yes and no, so that it is judged in answers a minute."""
    return paradigm.layout == LAYOUTS["yes-no"]


class _Day(NamedTuple):
    """The result of simulated copy-spelling at one strength of response."""

    right: float  # the fraction of trials that selected the right key
    least_right: float  # the lower end of its confidence interval
    unselected: float  # the fraction of trials that selected nothing
    letters_a_minute: float
    bits_a_minute: float


def expect(data: Dataset, likelihood: Likelihood, scores: Sequence[Score]) -> Expectation:
    """The forecast, averaged over a day like the calibration's, a poor day and a good day.

    It assumes the default stopping rule and no language model.
    """
    paradigm = paradigm_of(data)
    expected = _forecast(data, paradigm, likelihood, scores)
    judged = expected.times(selections_a_letter(paradigm) if has_only_answers(paradigm) else 1)
    return replace(expected, too_short=is_too_short(judged, data.is_target))


def _forecast(
    data: Dataset, paradigm: Paradigm, likelihood: Likelihood, scores: Sequence[Score]
) -> Expectation:
    values, noise, reported = np.array(scores).T
    is_target = data.is_target
    auc = area_under_curve(reported, is_target)
    if not is_usable(reported, is_target):
        chance = 1 / len(paradigm.layout.keys)
        return Expectation(False, auc, (chance,) * _SEQUENCES, 0.0, 0.0, 0.0, 1.0)

    log_ratios = likelihood.log_ratios(values, noise, data.histories)
    bank = _bank_of(data, scores)
    sampling_error = Z_95 * math.sqrt(1 / is_target.sum() + 1 / (~is_target).sum())
    size = max(0.1, bank.response)
    variation = math.hypot(_RELATIVE_VARIATION * size, _ABSOLUTE_VARIATION, sampling_error)
    change = min(0.9, variation / size)
    days = [
        _spell(ResampledBrain(bank, 0, strength), paradigm, likelihood)
        for strength in (1, 1 - change, 1 + change)
    ]
    mean = _Day(*np.average(days, axis=0, weights=_DAY_WEIGHTS).tolist())
    speeds = [day.letters_a_minute for day in days]
    return Expectation(
        True,
        auc,
        _accuracy_by_sequences(log_ratios, is_target, paradigm),
        mean.right,
        mean.letters_a_minute,
        mean.bits_a_minute,
        mean.unselected,
        (min(day.least_right for day in days), max(day.right for day in days)),
        (min(speeds), max(speeds)),
    )


def _bank_of(data: Dataset, scores: Sequence[Score]) -> ScoreBank:
    """The scores of the dataset's trials, to resample. A flash that it left out has no score."""
    found = dict(zip(map(tuple, data.origins.tolist()), scores, strict=True))
    recordings = []
    ordered = []
    for index, recording in enumerate(data.recordings):
        flashes = recording.flashes
        trials = {flash.trial for row, flash in enumerate(flashes) if (index, row) in found}
        rows = [row for row, flash in enumerate(flashes) if flash.trial in trials]
        recordings.append(replace(recording, flashes=tuple(flashes[row] for row in rows)))
        ordered.append([found.get((index, row)) for row in rows])
    return ScoreBank(recordings, ordered)


def _spell(brain: ResampledBrain, paradigm: Paradigm, likelihood: Likelihood) -> _Day:
    rule = Settings().spelling.rule()
    names = paradigm.layout.names
    trials = copy_resampled(brain, paradigm, likelihood, rule, _N_TRIALS, _MOST_FLASHES)
    result = tally(trials, paradigm)
    n_selected = max(1, result.n_selected)
    return _Day(
        result.n_right / len(trials),
        wilson_interval(result.n_right, len(trials))[0],
        1 - result.n_selected / len(trials),
        result.net_a_minute / selections_a_letter(paradigm),
        practical_bits_a_minute(
            len(names), result.n_right / n_selected, result.seconds / n_selected
        ),
    )


def _accuracy_by_sequences(
    log_ratios: Floats, is_target: Flags, paradigm: Paradigm
) -> tuple[float, ...]:
    """How often the right key leads after each sequence of the code, if scores are independent."""
    keys = range(len(paradigm.layout.keys))
    rng = np.random.default_rng(0)
    targets = np.resize(keys, 3 * _N_TRIALS)
    totals = np.zeros((len(targets), len(keys)))
    accuracies = []
    for sequence in islice(paradigm.code(paradigm.layout, Random(0)), _SEQUENCES):
        lit = np.array([[key in group for key in keys] for group in sequence])
        drawn = [
            rng.choice(log_ratios[c], (len(targets), len(lit))) for c in (is_target, ~is_target)
        ]
        totals += np.where(lit.T[targets], *drawn) @ lit
        accuracies.append(float((totals.argmax(axis=1) == targets).mean()))
    return tuple(accuracies)
