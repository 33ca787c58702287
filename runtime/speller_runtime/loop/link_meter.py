"""Measuring an amplifier's link: lost samples, stalls, and how well its clock is known."""

from statistics import median

import numpy as np

from speller_bridge import Chunk
from speller_bridge.acquisition import Stream

_CLOCK_SECONDS = 60  # of the sample clock's latest arrivals, which are the ones judged
_LEAST_CLOCK_SECONDS = 5


class LinkMeter:
    """Counts what an amplifier delivers. Give it every poll's chunks, on the thread that polls."""

    def __init__(self) -> None:
        self.n_samples = 0  # the lost ones included
        self.n_lost = 0
        self.n_gaps = 0
        self.longest_stall = 0.0  # seconds without samples, even if none have come since
        self._is_in_gap = False
        self._delivered_at: float | None = None
        self._delays: list[float] = []
        self._rate = 0.0  # Hz, by the computer's clock

    @property
    def has_signal(self) -> bool:
        return self.n_samples > self.n_lost

    @property
    def share_lost(self) -> float:
        return self.n_lost / max(1, self.n_samples)

    def add(self, stream: Stream, chunks: list[Chunk], now: float) -> None:
        self.longest_stall = max(self.longest_stall, now - (self._delivered_at or now))
        for chunk in chunks:
            lost = np.asarray(np.isnan(chunk.microvolts).any(axis=1))
            follows_loss = np.concatenate(([self._is_in_gap], lost))
            self.n_samples += len(lost)
            self.n_lost += int(lost.sum())
            self.n_gaps += int((lost & ~follows_loss[:-1]).sum())
            self._is_in_gap = bool(follows_loss[-1])
            if not lost.all():
                self._delivered_at = now
        clock = stream.timeline.clock
        self._delays = clock.delays()[-_CLOCK_SECONDS:]
        self._rate = 1 / (clock.time_of(1) - clock.time_of(0))

    def figures(self) -> list[str]:
        """The measurements, as English sentences."""
        figures = [
            f"{self.n_lost} of {self.n_samples} samples were lost ({self.share_lost:.2%}), "
            f"in {self.n_gaps} {'gap' if self.n_gaps == 1 else 'gaps'}.",
            f"The longest wait for samples was {1000 * self.longest_stall:.0f} ms, "
            "polling included.",
        ]
        if len(self._delays) >= _LEAST_CLOCK_SECONDS:
            figures += [
                f"Each second's promptest sample came {1000 * median(self._delays):.1f} ms behind "
                f"the fitted clock (median), and {1000 * max(self._delays):.1f} ms at worst.",
                f"By the computer's clock, the rate is {self._rate:.3f} Hz.",
            ]
        return figures
