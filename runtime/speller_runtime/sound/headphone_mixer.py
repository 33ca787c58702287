"""Mixing the headphones' sound block by block, and timing each stimulus by the card's clock."""

import math
from collections import deque
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HEADPHONE_RATE = 48_000  # nearly every card's own, so that ALSA need not resample
PEAK = 0.25  # of full scale. No sample exceeds it, however many sounds overlap
_CLOCK_BLOCKS = 20  # how many of the latest blocks say where the card's clock stands
_LARGEST_SLIP_SECONDS = 0.003  # of that clock during a stimulus
_SETTLING_SECONDS = 0.03  # after a stimulus, for a break at its very end to show

Stereo = NDArray[np.float32]  # (n_samples, 2), at HEADPHONE_RATE, where 1 is full scale


class Clip(NamedTuple):
    """A sound to play: a stimulus if it has a time, and otherwise speech, which waits its turn."""

    number: int
    samples: Stereo
    at: float | None = None  # seconds, on time.perf_counter


class Played(NamedTuple):
    """The news that a clip is over."""

    number: int
    onset: float | None = None  # of a stimulus that was played whole


@dataclass
class _Placed:
    """A clip with its place in the stream."""

    clip: Clip
    start: int  # in samples since the stream began
    origin_before: float = math.nan  # see `HeadphoneMixer`
    origins_after: list[float] = field(default_factory=list)
    is_broken: bool = False

    @property
    def end(self) -> int:
        return self.start + len(self.clip.samples)


class HeadphoneMixer:
    """Fills a stream's blocks. Other threads touch only `requests` and `played`.

    Each block tells when the stream's first sample must have sounded, had there been no break: its
    origin. A late callback or a coarse count of samples can only make that seem later, so the
    earliest of several is taken. A break moves the origin for good, and so shows even when the
    driver does not report it.
    """

    def __init__(self) -> None:
        self.requests: deque[Clip | None] = deque()  # None drops all earlier speech
        self.played: SimpleQueue[Played] = SimpleQueue()
        self.n_blocks = 0
        self._n_samples = 0
        self._origins: deque[float] = deque(maxlen=_CLOCK_BLOCKS)
        self._placed: list[_Placed] = []

    @property
    def has_settled(self) -> bool:
        return self.n_blocks >= _CLOCK_BLOCKS

    def fill(self, block: Stereo, now: float, sounds_at: float, underflowed: bool) -> None:
        """Write the next block, whose first sample the card will play at `sounds_at`."""
        first = self._n_samples
        if underflowed:
            self._origins.clear()
        self._origins.append(sounds_at - first / HEADPHONE_RATE)
        origin = min(self._origins)
        while self.requests:
            self._take(self.requests.popleft(), origin)
        block.fill(0)
        for placed in tuple(self._placed):
            if placed.start >= first + len(block):
                continue
            if placed.start >= first:
                placed.origin_before = origin
            elif underflowed:
                placed.is_broken = True
            if placed.end > first:
                part = placed.clip.samples[max(0, first - placed.start) :]
                room = block[max(0, placed.start - first) :]
                room[: len(part)] += part[: len(room)]
            else:
                self._finish_once_heard(placed, now)
        block.clip(-PEAK, PEAK, out=block)
        self._n_samples += len(block)
        self.n_blocks += 1

    def _take(self, clip: Clip | None, origin: float) -> None:
        speech = [placed for placed in self._placed if placed.clip.at is None]
        if clip is None:
            self._placed = [placed for placed in self._placed if placed.clip.at is not None]
            for placed in speech:
                self.played.put(Played(placed.clip.number))
        elif clip.at is None:
            start = max([self._n_samples, *(placed.end for placed in speech)])
            self._placed.append(_Placed(clip, start))
        elif (start := round((clip.at - origin) * HEADPHONE_RATE)) >= self._n_samples:
            self._placed.append(_Placed(clip, start))
        else:
            self.played.put(Played(clip.number))

    def _finish_once_heard(self, placed: _Placed, now: float) -> None:
        """Report a clip that has been written whole, when the card has played its last sample."""
        placed.origins_after.append(self._origins[-1])
        origin = min(placed.origins_after)
        if now < origin + placed.end / HEADPHONE_RATE + _SETTLING_SECONDS:
            return
        has_slipped = abs(origin - placed.origin_before) > _LARGEST_SLIP_SECONDS
        is_timed = placed.clip.at is not None and not (placed.is_broken or has_slipped)
        onset = placed.origin_before + placed.start / HEADPHONE_RATE
        self._placed = [other for other in self._placed if other is not placed]
        self.played.put(Played(placed.clip.number, onset if is_timed else None))
