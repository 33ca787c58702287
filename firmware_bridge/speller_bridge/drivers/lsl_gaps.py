"""Finding lost samples from their timestamps, while those are regular enough to be trusted."""

import math
from collections.abc import Sequence

import numpy as np

from speller_bridge.source import Floats

_TOLERANCE = 0.1  # of a sample's period
_REGULAR_SECONDS = 1.0
_LONGEST_GAP_SECONDS = 3.0


class TimestampGaps:
    """Detects gaps in an LSL stream once its timestamps have been regular for a second.

    Many senders stamp a chunk as they send it, and their jitter would be mistaken for losses.
    """

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._last_stamp = -math.inf
        self._n_regular = 0  # steps in a row that were whole periods

    def with_lost_rows(self, microvolts: Floats, stamps: Sequence[float]) -> Floats:
        """`(n_samples, n_channels)`, with a row of NaN inserted for each lost sample."""
        places: list[int] = []
        for row, stamp in enumerate(stamps):
            periods = (stamp - self._last_stamp) * self._rate
            self._last_stamp = stamp
            plausible = 0.5 < periods < _LONGEST_GAP_SECONDS * self._rate
            regular = plausible and abs(periods - round(periods)) < _TOLERANCE
            self._n_regular = self._n_regular + 1 if regular else 0
            if self._n_regular > _REGULAR_SECONDS * self._rate:
                places += [row] * (round(periods) - 1)
        return np.insert(microvolts, places, np.nan, axis=0)
