"""From a board's sample counter to a row for every sample, lost or not."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from speller_bridge.drivers.brainflow_families import Numbering
from speller_bridge.source import Chunk, Floats

_LONGEST_GAP_SECONDS = 5  # a source that is silent for half of this is opened afresh


class SampleCounter:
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
        rows, row = [], -1
        for counter in counters:
            row += 1 if self._last is None else (counter - self._last - 1) % self._period + 1
            rows.append(row)
            self._last = counter
        if row + 1 == len(rows):
            return Chunk(microvolts, light, lead_off)
        spread_light = None if light is None else _spread(light, rows)
        return Chunk(_spread(microvolts, rows), spread_light, lead_off)


class PacketCounter:
    """For BrainFlow, which gives each sample its packet's number, whatever the board put there."""

    def __init__(self, numbering: Numbering, rate: float) -> None:
        self._numbering = numbering
        self._most_lost = _LONGEST_GAP_SECONDS * rate
        self._last: int | None = None
        self._counts = False  # the numbers say nothing until they have been seen to go up by one

    def place(self, numbers: Floats, microvolts: Floats) -> Floats:
        period, n_samples, step = self._numbering
        rows, kept, row = [], [], -1
        for index, number in enumerate((numbers // step).astype(np.int64).tolist()):
            ahead = 0 if self._last is None else (number - self._last) % period
            self._last = number
            self._counts |= ahead == 1
            if self._counts and ahead == 0 and n_samples == 1:  # a repeat
                continue
            n_lost = (ahead - 1) * n_samples
            # A longer gap is a counter that began again, or went back.
            row += 1 + (n_lost if self._counts and 0 < n_lost <= self._most_lost else 0)
            rows.append(row)
            kept.append(index)
        return _spread(microvolts[kept], rows) if rows else microvolts[:0]


def _spread(values: Floats, rows: list[int]) -> Floats:
    spread = np.full((rows[-1] + 1, *values.shape[1:]), np.nan)
    spread[rows] = values
    return spread
