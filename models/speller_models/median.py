"""The median, for the running speller.

`np.median` imports `numpy.ma` at its first call, which takes 1.4 MB and stalls that trial.
"""

import numpy as np
from numpy.typing import NDArray

from speller_models.arrays import Floats


def median(values: Floats | NDArray[np.integer]) -> Floats:
    """The same as `np.median(values, axis=0)`."""
    n_values = len(values)
    if not n_values:
        return np.full(values.shape[1:], np.nan)
    lower = (n_values - 1) // 2
    upper = n_values // 2
    ordered = np.partition(values, [lower, upper, -1], axis=0)  # any NaN goes last
    middle = ordered[lower : upper + 1].mean(axis=0)
    return np.where(np.isnan(ordered[-1]), np.nan, middle)
