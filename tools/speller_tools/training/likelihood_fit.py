"""Fitting the distributions of targets' and non-targets' scores to held-out outputs."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.fitting.validation import plain_likelihood
from speller_models.likelihood import Likelihood, LinearEvidence
from speller_tools.training.dataset import Dataset
from speller_tools.training.forecast import paradigm_of
from speller_tools.training.histories import HISTORIES

History = Literal["auto", "citi", "none"]
_RECOVERY_SECONDS = (0.15, 0.3)  # the time constants that are tried
_PRIOR_FLASHES = 10  # a history seen less often than this leans on the overall mean


def fit_likelihood(
    data: Dataset, outputs: Floats, noise: Floats, history: History
) -> tuple[Likelihood, bool]:
    """Also says whether history weights were kept."""
    targets, plain = data.is_target, plain_likelihood(outputs, noise, data.is_target)
    values = (outputs[targets] - plain.nontarget_mean) / plain.spread
    weights, past = 1 / noise[targets], data.histories[targets]
    if history == "citi" and plain.separation:
        shares = np.bincount(past, minlength=len(HISTORIES)) / len(past)
        means = means_by_history(values, past)
        return replace(plain, target_means=means, lines=_citi_lines(data, means, shares)), True
    shapes = [np.ones(len(HISTORIES))]
    if history == "auto":
        intervals = (HISTORIES + 1) * data.soa
        shapes += [1 - np.exp(-intervals / seconds) for seconds in _RECOVERY_SECONDS]
    # Each shape has one free scale, so the best fit to held-out scores needs no further penalty.
    fits = [
        s * max(0.0, float((weights * s[past]) @ values / (weights @ s[past] ** 2))) for s in shapes
    ]
    best = min(range(len(fits)), key=lambda n: weights @ (values - fits[n][past]) ** 2)
    return replace(plain, target_means=fits[best]), best > 0


def means_by_history(values: Floats, past: Integers) -> Floats:
    size = len(HISTORIES)
    totals = np.bincount(past, values, size) + _PRIOR_FLASHES * values.mean()
    means: Floats = totals / (np.bincount(past, minlength=size) + _PRIOR_FLASHES)
    return means


def _citi_lines(data: Dataset, means: Floats, shares: Floats) -> LinearEvidence:
    """The paper's totals only rank keys. Scaled and shifted like this, they are log ratios too."""
    from speller_tools.training import citi  # it needs scipy, which the device lacks

    schedules = citi.Schedules.of(paradigm_of(data))
    spline, bias = citi.fit_weights(citi.ScoreModel(means, 0.0, 1.0), schedules)
    slopes = spline * ((shares * spline) @ means / (shares @ spline**2))
    if np.ptp(schedules.lit.sum(axis=2), axis=1).mean() >= 1:
        # One shift for all flashes would tell against the keys that are lit more often.
        return LinearEvidence(slopes, -(slopes**2) / 2)
    offset = math.log(shares @ np.exp(slopes * bias + slopes**2 / 2))
    return LinearEvidence(slopes, slopes * bias - offset)
