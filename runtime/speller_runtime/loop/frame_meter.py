"""Measuring the intervals between frames, and the processor time that the frames take."""

import time

import numpy as np


class FrameMeter:
    """Collects the times of consecutive frames. Call `add` on the frame thread."""

    def __init__(self) -> None:
        self._shown: list[float] = []
        self._processor: list[float] = []  # the frame thread's own seconds

    @property
    def n_frames(self) -> int:
        return max(0, len(self._shown) - 1)

    @property
    def seconds(self) -> float:
        return self._shown[-1] - self._shown[0] if self._shown else 0.0

    def add(self, shown: float) -> None:
        self._shown.append(shown)
        self._processor.append(time.thread_time())

    def figures(self) -> list[str]:
        """The measurements, as English sentences."""
        if not self.n_frames:
            return []
        return [
            f"{self.n_frames} frames took {self.seconds:.1f} s.",
            f"From frame to frame: {_spread(self._shown)}.",
            f"Processor time of a frame: {_spread(self._processor)}.",
        ]


def _spread(times: list[float]) -> str:
    steps = sorted(1000 * np.diff(times))
    return (
        f"median {steps[len(steps) // 2]:.1f} ms, "
        f"99th percentile {steps[len(steps) * 99 // 100]:.1f} ms, longest {steps[-1]:.1f} ms"
    )
