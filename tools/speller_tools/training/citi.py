"""Citi, Poli and Cinel 2010: weights by history, fitted through a model of the accuracy.

A key's total sums `weights[h] × (score + bias)` over its flashes. Given the order of the flashes,
the target's margins over its rivals are jointly normal, whatever the code.
"""

import math
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from speller_models.arrays import Flags, Floats, Integers
from speller_models.likelihood import LONGEST_HISTORY, LinearEvidence
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.training.histories import HISTORIES, histories

SEQUENCES = 5
_KNOTS = (0, 4, LONGEST_HISTORY)  # the histories between which the weights are linear
_MAX_KNOT_WEIGHT = 3.0  # relative to the last knot's
_N_ORDERS = 200  # different orders of flashes that are drawn from the code
_N_TOTALS = 30_000  # trials times keys, to which the running time is proportional
_FITTED_PART = 4  # one in this many trials is enough to place the weights
_N_DRAWS = 48
_EQUAL_WEIGHTS = np.ones(len(HISTORIES))


class ScoreModel(NamedTuple):
    """The distribution of scores: normal, with the same spread for both classes."""

    target_means: Floats  # α, by history
    nontarget_mean: float  # β
    spread: float  # σ


class Schedules(NamedTuple):
    """Simulated trials of a code: which keys each flash lights, and each key's history then.

    Both are `(n_trials, n_keys, n_flashes)`, with the target as the first key.
    """

    lit: Flags
    histories: Integers

    @classmethod
    def of(cls, paradigm: Paradigm, sequences: int = SEQUENCES) -> "Schedules":
        """Draw trials in which every key is the target equally often.

        Pauses do not count as flashes, as on the device.
        """
        n_keys = len(paradigm.layout.keys)
        code = paradigm.code(paradigm.layout, Random(0))
        shown = [list(filter(None, each)) for each in islice(code, _N_ORDERS + sequences)]
        orders = np.zeros((_N_ORDERS, n_keys, sequences * max(map(len, shown))), np.bool_)
        for start, order in enumerate(orders):
            groups = (group for each in shown[start : start + sequences] for group in each)
            for flash, group in enumerate(groups):
                order[list(group), flash] = True
        trials = np.arange(n_keys * math.ceil(_N_TOTALS / n_keys**2))[:, None]
        chosen = np.random.default_rng(0).permutation(trials) % _N_ORDERS
        keys = (trials + np.arange(n_keys)) % n_keys
        return cls(orders[chosen, keys], histories(orders)[chosen, keys])


def accuracy(
    model: ScoreModel, schedules: Schedules, weights: Floats = _EQUAL_WEIGHTS, bias: float = 0.0
) -> float:
    """The chance that every margin is positive, to within about 0.005.

    In general that integral has no closed form, so it is taken over fixed draws of the noise.
    """
    margins, directions = _margins(model, schedules, weights, bias)
    noise = np.random.default_rng(0).normal(size=(len(margins), directions.shape[2], _N_DRAWS))
    return float((margins[..., None] + directions @ noise > 0).all(axis=1).mean())


def plain_accuracy(separation: float, sequences: int) -> float:
    """The accuracy of a 6×6 matrix without history effects, given d′ as `separation`."""
    x, mass = np.polynomial.hermite_e.hermegauss(41)
    beats = special.ndtr(x + separation * math.sqrt(sequences))
    # The target's row must beat five others, and so must its column.
    return float(beats**5 @ mass / mass.sum()) ** 2


def fit_weights(model: ScoreModel, schedules: Schedules) -> tuple[Floats, float]:
    """The spline and the bias with which the fewest rivals are expected to beat the target.

    Unlike the accuracy, that is smooth even where errors are rare. The last knot is held at 1, and
    one that the code never reaches stays there too.
    """
    n_trials = len(schedules.lit) // _FITTED_PART
    subset = Schedules(schedules.lit[:n_trials], schedules.histories[:n_trials])

    def spline(parameters: Floats) -> Floats:
        return np.array(np.interp(HISTORIES, _KNOTS, [*parameters[:2], 1.0]))

    def log_rivals(parameters: Floats) -> float:
        margins = _margins(model, subset, spline(parameters), parameters[2])[0]
        return float(special.logsumexp(special.log_ndtr(-margins)))

    start = [1.0, 1.0, -(model.target_means[-1] + model.nontarget_mean) / 2]
    bounds = [(0, _MAX_KNOT_WEIGHT), (0, _MAX_KNOT_WEIGHT), (None, None)]
    best = optimize.minimize(log_rivals, start, method="L-BFGS-B", bounds=bounds, tol=1e-4).x
    return spline(best), float(best[2])


def fit_evidence(paradigm: Paradigm, means: Floats, proportions: Floats) -> LinearEvidence:
    """The paper's weights as evidence, given the targets' mean score and proportion by history.

    The paper's totals only rank keys. Scaled and shifted like this, they are log ratios too.
    """
    schedules = Schedules.of(paradigm)
    spline, bias = fit_weights(ScoreModel(means, 0.0, 1.0), schedules)
    slopes = spline * ((proportions * spline) @ means / (proportions @ spline**2))
    if np.ptp(schedules.lit.sum(axis=2), axis=1).mean() >= 1:
        # One shift for all flashes would tell against the keys that are lit more often.
        return LinearEvidence(slopes, -(slopes**2) / 2)
    offset = math.log(proportions @ np.exp(slopes * bias + slopes**2 / 2))
    return LinearEvidence(slopes, slopes * bias - offset)


def _margins(
    model: ScoreModel, schedules: Schedules, weights: Floats, bias: float
) -> tuple[Floats, Floats]:
    """The target's mean lead over each rival, and how the flashes' noise moves that lead.

    The leads are in standard deviations, `(n_trials, n_rivals)`. The directions are unit vectors,
    `(n_trials, n_rivals, n_flashes)`.
    """
    lit, history = schedules
    factors = lit * weights[history]
    directions = factors[:, :1] - factors[:, 1:]
    directions /= np.sqrt(np.einsum("tkf,tkf->tk", directions, directions) + 1e-12)[..., None]
    means = np.where(lit[:, 0], model.target_means[history[:, 0]], model.nontarget_mean) + bias
    return (directions @ means[..., None])[..., 0] / model.spread, directions
