"""Numbering samples correctly, even through losses that a wrapping counter hides.

Samples that arrive late are held back until it is clear why. If the stream catches up, it had only
stalled. If it stays late, that much was lost.

Without a counter, a short loss hides among the usual delays. It shows after a few seconds, when
even the least delayed samples are all late by the same time.
"""

import math
from statistics import median

import numpy as np

from speller_bridge.clock import SampleClock
from speller_bridge.source import Chunk, StreamInfo

_LATE_SECONDS = 0.1
_STEADY_SECONDS = 0.3  # late for this long, and not catching up
_CATCHING_UP_SECONDS = 0.02
_HELD_BY_FRAMER = 2  # samples that may be from before a gap though they arrive after it
_CONFIRMING_SECONDS = 4  # consecutive seconds that must all show a short loss
_BASELINE_SECONDS = 5  # that must have come before them
_SHORTEST_LOSS_SECONDS = 0.012
_TIMES_THE_JITTER = 4


class Timeline:
    """Numbers a stream's samples, inserts rows of NaN for lost ones, and fits their `clock`."""

    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self.clock = SampleClock(info.rate)
        self.n_samples = 0
        self._reconnected = False
        self._held: list[Chunk] = []
        self._n_held = 0
        self._least_late = math.inf
        self._steady_late = math.inf  # a lateness that has not clearly improved
        self._steady_since = 0.0
        self._next_review = -math.inf

    def add(self, chunk: Chunk, arrival: float) -> list[Chunk]:
        """Take a chunk that came at host time `arrival`, and return those that can now be passed
        on.
        """
        released = []
        if self._reconnected:
            released = self.fill_until(arrival - len(chunk.microvolts) / self._info.rate)
            self._reconnected = False
            self.clock.restart()
        self._held.append(chunk)
        self._n_held += len(chunk.microvolts)
        if self.clock.started:
            late = arrival - self.clock.time_of(self.n_samples + self._n_held - 1)
            if late > _LATE_SECONDS:
                if not self._stays_late(late, arrival):
                    return []
                released += self._account_for_loss()
        released += self._held
        self.n_samples += self._n_held
        self._drop_held()
        self.clock.observe(self.n_samples - 1, arrival)
        if self._info.counter_period is None and arrival >= self._next_review:
            self._next_review = arrival + _STEADY_SECONDS
            released += self._account_for_short_loss()
        return released

    def disconnect(self) -> None:
        self._drop_held()
        self._reconnected = self.clock.started

    def fill_until(self, time: float) -> list[Chunk]:
        """Count the samples of an outage as lost."""
        if not self.clock.started:
            return []
        return self._lost_rows(round(self.clock.sample_at(time)) + 1 - self.n_samples)

    def _drop_held(self) -> None:
        self._held = []
        self._n_held = 0
        self._least_late = math.inf
        self._steady_late = math.inf
        self._steady_since = 0.0

    def _stays_late(self, late: float, now: float) -> bool:
        """Whether the stream has stopped catching up, which means that samples were lost."""
        self._least_late = min(self._least_late, late)
        if late < self._steady_late - _CATCHING_UP_SECONDS:
            self._steady_late = late
            self._steady_since = now
        flowing = late < self._least_late + _LATE_SECONDS  # and not in a second stall
        if not flowing:
            self._least_late = late
            self._steady_late = late
            self._steady_since = now
        return now - self._steady_since >= _STEADY_SECONDS

    def _account_for_loss(self) -> list[Chunk]:
        """Rows of NaN for the held samples' lateness, rounded to whole periods of the counter."""
        rate = self._info.rate
        period = self._info.counter_period or 1
        n_lost = round(self._least_late * rate / period) * period
        if period == 1 or abs(n_lost / rate - self._least_late) > _LATE_SECONDS / 2:
            self.clock.restart()
        if n_lost:
            # The gap lies somewhere in the first arrival, if that was a backlog.
            first = self._held[0]
            backlog = len(first.microvolts) > _LATE_SECONDS * rate
            microvolts = first.microvolts.copy()
            microvolts[: None if backlog else _HELD_BY_FRAMER] = np.nan
            self._held[0] = Chunk(microvolts, first.light, first.lead_off)
        return self._lost_rows(n_lost)

    def _account_for_short_loss(self) -> list[Chunk]:
        """Rows of NaN for a loss that shows only as a step in the least delay.

        They come seconds after the true gap, but every later sample has its true number.
        """
        delays = self.clock.delays()
        before = delays[: -_CONFIRMING_SECONDS - 1]
        since = delays[-_CONFIRMING_SECONDS:]
        if len(before) < _BASELINE_SECONDS:
            return []
        usual = median(before)
        jitter = max(usual, max(since) - min(since))
        if min(since) - usual < max(_SHORTEST_LOSS_SECONDS, _TIMES_THE_JITTER * jitter):
            return []
        self.clock.forget(len(delays) + 1 - len(before))
        return self._lost_rows(round((median(since) - usual) * self._info.rate))

    def _lost_rows(self, n_samples: int) -> list[Chunk]:
        if n_samples <= 0:
            return []
        self.n_samples += n_samples
        return [Chunk(np.full((n_samples, len(self._info.channels)), np.nan))]
