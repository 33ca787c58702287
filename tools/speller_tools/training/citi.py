"""Citi, Poli and Cinel 2010: weights by history, fitted through a model of the accuracy."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from speller_models.arrays import Flags, Floats, Integers
from speller_models.likelihood import LONGEST_HISTORY
from speller_tools.training.histories import HISTORIES, histories

_KNOTS = (0, 4, LONGEST_HISTORY)
_SIDE = 6
_N_SCHEDULES = 1500


class ScoreModel(NamedTuple):
    """Scores are normal, with one spread."""

    target_means: Floats  # α, by history
    nontarget_mean: float  # β
    spread: float  # σ


def accuracy(
    model: ScoreModel, sequences: int, weights: Floats | None = None, bias: float = 0.0
) -> float:
    """Of a 6×6 speller in which a key's total sums `weights[h] × (score + bias)`.

    The target must beat the five other keys of its row, and likewise of its column. Its margins
    over them are taken as jointly normal, with moments averaged over the orders of the flashes.
    """
    lit, history = _row_schedules(sequences)
    factors = lit * (1.0 if weights is None else weights[history])
    differences = factors[:, :1] - factors[:, 1:]
    means = np.where(lit[:, 0], model.target_means[history[:, 0]], model.nontarget_mean) + bias
    margins = np.einsum("skf,sf->sk", differences, means)
    noise = np.einsum("skf,slf->kl", differences, differences) / len(lit) * model.spread**2
    covariance = np.cov(margins.T) + noise
    variance = covariance.diagonal().mean()
    shared = max(0.0, (covariance.sum() - covariance.trace()) / (_SIDE - 1) / (_SIDE - 2))
    return _both_lines(margins.mean(), shared, variance)


def plain_accuracy(separation: float, sequences: int) -> float:
    """Without history effects it needs only d′."""
    return _both_lines(separation * math.sqrt(sequences), 1, 2)


def _both_lines(margin: float, shared: float, variance: float) -> float:
    x, mass = np.polynomial.hermite_e.hermegauss(41)
    beats = special.ndtr((margin + math.sqrt(shared) * x) / math.sqrt(variance - shared))
    return float(beats ** (_SIDE - 1) @ mass / mass.sum()) ** 2


def fit_weights(model: ScoreModel, sequences: int = 5) -> tuple[Floats, float]:
    """The spline and the bias with the best modelled accuracy. The last knot is held at 1."""

    def spline(parameters: Floats) -> Floats:
        return np.array(np.interp(HISTORIES, _KNOTS, [*np.maximum(parameters[:2], 0), 1.0]))

    def log_error(parameters: Floats) -> float:
        return math.log(
            max(1e-15, 1 - accuracy(model, sequences, spline(parameters), parameters[2]))
        )

    start = [0.7, 0.9, -(model.target_means.mean() + model.nontarget_mean) / 2]
    best = optimize.minimize(log_error, start, method="Nelder-Mead", options={"maxfev": 80}).x
    return spline(best), float(best[2])


@cache
def _row_schedules(sequences: int) -> tuple[Flags, Integers]:
    """`(n_schedules, 6, n_flashes)` for the keys of the target's row, the target first."""
    lines = np.tile(np.arange(2 * _SIDE), (_N_SCHEDULES, sequences, 1))
    order = np.random.default_rng(0).permuted(lines, axis=2).reshape(_N_SCHEDULES, 1, -1)
    lit = (order == 0) | (order == _SIDE + np.arange(_SIDE)[:, None])
    return lit, histories(lit)
