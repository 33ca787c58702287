"""Sample numbers from times of arrival, which come late and in bunches, and from counters."""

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
_MOST_RESETS = 3
_MOST_LOST = 0.3
_BRIEF_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class StampedAxis(TimeAxis):
    """It follows a clock that drifts against the samples, or jumps."""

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
    """Each sample's row, skipping where some were lost, and the rate."""
    steps = np.diff(times)
    if len(times) < 10 or not np.isfinite(times).all() or (steps < -1).sum() > _MOST_RESETS:
        raise InputError(
            f"{path} is too short, or its times are missing or out of order. Export it again, "
            "without sorting its rows."
        )
    usual = np.abs(steps - np.median(steps)) < 0.6 * np.median(steps)
    is_steady = bool(usual.mean() > 0.9 and (steps > 0).mean() > 0.99)  # and not in bunches
    flowing = usual if is_steady else np.abs(steps) < _CATCHING_UP_SECONDS / 2
    period = float(steps[flowing].mean()) if flowing.any() else float(np.median(steps))
    if not period > 1e-6:
        raise InputError(
            f"{path} has times too coarse to give a rate. Export it with all decimals."
        )
    if stated and not is_steady and 1 < period * stated < 1 + _MOST_LOST:
        period = 1 / stated  # or losses that come often would pass for a slower rate
    steps = np.where(steps < -1, period, steps.clip(max=LONGEST_GAP_SECONDS))
    elapsed, lost = np.r_[0, steps.cumsum()], np.zeros(len(times))
    for _ in range(3):  # the period and the losses each need the other
        lost = _seconds_lost(elapsed, period, is_steady)
        period = _slope(elapsed - lost.cumsum()) or period
    rows = np.arange(len(times)) + np.rint(lost / period).cumsum().astype(np.int64)
    nearest = _USUAL_RATES[np.abs(_USUAL_RATES * period - 1).argmin()]
    return rows, float(nearest) if abs(nearest * period - 1) < 0.01 else round(1 / period, 3)


def rows_from_counter(counter: Floats, by_time: Integers) -> Integers:
    """A counter that wraps says exactly how many were lost, and the time how often it wrapped."""
    steps = np.diff(counter)
    usual = float(np.median(steps))
    if usual not in (1, 2) or (steps == usual).mean() < 0.9 or not np.isfinite(counter).all():
        return by_time
    period = int(np.ptp(counter)) + int(usual)
    counted, cycle = np.maximum(1, steps % period // usual), period // usual
    wraps = np.maximum(0, np.rint((np.diff(by_time) - counted) / cycle))
    return np.array([0, *(counted + wraps * cycle).cumsum()], np.int64)


def axis_of(times: Floats, rows: Integers, rate: float) -> StampedAxis:
    """It keeps to the least lateness nearby, so a loss that was not found moves no later marker."""
    smooth, reach = np.empty(len(times)), _reach(1 / rate, len(times))
    for part in np.split(np.arange(len(times)), np.flatnonzero(np.diff(rows) > rate / 10) + 1):
        late = times[part] - times[part[0]] - (since := rows[part] - rows[part[0]]) / rate
        floor = _least_of_next(late, reach)[: max(1, len(late) - reach + 1)]
        # The highest floor that lies under each sample: it rises at a loss, and not at a stall.
        under = -_least_of_next(-np.pad(floor, reach - 1, "edge"), reach)[: len(late)]
        smooth[part] = times[part[0]] + since / rate + under + np.median(late - under)
    return StampedAxis(float(smooth[0]), rate, rows, np.maximum.accumulate(smooth))


def spread_over(path: Path, rows: Integers, values: Floats) -> Floats:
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
    """Before each sample. A stall is caught up on, but a loss raises the least lateness."""
    late = elapsed - period * np.arange(len(elapsed))
    reach = _reach(period, len(late))
    floor = _least_of_next(late, reach)
    jitter = 0.0 if is_steady else min(_wander(late, n) for n in (reach, _BRIEF_SECONDS / period))
    lost, last = np.zeros(len(late)), 0
    end = -2 if is_steady else -1 - reach // 2  # the last ones have no time to catch up
    for place in np.flatnonzero(np.diff(floor[:end]) > max(1.5 * period, 8 * jitter)) + 1:
        lost[place] = floor[place] - late[max(last, place - reach) : place].min()
        last = int(place)
    return lost


def _reach(period: float, n_samples: int) -> int:
    """The samples in which a stall is caught up on, as a power of two."""
    return 1 << math.ceil(math.log2(max(2, min(_CATCHING_UP_SECONDS / period, n_samples // 3))))


def _least_of_next(values: Floats, reach: int) -> Floats:
    least = values.copy()
    for step in 1 << np.arange(reach.bit_length() - 1):
        least[:-step] = np.minimum(least[:-step], least[step:])
    return least


def _wander(late: Floats, stretch: float) -> float:
    """How much the least lateness usually changes from one stretch of samples to the next."""
    changes = np.diff(np.minimum.reduceat(late, np.arange(0, len(late), math.ceil(stretch))))
    return float(np.median(np.abs(changes - np.median(changes)))) if len(changes) > 2 else np.inf
