"""Artefact handling: interpolating failed electrodes, clipping, and gauging an epoch's noise."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.epochs import Epoch
from speller_models.linear import CLIP_LIMIT
from speller_models.median import median

CLIP_SIGMAS = 4.0
WHITENING_BITS = 24  # fractional bits of the whitening matrix
_WHITE_LIMIT = 1 << 20
QUIETEST = 0.8  # the floor of the noise level: a quiet epoch is hardly more informative
_FAILED_AMPLITUDE = (
    1.5  # a channel whose mean amplitude is this many times its clipping level has failed
)
_INTERPOLATION_BITS = 12  # fractional bits of the interpolation matrix
_LEAST_KEPT = 0.25


class Cleaned(NamedTuple):
    """An epoch with its failed channels interpolated and its samples clipped."""

    counts: Integers  # (n_points, n_channels)
    noise: float  # `power` with a floor, and raised for samples that were lost
    kept: float  # the share of the response that the working channels still carry
    power: float  # after whitening, relative to a usual epoch


@dataclass(frozen=True, eq=False)
class ArtefactGuard:
    """The calibration's channel statistics, for cleaning epochs and measuring their noise."""

    clip: Integers  # (n_channels,), counts
    whitening: Integers  # (n_channels, n_channels), with WHITENING_BITS after the point
    usual_power: float  # of a whitened epoch
    background: Floats  # (n_channels, n_channels): the covariance of the clipped epochs
    response: Floats  # the same, of the difference between targets and non-targets

    def __post_init__(self) -> None:
        shapes = {matrix.shape for matrix in (self.whitening, self.background, self.response)}
        if self.clip.ndim != 1 or shapes != {self.clip.shape * 2}:
            raise ValueError("The channels' statistics do not fit together.")
        in_range = self.clip.min() >= 1 and self.clip.max() <= CLIP_LIMIT and self.usual_power > 0
        if not in_range or np.abs(self.whitening.astype(np.float64)).sum(axis=0).max() >= 2.0**40:
            raise ValueError("The clipping levels are out of range.")
        np.linalg.cholesky(self.background)  # its error is a ValueError

    @property
    def n_spare(self) -> int:
        """How many electrodes may fail before scores stop."""
        return (len(self.clip) + 1) // 4

    def clean(self, epoch: Epoch, quietest: float = QUIETEST) -> Cleaned | None:
        """Interpolate failed channels, clip the epoch, and measure its noise.

        None if too many electrodes have failed, or too little of the response is left.
        """
        counts = within(epoch.counts, CLIP_LIMIT)
        kept = 1.0
        n_channels = len(self.clip)
        failed = epoch.stuck | (
            np.abs(counts).sum(axis=0) > _FAILED_AMPLITUDE * len(counts) * self.clip
        )
        if np.count_nonzero(failed) > self.n_spare:  # a movement, which the noise level will show
            failed = epoch.stuck
        n_failed = int(np.count_nonzero(failed))
        if n_failed:
            if n_failed > self.n_spare:
                return None
            interpolation, kept = _interpolation(self, tuple(failed.tolist()))
            if kept < _LEAST_KEPT:
                return None
            counts = within(counts @ interpolation >> _INTERPOLATION_BITS, CLIP_LIMIT)
        size = float(power(counts, self.whitening) / self.usual_power)
        noise = max(size, quietest) * n_channels / (n_channels - n_failed)
        noise *= 1 + epoch.bridged  # a filled gap lacks its response, yet looks no noisier
        relative_power = size * n_channels / (n_channels - n_failed)
        return Cleaned(self.clipped(counts), noise, kept, relative_power)

    def clipped(self, counts: Integers) -> Integers:
        return within(counts, self.clip)

    def noise(self, counts: Integers) -> Floats:
        """Each epoch's whitened power relative to the usual, and at least QUIETEST.

        `counts` is `(..., n_points, n_channels)`, within CLIP_LIMIT.
        """
        levels: Floats = np.maximum(power(counts, self.whitening) / self.usual_power, QUIETEST)
        return levels


def robust_sigma(samples: Integers) -> Floats:
    """Each channel's standard deviation, from the median absolute value of zero-mean samples.

    `samples` is `(n_samples, n_channels)`. Blinks and electrode pops hardly affect it.
    """
    return np.asarray(1.4826 * median(np.abs(samples)))


def background_of(samples: Integers, limit: Integers | Floats) -> Floats:
    """The covariance of `(n_samples, n_channels)` once clipped, regularised so that it inverts."""
    clipped = np.clip(samples, -limit, limit).astype(np.float64)
    covariance = clipped.T @ clipped / len(clipped)
    return np.asarray(covariance + np.diag(0.01 * covariance.diagonal() + 1))


def power(counts: Integers, whitening: Integers) -> Integers:
    """Each epoch's sum of squares after spatial whitening, from `(..., n_points, n_channels)`."""
    white = within(counts @ whitening >> WHITENING_BITS, _WHITE_LIMIT)
    total: Integers = (white * white).sum(axis=(-2, -1))
    return total


def within(counts: Integers, limit: Integers | int) -> Integers:
    """`counts` clipped to ±`limit`."""
    bounded: Integers = np.maximum(np.minimum(counts, limit), -limit)  # np.clip is far slower
    return bounded


@lru_cache(maxsize=32)
def _interpolation(guard: ArtefactGuard, failed: tuple[bool, ...]) -> tuple[Integers, float]:
    """A matrix that predicts the failed channels from the rest, and the share of response left."""
    live = ~np.array(failed)
    among_live = np.ix_(live, live)
    matrix = np.zeros_like(guard.background)
    matrix[live] = np.linalg.solve(guard.background[among_live], guard.background[live])
    whole = np.trace(np.linalg.solve(guard.background, guard.response))
    left = np.trace(np.linalg.solve(guard.background[among_live], guard.response[among_live]))
    # Rounded, so that a different LAPACK does not change a score.
    kept = round(float(left / whole), 2) if whole > 0 else 1.0
    return np.rint(matrix * (1 << _INTERPOLATION_BITS)).astype(np.int64), kept
