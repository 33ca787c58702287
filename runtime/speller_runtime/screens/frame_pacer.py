"""Measuring the frame period and keeping to it. Drivers misreport vsync and the refresh rate."""

from itertools import pairwise
from statistics import mean, median

_WARM_UP_FRAMES = 6
_MEASURED_FRAMES = 24
_FASTEST_REFRESH = 1 / 250
_SLOWEST_REFRESH = 1 / 23
_UNSYNCED_FRAME = 1 / 60
_HEAD_START = 0.55  # of a frame, left for drawing before the screen's next refresh


class FramePacer:
    """Measures the frame period, counts late frames, and says when to start the next one.

    `frame_seconds` is None until the measurement is done.
    """

    def __init__(self) -> None:
        self.n_frames = 0
        self.n_late = 0
        self.measure_again()

    def measure_again(self) -> None:
        self.frame_seconds: float | None = None
        self.synced = False  # presenting a frame waits for the screen's refresh
        self._times: list[float] = []
        self._last = 0.0
        self.next_start = 0.0  # when to begin preparing the next frame

    def presented(self, time: float) -> None:
        """Record that a frame was shown at `time`, and set `next_start`."""
        previous = self._last
        self._last = time
        if self.frame_seconds is None:
            self._measure(time)
            return
        frame = self.frame_seconds
        self.n_frames += 1
        late = time - previous > 1.5 * frame
        self.n_late += late
        if self.synced:
            self.next_start = time + (1 - _HEAD_START) * frame
        else:
            # Count from the schedule so that errors do not add up, but never rush to catch up.
            self.next_start = max(self.next_start + frame, time + frame / 2)

    def _measure(self, time: float) -> None:
        self._times.append(time)
        if len(self._times) <= _WARM_UP_FRAMES + _MEASURED_FRAMES:
            return
        intervals = [later - earlier for earlier, later in pairwise(self._times[_WARM_UP_FRAMES:])]
        typical = median(intervals)
        steady = [interval for interval in intervals if abs(interval - typical) < 0.15 * typical]
        in_range = _FASTEST_REFRESH < typical < _SLOWEST_REFRESH
        self.synced = in_range and len(steady) > 0.7 * len(intervals)
        # Slow drawing without vsync can pass for a fast screen; stimuli then still last whole
        # frames of the length that was measured, because `next_start` holds them to it.
        self.frame_seconds = mean(steady) if self.synced else max(_UNSYNCED_FRAME, typical)
        self.next_start = time
