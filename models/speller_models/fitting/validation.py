"""Finding how far a classifier can be trusted, from trials that it has not seen."""

import math

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.fitting.examples import Examples, Fit, Scorer
from speller_models.likelihood import LONGEST_HISTORY, Likelihood

LEAST_OF_A_CLASS = 10
# Held-out scores are not independent, and the best of several variants is taken, so noise strays
# further than the textbook says. At this many it passes well under once in a thousand.
_STANDARD_ERRORS = 5.0
_LEAST_AUC = 0.56


def area_under_curve(scores: Floats, is_target: Flags) -> float:
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    below = np.searchsorted(others, targets, "left") + np.searchsorted(others, targets, "right")
    return float(below.mean()) / 2 / len(others)


def is_usable(scores: Floats, is_target: Flags) -> bool:
    n_targets, n_others = int(is_target.sum()), int((~is_target).sum())
    chance_spread = math.sqrt((len(scores) + 1) / (12 * n_targets * n_others))
    least = max(_LEAST_AUC, 0.5 + _STANDARD_ERRORS * chance_spread)
    return area_under_curve(scores, is_target) > least


def folds(trials: Integers, is_target: Flags, most: int = 5) -> list[Flags]:
    """Held-out sets of whole trials, since epochs of one trial overlap."""
    attended = np.unique(trials[is_target])
    if len(attended) < 2:  # one long trial is cut into stretches, each with some targets
        fold_of = np.minimum(is_target.cumsum() * most // is_target.sum(), most - 1)
    else:
        fold_of = np.searchsorted(attended, trials) % min(most, len(attended))
    return [fold_of == fold for fold in np.unique(fold_of)]


def cross_validate(
    fit: Fit, clipped: Integers, is_target: Flags, trials: Integers, noise: Floats
) -> tuple[str, Scorer, Floats]:
    """The variant whose held-out outputs are best, fitted to everything, and those outputs."""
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
    """Without history weights. Each argument is `(n_epochs,)`."""
    weights = 1 / noise
    mean = float(np.average(outputs[~targets], weights=weights[~targets]))
    spread = math.sqrt(((outputs - mean) ** 2 * weights)[~targets].mean()) or 1.0
    values = (outputs[targets] - mean) / spread
    separation = max(0.0, float(np.average(values, weights=weights[targets])))
    return Likelihood(mean, spread, separation, np.full(LONGEST_HISTORY + 1, separation))
