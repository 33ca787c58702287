"""Finding lost samples from a board's counter, and giving each a row of NaN."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from speller_bridge.drivers.brainflow_families import Numbering
from speller_bridge.source import Chunk, Floats

_LONGEST_GAP_SECONDS = 5  # a source that is silent for half of this is reopened


class SampleCounter:
    """Tracks a counter that goes up by one each sample, and wraps at `period`."""

    def __init__(self, period: int) -> None:
        self._period = period
        self._last: int | None = None

    def place(
        self,
        counters: Sequence[int],
        microvolts: Floats,
        light: Floats | None = None,
        lead_off: NDArray[np.bool_] | None = None,
    ) -> Chunk:
        """A chunk of these samples, with a row of NaN for each counter value that was skipped."""
        rows = []
        row = -1
        for counter in counters:
            row += 1 if self._last is None else (counter - self._last - 1) % self._period + 1
            rows.append(row)
            self._last = counter
        if row + 1 == len(rows):
            return Chunk(microvolts, light, lead_off)
        spread_light = None if light is None else _with_nan_rows(light, rows)
        return Chunk(_with_nan_rows(microvolts, rows), spread_light, lead_off)


class PacketCounter:
    """Tracks the packet numbers that BrainFlow attaches to samples.

    BrainFlow passes on whatever the board put there, so the numbers are ignored until they have
    been seen to go up by one.
    """

    def __init__(self, numbering: Numbering, rate: float) -> None:
        self._numbering = numbering
        self._most_lost = _LONGEST_GAP_SECONDS * rate
        self._last: int | None = None
        self._is_counting = False

    def place(self, numbers: Floats, microvolts: Floats) -> Floats:
        """`(n_samples, n_channels)`, with repeats dropped and rows of NaN for lost packets."""
        period, n_samples, step = self._numbering
        rows = []
        kept = []
        row = -1
        for index, number in enumerate((numbers // step).astype(np.int64).tolist()):
            ahead = 0 if self._last is None else (number - self._last) % period
            self._last = number
            self._is_counting |= ahead == 1
            if self._is_counting and ahead == 0 and n_samples == 1:  # a repeat
                continue
            n_lost = (ahead - 1) * n_samples
            # A longer gap is a counter that began again, or went back.
            row += 1 + (n_lost if self._is_counting and 0 < n_lost <= self._most_lost else 0)
            rows.append(row)
            kept.append(index)
        return _with_nan_rows(microvolts[kept], rows) if rows else microvolts[:0]


def _with_nan_rows(values: Floats, rows: list[int]) -> Floats:
    spread = np.full((rows[-1] + 1, *values.shape[1:]), np.nan)
    spread[rows] = values
    return spread
