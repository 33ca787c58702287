"""Sample numbers from times of arrival, which come late and in bunches, and from counters."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_runtime.for_tools import InputError, TimeAxis, check_size

_USUAL_RATES = np.array([100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_CATCHING_UP_SECONDS = 2.0  # samples that are late for longer than this follow a loss
LONGEST_GAP_SECONDS = 60.0  # a longer one is shortened to this
_MOST_RESETS = 3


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


def rows_from_times(path: Path, times: Floats) -> tuple[Integers, float]:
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
    """A straight line through each stretch between losses."""
    smooth = np.empty(len(times))
    for part in np.split(np.arange(len(times)), np.flatnonzero(np.diff(rows) > rate / 10) + 1):
        late = times[part] - times[part[0]] - (since := rows[part] - rows[part[0]]) / rate
        drift = np.polyfit(since, late, 1)[0] if len(part) > 10 * rate else 0.0
        smooth[part] = times[part[0]] + since * (1 / rate + drift) + np.median(late - drift * since)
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
    width = int(np.clip(_CATCHING_UP_SECONDS / period, 2, len(late) // 3))
    floor, reach = late.copy(), 1
    while reach < width:  # the least of each sample and the next ones
        floor[:-reach] = np.minimum(floor[:-reach], floor[reach:])
        reach *= 2
    wander = np.diff(floor[::reach])
    jitter = np.median(np.abs(wander - np.median(wander))) if len(wander) and not is_steady else 0.0
    lost, last = np.zeros(len(late)), 0
    for place in np.flatnonzero(np.diff(floor[:-2]) > max(1.5 * period, 8 * jitter)) + 1:
        lost[place] = floor[place] - late[max(last, place - reach) : place].min()
        last = int(place)
    return lost
