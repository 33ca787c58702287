"""Sample numbers from times of arrival, which jitter, come in bunches and may run backwards.

A sample's latency is its timestamp less the time at which an even rate would put it. After a stall
the backlog arrives and the latency falls again, whereas lost samples raise it for good. So losses
show as steps in the minimum latency over a sliding window.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.time_axis import TimeAxis, check_every_time

_USUAL_RATES = np.array([100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_CATCHING_UP_SECONDS = 2.0  # samples that are late for longer than this follow a loss
LONGEST_GAP_SECONDS = 60.0  # a longer one is shortened to this
_MOST_RESETS = 3  # times that the clock may jump backwards
_MOST_LOST = 0.3  # the most by which losses may lengthen the mean period, as a share of it
_BRIEF_SECONDS = 0.25  # the shorter of the two windows over which jitter is measured
_SEARCHED_SECONDS = 300.0  # the part of a recording on which rates are tried
_CLOCK_ERROR = 0.002  # the most by which two clocks usually differ, as a share


@dataclass(frozen=True, eq=False)
class TimestampAxis(TimeAxis):
    """A time axis that follows the timestamps, which may drift against the samples or jump."""

    times: Floats  # of `samples`, without their jitter

    @property
    def end(self) -> float:
        return float(self.times[-1])

    def sample_at(self, time: float) -> int:
        beyond = time - min(max(time, self.start), self.end)
        return round(float(np.interp(time, self.times, self.samples)) + beyond * self.rate)


def has_jitter(times: Floats) -> bool:
    """Whether over 1% of the steps between these times, in seconds, are short or go backwards.

    Lost samples only lengthen a step, and rounding to milliseconds shortens it by one at most.
    """
    steps = np.diff(times)
    usual = float(np.median(steps))
    is_rounded = np.abs(steps * 1000 - np.rint(steps * 1000)).max() < 0.01
    shortest = usual - max(usual / 4, 0.00101 * is_rounded)
    return bool((steps <= max(0.0, shortest)).mean() > 0.01)


def rows_from_times(
    path: Path, times: Floats, stated: float | None = None
) -> tuple[Integers, float]:
    """Each timestamp's sample number, skipping lost samples, and the measured rate in Hz.

    `times` is in seconds, and `stated` is the rate that the file claims. A rate within 1% of a
    usual one is rounded to it.
    """
    check_every_time(path, times)
    steps = np.diff(times)
    if len(times) < 10 or (steps < -1).sum() > _MOST_RESETS:
        raise InputError(
            f"{path} is too short, or its times are out of order. Export it again, "
            "without sorting its rows."
        )
    usual = np.abs(steps - np.median(steps)) < 0.6 * np.median(steps)
    is_steady = usual.mean() > 0.9 and not has_jitter(times)
    without_gaps = np.abs(steps) < _CATCHING_UP_SECONDS / 2
    mean = float(steps[without_gaps].mean()) if without_gaps.any() else float(np.median(steps))
    period = float(steps[usual].mean()) if is_steady else mean
    if not period > 1e-6:
        raise InputError(
            f"{path} has times too coarse to give a rate. Export it with all decimals."
        )
    elapsed = _elapsed(steps, period)
    if is_steady:
        rows, period = _fit_rows(elapsed, period, is_steady=True)
        if _is_usual(period, stated) or rows[-1] < len(rows):
            return rows, _rounded_rate(period)
    # Packets that each wait a little less for the radio than the last, until one waits a whole
    # turn, look like a steady and faster rate with losses. Only the rate tells the two apart.
    late_rows, late_period = _fit_rows(elapsed, _first_period(elapsed, mean, stated), False)
    if not is_steady or _is_usual(late_period, stated):
        rows, period = late_rows, late_period
    return rows, _rounded_rate(period)


def axis_of(times: Floats, rows: Integers, rate: float) -> TimestampAxis:
    """A time axis from the timestamps, with their jitter removed.

    It follows the minimum latency nearby, so a loss that was not detected moves no later marker.
    """
    smooth = np.empty(len(times))
    window = _window_length(1 / rate, len(times))
    for part in np.split(np.arange(len(times)), np.flatnonzero(np.diff(rows) > rate / 10) + 1):
        since = rows[part] - rows[part[0]]
        latency = _without_dips(times[part] - times[part[0]] - since / rate, window)
        floor = _sliding_minimum(latency, window)[: max(1, len(latency) - window + 1)]
        # The greatest minimum of any window that holds the sample: a loss raises it, a stall not.
        under = -_sliding_minimum(-np.pad(floor, window - 1, "edge"), window)[: len(latency)]
        smooth[part] = times[part[0]] + since / rate + under + np.median(latency - under)
    return TimestampAxis(float(smooth[0]), rate, rows, np.maximum.accumulate(smooth))


def _elapsed(steps: Floats, period: float) -> Floats:
    """The seconds since the first sample, without the clock's resets and the longest gaps."""
    steps = steps.copy()
    reach = _window_length(period, len(steps))
    for place in np.flatnonzero(steps < -1):
        nearby = steps[max(0, place - reach) : place + reach]
        nearby[np.abs(nearby + steps[place]) < 0.1] = period  # the jump that this one undoes
        steps[place] = period
    return np.concatenate([[0.0], steps.clip(max=LONGEST_GAP_SECONDS).cumsum()])


