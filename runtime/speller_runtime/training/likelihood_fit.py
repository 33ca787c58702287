"""Fitting the distributions of targets' and non-targets' scores to held-out outputs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.fitting.validation import plain_likelihood
from speller_models.likelihood import Likelihood, LinearEvidence
from speller_runtime.training.dataset import Dataset
from speller_runtime.training.histories import HISTORIES

# Fits history weights, given the data and, by history, the targets' mean score and proportion.
FitHistoryWeights = Callable[[Dataset, Floats, Floats], LinearEvidence]
# "auto" also tries a response that recovers exponentially after a target; "none" a constant one.
HistoryWeighting = Literal["auto", "none"] | FitHistoryWeights

_RECOVERY_SECONDS = (0.15, 0.3)  # the time constants that are tried
_PRIOR_FLASHES = 10  # a history seen less often than this is shrunk towards the overall mean


def fit_likelihood(
    data: Dataset, outputs: Floats, noise: Floats, history: HistoryWeighting
) -> tuple[Likelihood, bool]:
    """The likelihood of a classifier's outputs, and whether it weights flashes by their history."""
    plain = plain_likelihood(outputs, noise, data.is_target)
    scores = (outputs[data.is_target] - plain.nontarget_mean) / plain.spread
    weights = 1 / noise[data.is_target]
    past = data.histories[data.is_target]

    if callable(history) and plain.separation:
        proportions = np.bincount(past, minlength=len(HISTORIES)) / len(past)
        means = means_by_history(scores, past)
        return replace(plain, target_means=means, lines=history(data, means, proportions)), True

    curves = [np.ones(len(HISTORIES))]
    if history == "auto":
        intervals = (HISTORIES + 1) * data.soa
        curves += [1 - np.exp(-intervals / seconds) for seconds in _RECOVERY_SECONDS]
    # Each curve has one free scale, so the best fit to held-out scores needs no further penalty.
    fits = [curve * _least_squares_scale(curve[past], scores, weights) for curve in curves]
    squared_errors = [weights @ (scores - means[past]) ** 2 for means in fits]
    best = min(range(len(fits)), key=lambda n: squared_errors[n])
    return replace(plain, target_means=fits[best]), best > 0


def means_by_history(scores: Floats, past: Integers) -> Floats:
    """The mean score for each history, shrunk towards the overall mean. `past` is each score's."""
    size = len(HISTORIES)
    totals = np.bincount(past, scores, size) + _PRIOR_FLASHES * scores.mean()
    means: Floats = totals / (np.bincount(past, minlength=size) + _PRIOR_FLASHES)
    return means


def _least_squares_scale(predicted: Floats, scores: Floats, weights: Floats) -> float:
    """The non-negative factor that brings `predicted` nearest to `scores`."""
    return max(0.0, float((weights * predicted) @ scores / (weights @ predicted**2)))
