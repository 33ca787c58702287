"""Finding when the screen's patch really lit up."""

import numpy as np

from speller_bridge.source import Chunk, Floats

_HISTORY_SECONDS = 4.0
_STEADY_SECONDS = 0.012  # on each side of an edge: longer than a cycle of a room lamp's flicker
_LEAST_CONTRAST = 0.04


class Photodiode:
    """Keeps the last few seconds of the light signal, and finds flash onsets in it."""

    def __init__(self, rate: float, first_sample: int = 0) -> None:
        self._n_history = round(_HISTORY_SECONDS * rate)
        self._n_steady = max(2, round(_STEADY_SECONDS * rate))
        self._light: Floats = np.empty(0)
        self._n_samples = first_sample

    def add(self, chunk: Chunk) -> None:
        n_samples = len(chunk.microvolts)
        light = np.full(n_samples, np.nan) if chunk.light is None else chunk.light
        self._light = np.concatenate([self._light[-self._n_history :], light])
        self._n_samples += n_samples

    def has_passed(self, sample: int) -> bool:
        """Whether enough samples have come after `sample` to find an edge there."""
        return sample + self._n_steady < self._n_samples

    def rising_edge(self, first: int, last: int) -> int | None:
        """The first bright sample after a dark stretch, from `first` to `last`."""
        start = first - self._n_steady - (self._n_samples - len(self._light))
        light = self._light[max(0, start) : max(0, start + last - first + 2 * self._n_steady)]
        if start < 0 or len(light) < 2 * self._n_steady:
            return None
        if not np.ptp(light) >= _LEAST_CONTRAST:  # written so that NaN fails too
            return None
        bright = (light > (light.min() + light.max()) / 2).tobytes()
        found = bright.find(b"\0" * self._n_steady + b"\1" * self._n_steady)
        return None if found < 0 else first + found
