"""Units of time, and guessing a signal's unit of voltage from its amplitude."""

import math

import numpy as np

from speller_models.arrays import Floats

SECONDS_IN = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3}
# The microvolts by which scalp EEG changes in a tenth of a second.
_USUAL = 10.0
_PLAUSIBLE = (1.5, 60.0)


def guess_unit(values: Floats, rate: float) -> tuple[str, float]:
    """The unit that gives these values the size of scalp EEG, and its factor to microvolts."""
    # This lag is not a whole number of mains cycles, so mains counts towards the size.
    typical = _typical_change(values, 0.047 * rate) or 1.0
    if typical > 3e5:
        return "microvolts labelled as volts", 1e-6
    if typical < 3e-4:
        return "volts", 1e6
    return ("millivolts", 1e3) if typical < 0.2 else ("microvolts", 1.0)


def implausible_scale(microvolts: Floats, rate: float) -> float | None:
    """The power of ten that would bring the signal to the size of scalp EEG, or None if it is."""
    # This lag is a whole number of cycles at both 50 and 60 Hz, so mains cancels out.
    typical = _typical_change(microvolts, 0.1 * rate)
    if not typical or _PLAUSIBLE[0] < typical < _PLAUSIBLE[1]:
        return None
    return math.pow(10, round(math.log10(_USUAL / typical)))


def _typical_change(values: Floats, n_samples: float) -> float:
    """The median change over `n_samples`, from second differences so that drift cancels.

    It is the median over the channels of plausible size, or over all if under a third are.
    """
    lag = max(1, round(n_samples))
    stride = max(1, len(values) // 5000)
    now, later, last = (values[n * lag : len(values) - (2 - n) * lag : stride] for n in range(3))
    changes = np.abs(now - 2 * later + last).T / math.sqrt(3) if len(values) > 2 * lag else ()
    sizes = np.array([np.median(each[each > 0]) for each in changes if (each > 0).any()])
    live = sizes[(sizes > _PLAUSIBLE[0]) & (sizes < 3 * _PLAUSIBLE[1])]
    if not len(sizes):
        return 0.0
    return float(np.median(live if 3 * len(live) > len(sizes) else sizes))
