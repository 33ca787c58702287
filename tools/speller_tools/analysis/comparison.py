"""Comparing two classifiers' AUCs on the same held-out flashes."""

import math
from typing import NamedTuple

import numpy as np
from scipy.stats import t as students_t

from speller_models.fitting.validation import area_under_curve, folds
from speller_runtime.training.fitting import Trained

_MOST_GROUPS = 20  # of whole trials, for the jackknife


class AucGain(NamedTuple):
    """By how much one classifier's AUC exceeds another's, with its 95% interval."""

    gain: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        return self.low > 0


def auc_gain(rival: Trained, reference: Trained) -> AucGain:
    """The gain of `rival` over `reference`, on the flashes of their recordings that both scored.

    The interval is from a jackknife over groups of whole trials, since a trial's flashes are not
    independent.
    """
    rival_rows = {tuple(origin): row for row, origin in enumerate(rival.data.origins.tolist())}
    pairs = [
        (rival_rows[tuple(origin)], row)
        for row, origin in enumerate(reference.data.origins.tolist())
        if tuple(origin) in rival_rows
    ]
    theirs, ours = np.array(pairs, np.int64).reshape(-1, 2).T
    rival_scores = np.array([score.reported for score in rival.held_out])[theirs]
    scores = np.array([score.reported for score in reference.held_out])[ours]
    is_target = reference.data.is_target[ours]
    groups = folds(reference.data.trials[ours], is_target, _MOST_GROUPS) if is_target.any() else []
    if len(groups) < 2 or any(len(set(is_target[~group])) < 2 for group in groups):
        return AucGain(0.0, -1.0, 1.0)

    everything = np.ones(len(scores), bool)
    gain, *without_each = (
        area_under_curve(rival_scores[kept], is_target[kept])
        - area_under_curve(scores[kept], is_target[kept])
        for kept in (everything, *(~group for group in groups))
    )
    standard_error = math.sqrt((len(groups) - 1) * np.var(without_each))
    margin = float(students_t.ppf(0.975, len(groups) - 1)) * standard_error
    return AucGain(gain, max(-1.0, gain - margin), min(1.0, gain + margin))
