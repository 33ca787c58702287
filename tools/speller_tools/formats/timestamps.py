"""Sample numbers from times of arrival, which come late and in bursts, and from counters.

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
from speller_runtime.recordings.plain_reader import check_size
from speller_runtime.recordings.time_axis import TimeAxis

_USUAL_RATES = np.array([100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_CATCHING_UP_SECONDS = 2.0  # samples that are late for longer than this follow a loss
LONGEST_GAP_SECONDS = 60.0  # a longer one is shortened to this
_MOST_RESETS = 3  # times that the clock may jump backwards
_MOST_LOST = 0.3  # the most by which losses may lengthen the mean period, as a share of it
_BRIEF_SECONDS = 0.25  # the shorter of the two windows over which jitter is measured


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


def rows_from_times(
    path: Path, times: Floats, stated: float | None = None
) -> tuple[Integers, float]:
    """Each timestamp's sample number, skipping lost samples, and the measured rate in Hz.

    `times` is in seconds, and `stated` is the rate that the file claims. A rate within 1% of a
    usual one is rounded to it.
    """
    steps = np.diff(times)
    if len(times) < 10 or not np.isfinite(times).all() or (steps < -1).sum() > _MOST_RESETS:
        raise InputError(
            f"{path} is too short, or its times are missing or out of order. Export it again, "
            "without sorting its rows."
        )
    usual = np.abs(steps - np.median(steps)) < 0.6 * np.median(steps)
    is_steady = bool(usual.mean() > 0.9 and (steps > 0).mean() > 0.99)  # and not in bunches
    without_gaps = usual if is_steady else np.abs(steps) < _CATCHING_UP_SECONDS / 2
    period = float(steps[without_gaps].mean()) if without_gaps.any() else float(np.median(steps))
    if not period > 1e-6:
        raise InputError(
            f"{path} has times too coarse to give a rate. Export it with all decimals."
        )
    if stated and not is_steady and 1 < period * stated < 1 + _MOST_LOST:
        period = 1 / stated  # or losses that come often would pass for a slower rate
    steps = np.where(steps < -1, period, steps.clip(max=LONGEST_GAP_SECONDS))
    elapsed = np.r_[0, steps.cumsum()]
    lost = np.zeros(len(times))
    for _ in range(3):  # the estimates of the period and of the losses depend on each other
        lost = _seconds_lost(elapsed, period, is_steady)
        period = _slope(elapsed - lost.cumsum()) or period
    rows = np.arange(len(times)) + np.rint(lost / period).cumsum().astype(np.int64)
    nearest = _USUAL_RATES[np.abs(_USUAL_RATES * period - 1).argmin()]
    return rows, float(nearest) if abs(nearest * period - 1) < 0.01 else round(1 / period, 3)


def rows_from_counter(counter: Floats, by_time: Integers) -> Integers:
    """Sample numbers from a counter that wraps, or `by_time` if it is no regular counter.

    The counter says exactly how many samples were lost, but for whole wraps, which the sample
    numbers from the timestamps (`by_time`) supply.
    """
    steps = np.diff(counter)
    usual = float(np.median(steps))
    if usual not in (1, 2) or (steps == usual).mean() < 0.9 or not np.isfinite(counter).all():
        return by_time
    period = int(np.ptp(counter)) + int(usual)
    counted = np.maximum(1, steps % period // usual)
    cycle = period // usual
    wraps = np.maximum(0, np.rint((np.diff(by_time) - counted) / cycle))
    return np.array([0, *(counted + wraps * cycle).cumsum()], np.int64)


def axis_of(times: Floats, rows: Integers, rate: float) -> TimestampAxis:
    """A time axis from the timestamps, with their jitter removed.

    It follows the minimum latency nearby, so a loss that was not detected moves no later marker.
    """
    smooth = np.empty(len(times))
    window = _window_length(1 / rate, len(times))
    for part in np.split(np.arange(len(times)), np.flatnonzero(np.diff(rows) > rate / 10) + 1):
        since = rows[part] - rows[part[0]]
        latency = times[part] - times[part[0]] - since / rate
        floor = _sliding_minimum(latency, window)[: max(1, len(latency) - window + 1)]
        # The greatest minimum of any window that holds the sample: a loss raises it, a stall not.
        under = -_sliding_minimum(-np.pad(floor, window - 1, "edge"), window)[: len(latency)]
        smooth[part] = times[part[0]] + since / rate + under + np.median(latency - under)
    return TimestampAxis(float(smooth[0]), rate, rows, np.maximum.accumulate(smooth))


def with_nan_gaps(path: Path, rows: Integers, values: Floats) -> Floats:
    """`values` placed at their sample numbers (`rows`), with NaN for the samples between."""
    if rows[-1] >= 50 * len(rows):
        raise InputError(
            f"{path} is nearly all gaps, by its times or its counter. Export it again, with "
            "every sample."
        )
    check_size(path, int(rows[-1]) + 1, values.shape[1])
    complete = np.full((rows[-1] + 1, values.shape[1]), np.nan)
    complete[rows] = values
    return complete


def _slope(elapsed: Floats) -> float:
    return max(0.0, float(np.polyfit(np.arange(len(elapsed)), elapsed, 1)[0]))


def _seconds_lost(elapsed: Floats, period: float, is_steady: bool) -> Floats:
    """The seconds lost before each sample, from the steps in the minimum latency."""
    latency = elapsed - period * np.arange(len(elapsed))
    window = _window_length(period, len(latency))
    floor = _sliding_minimum(latency, window)
    jitter = 0.0
    if not is_steady:
        jitter = min(_latency_jitter(latency, n) for n in (window, _BRIEF_SECONDS / period))
    lost = np.zeros(len(latency))
    last = 0
    end = -2 if is_steady else -1 - window // 2  # the last ones have no time to catch up
    for place in np.flatnonzero(np.diff(floor[:end]) > max(1.5 * period, 8 * jitter)) + 1:
        lost[place] = floor[place] - latency[max(last, place - window) : place].min()
        last = int(place)
    return lost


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
    changes = np.diff(np.minimum.reduceat(latency, np.arange(0, len(latency), math.ceil(stretch))))
    return float(np.median(np.abs(changes - np.median(changes)))) if len(changes) > 2 else np.inf
