"""Artefact handling: interpolating failed electrodes, clipping, and gauging an epoch's noise."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.epochs import Epoch
from speller_models.linear import CLIP_LIMIT

CLIP_SIGMAS = 4.0
WHITENING_BITS = 24
_WHITE_LIMIT = 1 << 20
QUIETEST = 0.8  # a quiet epoch is hardly more telling than a usual one
_WILD = 1.5  # a channel whose mean size is this many times its clipping level has failed
_BRIDGE_BITS = 12
_LEAST_KEPT = 0.25


class Cleaned(NamedTuple):
    counts: Integers
    noise: float
    kept: float  # the share of the response that is left
    power: float  # against the usual


@dataclass(frozen=True, eq=False)
class ArtefactGuard:
    clip: Integers  # (n_channels,), counts
    whitening: Integers  # (n_channels, n_channels), with WHITENING_BITS after the point
    usual_power: float  # of a whitened epoch
    background: Floats  # (n_channels, n_channels): the covariance of the clipped epochs
    response: Floats  # the same of the difference between targets and non-targets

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
        """None if too many electrodes have failed, or too little of the response is left."""
        counts, kept, n_channels = within(epoch.counts, CLIP_LIMIT), 1.0, len(self.clip)
        failed = epoch.stuck | (np.abs(counts).sum(axis=0) > _WILD * len(counts) * self.clip)
        if np.count_nonzero(failed) > self.n_spare:  # a movement, which the noise level will show
            failed = epoch.stuck
        if n_failed := int(np.count_nonzero(failed)):
            if n_failed > self.n_spare:
                return None
            bridge, kept = _bridge(self, tuple(failed.tolist()))
            if kept < _LEAST_KEPT:
                return None
            counts = within(counts @ bridge >> _BRIDGE_BITS, CLIP_LIMIT)
        size = float(power(counts, self.whitening) / self.usual_power)
        noise = max(size, quietest) * n_channels / (n_channels - n_failed)
        noise *= 1 + epoch.bridged  # a filled gap lacks its response, yet looks no noisier
        return Cleaned(
            self.clipped(counts), noise, kept, size * n_channels / (n_channels - n_failed)
        )

    def clipped(self, counts: Integers) -> Integers:
        return within(counts, self.clip)

    def noise(self, counts: Integers) -> Floats:
        """Power against the usual, of `(..., n_points, n_channels)` within CLIP_LIMIT."""
        levels: Floats = np.maximum(power(counts, self.whitening) / self.usual_power, QUIETEST)
        return levels


def robust_sigma(samples: Integers) -> Floats:
    """Each channel's spread, from `(n_samples, n_channels)`, with blinks and pops left out."""
    return np.asarray(1.4826 * np.median(np.abs(samples), axis=0))


def background_of(samples: Integers, limit: Integers | Floats) -> Floats:
    """The covariance of `(n_samples, n_channels)` once clipped, made safe to invert."""
    clipped = np.clip(samples, -limit, limit).astype(np.float64)
    covariance = clipped.T @ clipped / len(clipped)
    return np.asarray(covariance + np.diag(0.01 * covariance.diagonal() + 1))


def power(counts: Integers, whitening: Integers) -> Integers:
    white = within(counts @ whitening >> WHITENING_BITS, _WHITE_LIMIT)
    total: Integers = (white * white).sum(axis=(-2, -1))
    return total


def within(counts: Integers, limit: Integers | int) -> Integers:
    bounded: Integers = np.maximum(np.minimum(counts, limit), -limit)  # np.clip is far slower
    return bounded


@lru_cache(maxsize=32)
def _bridge(guard: ArtefactGuard, failed: tuple[bool, ...]) -> tuple[Integers, float]:
    """A matrix that predicts the failed channels from the rest, and the response that is left."""
    live = ~np.array(failed)
    among_live = np.ix_(live, live)
    matrix = np.zeros_like(guard.background)
    matrix[live] = np.linalg.solve(guard.background[among_live], guard.background[live])
    whole = np.trace(np.linalg.solve(guard.background, guard.response))
    left = np.trace(np.linalg.solve(guard.background[among_live], guard.response[among_live]))
    # Rounded, so that a different LAPACK does not change a score.
    kept = round(float(left / whole), 2) if whole > 0 else 1.0
    return np.rint(matrix * (1 << _BRIDGE_BITS)).astype(np.int64), kept
