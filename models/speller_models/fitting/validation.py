"""Cross-validation: choosing a classifier's variant, and measuring it on held-out trials."""

import math

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.fitting.examples import Examples, Fit, Scorer
from speller_models.likelihood import LONGEST_HISTORY, Likelihood

LEAST_OF_A_CLASS = 10  # epochs; with fewer targets or non-targets, nothing is fitted
# How far above chance a usable AUC is. Held-out scores are not independent, and the best of several
# variants is taken, so the AUC of noise varies more than its standard error says. At this many,
# simulated noise passes well under once in a thousand.
_STANDARD_ERRORS = 5.0
_LEAST_AUC = 0.56  # a lower one is too weak to spell with, however significant


def area_under_curve(scores: Floats, is_target: Flags) -> float:
    """The area under the ROC curve (AUC) of `(n_epochs,)` scores. A tie counts as a half."""
    others = np.sort(scores[~is_target])
    targets = scores[is_target]
    below = np.searchsorted(others, targets, "left") + np.searchsorted(others, targets, "right")
    return float(below.mean()) / 2 / len(others)


def is_usable(scores: Floats, is_target: Flags) -> bool:
    """Whether the AUC of held-out scores is clearly above chance, by a Mann-Whitney test."""
    n_targets = int(is_target.sum())
    n_others = len(is_target) - n_targets
    standard_error = math.sqrt((len(scores) + 1) / (12 * n_targets * n_others))
    least = max(_LEAST_AUC, 0.5 + _STANDARD_ERRORS * standard_error)
    return area_under_curve(scores, is_target) > least


def folds(trials: Integers, is_target: Flags, most: int = 5) -> list[Flags]:
    """An `(n_epochs,)` mask for each fold. Trials stay whole, since their epochs overlap."""
    attended = np.unique(trials[is_target])
    if len(attended) < 2:  # one long trial is cut into stretches, each with some targets
        fold_of = np.minimum(is_target.cumsum() * most // is_target.sum(), most - 1)
    else:
        fold_of = np.searchsorted(attended, trials) % min(most, len(attended))
    return [fold_of == fold for fold in np.unique(fold_of)]


def cross_validate(
    fit: Fit, clipped: Integers, is_target: Flags, trials: Integers, noise: Floats
) -> tuple[str, Scorer, Floats]:
    """The variant with the best held-out AUC: its name, its fit to all epochs, and its outputs.

    `clipped` is `(n_epochs, n_points, n_channels)`. The other arrays are `(n_epochs,)`, as are the
    outputs, each of which comes from the fold that held its epoch out.
    """
    examples = Examples(clipped.astype(np.float64), is_target, trials, 1 / noise)
    outputs: dict[str, Floats] = {}
    for held in folds(trials, is_target):
        for fitted in fit(examples.only(~held)):
            column = outputs.setdefault(fitted.variant, np.zeros(len(held)))
            column[held] = fitted.for_device().outputs(clipped[held])
    best = max(outputs, key=lambda variant: area_under_curve(outputs[variant], is_target))
    final = next(fitted for fitted in fit(examples) if fitted.variant == best)
    return best, final.for_device(), outputs[best]


def plain_likelihood(outputs: Floats, noise: Floats, targets: Flags) -> Likelihood:
    """Normal likelihoods of held-out outputs, the same however lately a key was lit.

    Each argument is `(n_epochs,)`. An epoch's variance is in proportion to its `noise`.
    """
    weights = 1 / noise
    mean = float(np.average(outputs[~targets], weights=weights[~targets]))
    spread = math.sqrt(((outputs - mean) ** 2 * weights)[~targets].mean()) or 1.0
    values = (outputs[targets] - mean) / spread
    separation = max(0.0, float(np.average(values, weights=weights[targets])))
    return Likelihood(mean, spread, separation, np.full(LONGEST_HISTORY + 1, separation))
