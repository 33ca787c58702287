"""From a classifier's output to a log-likelihood ratio, target against non-target."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers

LONGEST_HISTORY = 9  # flashes since a key was last lit; a response has recovered by then
# The variance of a response's size from flash to flash, as a share of its square. On the public
# training recordings, 0 and 0.25 were both slower.
_RESPONSE_VARIANCE = 0.12
_STRONGEST = 8.0  # the largest log ratio of one flash, so that an outlier cannot outvote the rest
_REPORTED_ZERO = 0.4  # of the way from the non-targets' mean to the targets'


class Score(NamedTuple):
    """How much one epoch looks like a target, in σ of the calibration's non-targets."""

    value: float  # for a non-target: mean 0, and variance `noise`
    noise: float  # 1 is usual; blinks, pops, lost samples and failed electrodes raise it
    reported: float  # both in one number: above 0 for a likely target, near 0 when unsure


@dataclass(frozen=True, eq=False)
class LinearEvidence:
    """Citi et al. 2010: the log ratio is a line in the score, one for each history."""

    slopes: Floats
    intercepts: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The distributions of targets' and non-targets' scores, as cross-validation found them.

    Both are normal. A target's is wider, and its mean depends on its *history*: the number of
    other flashes since its key was last lit.
    """

    nontarget_mean: float  # of the classifier's output
    spread: float  # the σ of its output for non-targets
    separation: float  # d′
    target_means: Floats  # (LONGEST_HISTORY + 1,)
    lines: LinearEvidence | None = None  # used instead, if given

    def __post_init__(self) -> None:
        tables = [self.target_means, *(vars(self.lines).values() if self.lines else ())]
        if self.spread <= 0 or {table.shape for table in tables} != {(LONGEST_HISTORY + 1,)}:
            raise ValueError("The scores' spread or their history weights are out of range.")

    def score(self, output: float, noise: float, kept: float = 1.0) -> Score:
        """A classifier's output as a score.

        `kept` is the share of the response that the working electrodes carry.
        """
        return self.scored((output - self.nontarget_mean) / self.spread / kept, noise / kept)

    def scored(self, value: float, noise: float) -> Score:
        """A score from a value that is already in σ."""
        return Score(value, noise, (value - _REPORTED_ZERO * self.separation) / noise)

    def sigmas_above_target(self, value: float, variance: float) -> float:
        """A score's z-value among fully recovered targets. `variance` is a non-target's."""
        mean = float(self.target_means[LONGEST_HISTORY])
        return (value - mean) / math.sqrt(_target_variance(mean, variance))

    def log_ratios(self, value: float | Floats, noise: float | Floats, history: Integers) -> Floats:
        """The log of how much likelier the score is for a target than for a non-target."""
        if self.lines:
            ratios = (self.lines.slopes[history] * value + self.lines.intercepts[history]) / noise
        else:
            mean = self.target_means[history]
            variance = _target_variance(mean, noise)
            value = np.maximum(value, -2 * noise)  # or the wider curve would win far below too
            ratios = (
                value**2 / noise - (value - mean) ** 2 / variance - np.log(variance / noise)
            ) / 2
        bounded: Floats = np.maximum(np.minimum(ratios, _STRONGEST), -_STRONGEST)
        return bounded


def _target_variance(mean: float | Floats, nontarget_variance: float | Floats) -> float | Floats:
    """The variance of a target's score: the noise's, and that of the response's own size."""
    return nontarget_variance + _RESPONSE_VARIANCE * mean * mean
