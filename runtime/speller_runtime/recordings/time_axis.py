"""From a column of times to a sampling rate and a row for every sample."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError

_SLOWEST_RATE = 50.0
_FASTEST_RATE = 20_000.0
_LONGEST_GAP_SECONDS = 3600


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The mapping between a file's times, in seconds, and its sample numbers."""

    start: float  # the time of sample 0
    rate: float  # as measured; see `nominal_rate`
    samples: Integers  # each row's sample number; these skip where rows are missing

    @property
    def nominal_rate(self) -> float:
        """The rate rounded to a whole number if that is within 0.05%, or else to 0.001 Hz."""
        whole = round(self.rate)
        return float(whole) if abs(self.rate / whole - 1) < 5e-4 else round(self.rate, 3)

    @property
    def end(self) -> float:
        return self.start + int(self.samples[-1]) / self.rate

    def sample_at(self, time: float) -> int:
        return round((time - self.start) * self.rate)


def check_every_time(path: Path, times: Floats) -> None:
    """Raise InputError if a sample has no time."""
    if not np.isfinite(times).all():
        row = int(np.argmin(np.isfinite(times))) + 1
        raise InputError(f"{path}: sample {row} has no time. Correct or remove that row.")


def check_rate(path: Path, rate: float) -> None:
    """Raise InputError if a time column implies a rate, in Hz, that no EEG has."""
    if not _SLOWEST_RATE <= rate <= _FASTEST_RATE:
        raise InputError(
            f"{path}: its time column implies {rate:.4g} samples a second. "
            "Give the time in seconds, not in milliseconds or sample numbers."
        )


def fit_time_axis(path: Path, times: Floats) -> TimeAxis:
    """Fit an even rate to a column of seconds, in which rows may be missing.

    Raises InputError if the times are out of order, uneven, or not in seconds.
    """
    elapsed = times - times[0]
    steps = np.diff(elapsed)
    if (steps <= 0).any():
        raise InputError(
            f"{path}: the time does not advance after {times[np.argmax(steps <= 0)]:.15g} s. "
            "Rows may be repeated or sorted, or times rounded. Export it again with all decimals."
        )
    if steps.max() > _LONGEST_GAP_SECONDS:
        raise InputError(
            f"{path}: the time jumps by {steps.max():,.0f} s after "
            f"{times[np.argmax(steps)]:.15g} s. Split the file there."
        )
    # Rounded times make steps uneven, but only a missing row makes one this long.
    single = steps < 1.6 * np.median(steps)
    # Times rounded to whole milliseconds can give steps of both 1 and 2 ms, with no row missing.
    if single.mean() < 0.9 and steps.max() <= 2.01 * steps.min() <= 0.0021:
        single[:] = True
    period = float(steps[single].mean())
    check_rate(path, 1 / period)
    samples = np.concatenate([[0], np.where(single, 1, np.rint(steps / period)).cumsum()])
    rate = float(samples[-1] / elapsed[-1])
    stray = np.abs(elapsed - samples / rate)
    if stray.max() > max(1.5 / rate, 0.005):
        raise InputError(
            f"{path}: the samples are not evenly spaced; near {times[np.argmax(stray)]:.15g} s "
            f"they are {stray.max() * 1000:.0f} ms off. Export it with the amplifier's own clock."
        )
    return TimeAxis(float(times[0]), rate, samples.astype(np.int64))
