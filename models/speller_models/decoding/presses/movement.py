"""The effect of a press's own EEG on the classifier's scores.

A movement has potentials of its own. They fall in the epochs of the flashes just before the press,
which are also the flashes that the press itself speaks for. Left in, they would count a press
twice, and a stray one would seem to be borne out by the EEG.

They are the same whichever key is wanted. So their effect is measured on non-target flashes, for
each lag from the start of an epoch to a press, and subtracted from every score. Until a lag has
been measured, its scores count for less.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.shifts import N_LATENCIES, STEPS_A_SIDE

_EARLIEST_LAG = -0.4  # seconds. An earlier press's potentials have passed
_BIN_SECONDS = 0.025
_N_BINS = 48  # up to the end of the epoch
_NEAR_STEPS = np.array([-2, 0, 2])  # of latency, a bin apart
_N_WEIGHTS = 2  # the calibrated and the refitted


class Correction(NamedTuple):
    """What to subtract from a flash's scores, and what to add to their variance."""

    offsets: Floats  # (_N_WEIGHTS, N_SHIFTS)
    variance: float
    bins: Integers  # (n_presses, N_LATENCIES): each press's lag. `_N_BINS` stands for none


class CorrectedScores(NamedTuple):
    """One flash's scores after their correction."""

    correction: Correction
    scores: Floats  # (_N_WEIGHTS, N_SHIFTS)
    shift: int  # the likeliest


@dataclass(frozen=True, eq=False)
class MovementEffect:
    """For each bin of lags: the number of non-target scores that were seen, and their sums."""

    counts: Floats = field(default_factory=lambda: np.zeros(_N_BINS))
    sums: Floats = field(default_factory=lambda: np.zeros((_N_WEIGHTS, _N_BINS)))

    def __post_init__(self) -> None:
        shapes = self.counts.shape, self.sums.shape
        if shapes != ((_N_BINS,), (_N_WEIGHTS, _N_BINS)) or self.counts.min() < 0:
            raise ValueError("The effect of a press on the scores is out of range.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MovementEffect):
            return NotImplemented
        return np.array_equal(self.counts, other.counts) and np.array_equal(self.sums, other.sums)

    def correction(self, lags: Floats, step_seconds: float) -> Correction:
        """For an epoch with presses at these lags, scored at latencies `step_seconds` apart."""
        latencies = (np.arange(N_LATENCIES) - STEPS_A_SIDE) * step_seconds
        bins = np.floor((lags[:, None] - latencies - _EARLIEST_LAG) / _BIN_SECONDS).astype(np.int64)
        bins[(bins < 0) | (bins >= _N_BINS)] = _N_BINS
        bins = bins[(bins < _N_BINS).any(axis=1)]
        upright = self._means()[:, bins].sum(axis=1)
        variances = np.append(1 / self._precisions(), 0.0)[bins[:, STEPS_A_SIDE]]
        return Correction(np.hstack([upright, -upright]), float(variances.sum()), bins)

    def including(self, nontargets: Iterable[CorrectedScores]) -> "MovementEffect":
        """With the scores of more non-target flashes taken in."""
        means = self._means()
        counts = np.zeros(_N_BINS + 1)
        sums = np.zeros((_N_WEIGHTS, _N_BINS + 1))
        for correction, scores, shift in nontargets:
            # At latencies further off, the response to a target beside it would pass for movement.
            latencies = np.clip(shift % N_LATENCIES + _NEAR_STEPS, 0, N_LATENCIES - 1)
            left = scores[:, latencies] / len(correction.bins)  # shared among the epoch's presses
            for bins in correction.bins[:, latencies]:
                counts[bins] += 1
                sums[:, bins] += means[:, bins] + left
        counts = self.counts + counts[:-1]
        kept = tuning.RECENT_MOVEMENTS / np.maximum(counts, tuning.RECENT_MOVEMENTS)
        return MovementEffect(
            (kept * counts).round(2), (kept * (self.sums + sums[:, :-1])).round(2)
        )

    def _precisions(self) -> Floats:
        return self.counts + 1 / tuning.MOVEMENT_SIGMAS**2

    def _means(self) -> Floats:
        """`(_N_WEIGHTS, _N_BINS + 1)`, with a last column of zeros for no press."""
        return np.hstack([self.sums / self._precisions(), np.zeros((_N_WEIGHTS, 1))])
