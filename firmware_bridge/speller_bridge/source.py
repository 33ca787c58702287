"""The interface of an amplifier's driver: its stream's description, and chunks of samples."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


MICROVOLTS_IN = {
    "v": 1e6,
    "volt": 1e6,
    "volts": 1e6,
    "mv": 1e3,
    "millivolts": 1e3,
    "uv": 1.0,
    "muv": 1.0,
    "μv": 1.0,  # the micro sign folds to this Greek letter
    "microvolt": 1.0,
    "microvolts": 1.0,
    "nv": 1e-3,
}


class SourceError(Exception):
    """An amplifier cannot be used. The message names the cause and the remedy."""


class SourceEnded(SourceError):
    """A source that plays a file has reached its end."""


@dataclass(frozen=True)
class StreamInfo:
    """An amplifier's stream: its name in messages, its channels, its rate and its limits."""

    name: str
    channels: tuple[str, ...]
    rate: float  # Hz, nominal
    rail: float | None = None  # the largest value it can report, in microvolts
    counter_period: int | None = None  # a loss of this many samples leaves no trace in the data
    # Ohms, measured before streaming began. NaN for an input that was railed or gave no reading.
    impedance: tuple[float, ...] | None = None
    turned_upright: bool = False  # the amplifier's wiring inverts the EEG, and the driver undid it
    # Set if a search has just found the board on this radio channel. It could be a neighbour's.
    found_on_channel: int | None = None


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples. One that is known to be lost keeps its row, filled with NaN."""

    microvolts: Floats  # (n_samples, n_channels)
    light: Floats | None = None  # (n_samples,): the photodiode, from 0 to 1
    lead_off: NDArray[np.bool_] | None = None  # (n_channels,), at the newest sample
    arrived: float | None = None  # when the newest sample came, by `time.perf_counter`, if known


def numbered_channels(n_channels: int) -> tuple[str, ...]:
    return tuple(f"ch{number}" for number in range(1, n_channels + 1))


class Source(Protocol):
    """An amplifier, or anything else that streams EEG."""

    def open(self) -> StreamInfo:
        """Start streaming, or raise SourceError. May block, and may be called after `close`."""

    def read(self, now: float) -> Chunk | None:
        """Return what has arrived by `now`, which is from `time.perf_counter`. Never blocks."""

    def close(self) -> None:
        """Release the amplifier. Never raises."""
