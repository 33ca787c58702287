"""Checking a binary file's stated layout against its samples.

Multiplexed channels make the stream of values repeat itself, with a period of the number of
channels. That shows in two ways. Each place in the period has its own level, size and difference
from the next. And each value is like the one a period later, so the autocorrelation has sharp
peaks. Channels of like white noise show neither, and then nothing is confirmed or contradicted.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller_models.arrays import Floats

_N_STRETCHES = 7  # the median of several, so that no artifact decides
_STRETCH_VALUES = 1 << 14
_FEWEST_VALUES = 2000
_LEAST_STRENGTH = 0.02
_HUM_HERTZ = (50, 60, 100, 120, 200, 240)
_LEAST_SHARE = 0.005


class Interleaving:
    """What a stream of values shows of how its channels are interleaved.

    `n_stated` is the number of channels that the file's header gives.
    """

    def __init__(self, stream: NDArray[Any], n_stated: int) -> None:
        self._n_stated = n_stated
        length = min(len(stream), max(_STRETCH_VALUES, 200 * n_stated))
        starts = np.linspace(0, len(stream) - length, _N_STRETCHES).astype(int)
        starts -= starts % n_stated
        self._stretches = [np.nan_to_num(stream[at : at + length].astype(float)) for at in starts]
        periods = range(2, 2 * n_stated + 33)
        self._strengths: dict[int, float] = {}  # of the repetition, by period
        self._by_place: dict[int, float] = {}  # the part of that which the places' traits give
        if length >= max(_FEWEST_VALUES, 50 * n_stated):
            measures = [_repetition(each, periods) for each in self._stretches]
            by_place, peaks = np.median(measures, axis=0)
            self._by_place = dict(zip(periods, by_place.tolist(), strict=True))
            self._strengths = dict(zip(periods, (by_place + peaks).tolist(), strict=True))

    def is_confirmed(self) -> bool:
        """Whether the stream repeats at the stated number of channels, and at no divisor of it."""
        n = self._n_stated
        rivals = (strength for k, strength in self._strengths.items() if k % n)
        return self._strengths.get(n, 0.0) > max(_LEAST_STRENGTH, 1.1 * max(rivals, default=0.0))

    def other_count(self) -> int | None:
        """The number of multiplexed channels that fits far better than the stated one, if any."""
        n = self._n_stated
        others = {k: strength for k, strength in self._strengths.items() if k % n}
        if not others or self._is_a_period(rival=max(others, key=others.__getitem__)):
            others = {}
        if n > 1 and self._strengths and self._step(2 * n) < 0.8 * self._step(n):
            others[2 * n] = self._strengths[2 * n]
        best = max(others.values(), default=0.0)
        if best < _LEAST_STRENGTH or self._strengths.get(n, 0.0) > 0.65 * best:
            return None
        return min(period for period, strength in others.items() if strength > 0.8 * best)

    def looks_vectorized(self) -> bool:
        """Whether values are nearer to their neighbours than to the next of their supposed channel.

        Close electrodes do that too, but not from the last of one frame to the first of the next.
        """
        n = self._n_stated
        if not self._strengths or self._is_a_period(rival=1):
            return False
        return max(self._step(1, place) for place in range(n)) < 0.9 * self._step(n)

    def looks_multiplexed(self, rate: float) -> bool:
        """Whether the stream repeats at the stated number of channels, where hum would not."""
        cycles = (Fraction(hertz / rate) for hertz in _HUM_HERTZ)  # in a sample
        nearest = {each: each.limit_denominator(self._n_stated) for each in cycles}
        hum_periods = {
            near.denominator for each, near in nearest.items() if abs(near - each) < 1e-3
        }
        return self.is_confirmed() and self._n_stated not in hum_periods

    def _is_a_period(self, rival: int) -> bool:
        """Whether the stream repeats at the stated count, though hum may repeat more strongly.

        Then its places explain what no divisor's do, or else values are most alike at that lag.
        """
        n = self._n_stated
        divisors = (share for k, share in self._by_place.items() if k < n and n % k == 0)
        if n == 1 or self._by_place[n] > max(divisors, default=0.0) + _LEAST_SHARE:
            return True
        return self._step(n) < 0.9 * min(map(self._step, (n - 1, n + 1, rival)))

    def _step(self, lag: int, place: int | None = None) -> float:
        """The typical change over `lag` values, from any place in a frame or from one."""
        chosen = slice(None) if place is None else slice(place, None, self._n_stated)
        changes = (np.abs(each[lag:] - each[:-lag])[chosen] for each in self._stretches)
        return float(np.median([each.mean() for each in changes]))


def _repetition(values: Floats, periods: range) -> tuple[list[float], list[float]]:
    """For each period, the variance that its places explain, and the autocorrelation's peak.

    Chance gives about 0 for both.
    """
    levels = _standard_ranks(values)
    features = levels, _standard_ranks(np.abs(levels)), _standard_ranks(np.abs(np.diff(values)))
    spectrum = np.abs(np.fft.rfft(levels, 2 * len(levels))) ** 2
    correlation = np.fft.irfft(spectrum)[: 6 * periods.stop] / len(levels)
    by_place = [sum(_explained(each, period) for each in features) for period in periods]
    return by_place, [_peak(correlation, period) for period in periods]


def _standard_ranks(values: Floats) -> Floats:
    """Each value's rank, scaled to a mean of 0 and a variance of 1. Equal values share theirs."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2)[places]
    return np.asarray((ranks - ranks.mean()) / (ranks.std() or 1))


def _explained(feature: Floats, period: int) -> float:
    """The share of the variance that the place in the period explains, beyond chance."""
    frames = feature[: len(feature) // period * period].reshape(-1, period)
    return float(frames.mean(axis=0).var() - (period - 1) / frames.size)


def _peak(correlation: Floats, period: int) -> float:
    """How far the autocorrelation at the multiples of `period` stands above its neighbours."""
    lags = np.arange(period, len(correlation) - 1, period)
    return float((correlation[lags] - (correlation[lags - 1] + correlation[lags + 1]) / 2).mean())