def _first_period(elapsed: Floats, mean: float, stated: float | None) -> float:
    """The period from which to start, since losses that come often would pass for a slower rate.

    It is the stated one, or else one at which the minimum latency is clearly more level than at
    the `mean` period. The usual rates are tried first.
    """
    if stated and 1 < mean * stated < 1 + _MOST_LOST:
        return 1 / stated
    start = elapsed[: round(_SEARCHED_SECONDS / mean)]

    def unevenness(period: float) -> float:
        latency = start - period * np.arange(len(start))
        return min(_least_slope(latency, mean, seconds) for seconds in (0.5, _CATCHING_UP_SECONDS))

    usual = [1 / rate for rate in _USUAL_RATES.tolist() if 1 < mean * rate < 1 + _MOST_LOST]
    others = [] if _is_usual(mean, stated) else (mean / np.linspace(1, 1 + _MOST_LOST, 61)).tolist()
    for periods in (usual, others):
        best = min(periods, key=unevenness, default=mean)
        if unevenness(best) < unevenness(mean) / 2:
            return best
    return mean


def _least_slope(latency: Floats, period: float, seconds: float) -> float:
    """The lower quartile of the minimum latency's slope, between stretches of that many seconds."""
    changes = np.diff(_minima(latency, seconds / period))
    return float(np.quantile(np.abs(changes), 0.25)) / seconds if len(changes) > 8 else np.inf


def _fit_rows(elapsed: Floats, period: float, is_steady: bool) -> tuple[Integers, float]:
    """Each sample's number, and the period in seconds, from a first estimate of that."""
    count = np.arange(len(elapsed))
    lost = np.zeros(len(elapsed))
    for _ in range(3):  # the estimates of the period and of the losses depend on each other
        lost = _seconds_lost(elapsed, period, is_steady)
        period = max(0.0, float(np.polyfit(count, elapsed - lost.cumsum(), 1)[0])) or period
    return count + np.rint(lost / period).cumsum().astype(np.int64), period


def _is_usual(period: float, stated: float | None) -> bool:
    return bool(np.abs(np.append(_USUAL_RATES, stated or 0) * period - 1).min() < _CLOCK_ERROR)


def _rounded_rate(period: float) -> float:
    nearest = _USUAL_RATES[np.abs(_USUAL_RATES * period - 1).argmin()]
    return float(nearest) if abs(nearest * period - 1) < 0.01 else round(1 / period, 3)


def _seconds_lost(elapsed: Floats, period: float, is_steady: bool) -> Floats:
    """The seconds lost before each sample, from the steps in the minimum latency."""
    window = _window_length(period, len(elapsed))
    measured = elapsed - period * np.arange(len(elapsed))
    latency = _without_dips(measured, window)
    floor = _sliding_minimum(latency, window)
    jitter = 0.0
    usual_delay = 0.0
    if not is_steady:
        jitter = min(_latency_jitter(measured, n) for n in (window, _BRIEF_SECONDS / period))
        ends_bunch = np.diff(latency, append=np.inf) >= 0
        usual_delay = float(np.quantile((latency - floor)[ends_bunch], 0.99))
    end = -2 if is_steady else -1 - window // 2  # the last ones have no time to catch up
    rises = np.diff(floor[:end], prepend=floor[0])
    places = np.flatnonzero(rises > max(1.5 * period, 8 * jitter))
    # Samples that were merely late just before a loss had no time to catch up either.
    is_before_loss = np.diff(places, append=np.inf) < window / 2
    is_delay = is_before_loss & (rises[places] < usual_delay)
    lost = np.zeros(len(latency))
    last = 0
    level = np.inf  # the minimum latency before the loss
    for place, only_late in zip(places.tolist(), is_delay, strict=True):
        level = min(level, latency[max(last, place - window) : place].min())
        last = place
        if not only_late:
            lost[place] = floor[place] - level
            level = np.inf
    return lost


def _without_dips(latency: Floats, window: int) -> Floats:
    """Raise the latency of stray early timestamps, or the return from each would be a loss.

    A running median of the minima removes a dip, and leaves a step as it is.
    """
    stretch = window // 2
    minima = np.pad(np.pad(_minima(latency, stretch), (2, 0), "edge"), (0, 2), "reflect")
    lowest = np.median(np.lib.stride_tricks.sliding_window_view(minima, 5), axis=1)
    raised: Floats = np.maximum(latency, lowest.repeat(stretch)[: len(latency)])
    return raised


def _minima(values: Floats, stretch: float) -> Floats:
    """The minimum of each stretch of that many values."""
    return np.minimum.reduceat(values, np.arange(0, len(values), math.ceil(stretch)))


def _window_length(period: float, n_samples: int) -> int:
    """The number of samples within which a stall's backlog arrives, as a power of two."""
    return 1 << math.ceil(math.log2(max(2, min(_CATCHING_UP_SECONDS / period, n_samples // 3))))


def _sliding_minimum(values: Floats, window: int) -> Floats:
    """The minimum of the `window` values that start at each one. That is a power of two."""
    minimum = values.copy()
    for step in 1 << np.arange(window.bit_length() - 1):
        minimum[:-step] = np.minimum(minimum[:-step], minimum[step:])
    return minimum


def _latency_jitter(latency: Floats, stretch: float) -> float:
    """How much the minimum latency usually changes from one stretch of samples to the next."""
    changes = np.diff(_minima(latency, stretch))
    return float(np.median(np.abs(changes - np.median(changes)))) if len(changes) > 2 else np.inf
