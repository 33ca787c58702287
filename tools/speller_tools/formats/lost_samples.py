"""Counting lost samples by a device's counter, and leaving gaps for them."""

from pathlib import Path

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import check_size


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
