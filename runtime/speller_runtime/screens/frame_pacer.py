"""Measuring the frame period, keeping to it, and counting the frames that miss their refresh.

A flip with vsync waits either for its own refresh or, on Linux's console, only for the flip before.
The second kind does not wait at all after a slow frame, so the time between two flips does not tell
whether a refresh was repeated. The pacer adds up how far the flips have fallen behind the screen.
"""

import math
from itertools import pairwise
from statistics import mean, median

_WARM_UP_FRAMES = 6
_MEASURED_FRAMES = 24
_FASTEST_REFRESH = 1 / 250
_SLOWEST_REFRESH = 1 / 23
USUAL_REFRESH = 1 / 60
_FLIP_MARGIN = 0.12  # of a refresh. A flip that comes closer than this to a refresh misses it
_PERIOD_ERROR = 0.01  # drivers give the rate in whole hertz
_WAITING_SECONDS = 0.0005  # a flip that takes longer has waited for the screen
_LONGEST_TRUE_PERIOD = 1.25  # of the reported one, which allows for 50 Hz that is reported as 60
_RETRY_AFTER_SECONDS = (2.0, 8.0, 30.0, 120.0, 600.0)  # few, since a computer may really be slow
_RETRY_PACE = 0.75  # of a refresh: fast enough that flips must wait, if they ever do


class FramePacer:
    """Measures the frame period, counts late frames, and says when to start the next one.

    A frame is late if the screen showed the one before it more than once. `frame_seconds` is None
    until the measurement is done. One that finds no vsync may have met a busy moment, so it is
    tried again a few times, between trials.
    """

    def __init__(self) -> None:
        self.n_frames = 0
        self.n_late = 0
        self.measure_again()

    def measure_again(self, reported_refresh: float | None = None) -> None:
        """Start a measurement. `reported_refresh` is the driver's figure, in seconds."""
        self._reported_refresh = reported_refresh
        self.refresh_seconds = reported_refresh or USUAL_REFRESH
        self.frame_seconds: float | None = None  # longer than a refresh on a slow computer
        self.synced = False  # presenting a frame waits for the screen's refresh
        self.next_start = 0.0  # when to begin preparing the next frame
        self._times: list[float] = []  # of the flips of the measurement in progress
        self._flip_seconds: list[float] = []
        self._retry_waits = list(_RETRY_AFTER_SECONDS)
        self._retry_at = math.inf
        self._last = 0.0
        self._lag = 0.0  # seconds from the last frame's refresh to the return of its flip

    @property
    def is_measuring(self) -> bool:
        """Whether every frame must be flipped, even an unchanged one, to be measured."""
        return self.frame_seconds is None or self._last >= self._retry_at

    def presented(self, time: float, flip_seconds: float = 0.0, at_rest: bool = False) -> float:
        """Record a flip that returned at `time` and took `flip_seconds`, and set `next_start`.

        Return when it would have returned had it waited for the screen. Unlike `time`, that is
        always equally long before the light. `at_rest` says that no trial is running.
        """
        frame = self.frame_seconds
        if frame is None:
            if self._collect(time, flip_seconds):
                self._adopt_first_measurement()
            return time
        is_retrying = self.is_measuring
        self._count(time, frame)
        if is_retrying and at_rest:
            self._retry(time, flip_seconds, frame)
            return time
        if is_retrying and self._times:  # a trial has cut it short
            self._end_measurement()
        if not self.synced:
            # Count from the schedule, so that errors do not add up.
            self.next_start = max(self.next_start + frame, time)
            return time
        if flip_seconds > _WAITING_SECONDS:  # so any lag that lasts is an error in the period
            self._lag = max(0.0, self._lag - _PERIOD_ERROR * frame)
        # The flip does the waiting, which leaves the whole frame for work. This start is in the
        # past unless flips stop waiting, as those of a hidden window do.
        self.next_start = max(self.next_start + (1 - _PERIOD_ERROR) * frame, time - frame)
        return time - max(0.0, self._lag)

    def _count(self, time: float, frame: float) -> None:
        refresh = self.refresh_seconds
        interval = time - self._last
        self._last = time
        lag = max(0.0, self._lag + interval - refresh)
        n_repeated = math.floor(lag / refresh + _FLIP_MARGIN)
        self._lag = lag - n_repeated * refresh
        self.n_frames += 1
        # Without vsync, nothing is queued to hide a slow frame.
        self.n_late += n_repeated > 0 or (not self.synced and interval > 1.5 * frame)

    def _collect(self, time: float, flip_seconds: float) -> bool:
        """Add a flip to the measurement, and return whether that has enough."""
        self._times.append(time)
        self._flip_seconds.append(flip_seconds)
        return len(self._times) > _WARM_UP_FRAMES + _MEASURED_FRAMES

    def _adopt_first_measurement(self) -> None:
        frame = self._adopt(self._measured_refresh(), median(self._intervals()))
        self._last = self._times[0]
        for each in self._times[1:]:
            self._count(each, frame)
        self._end_measurement()

    def _retry(self, time: float, flip_seconds: float, frame: float) -> None:
        refresh = self.refresh_seconds
        self.next_start = max(self.next_start + _RETRY_PACE * refresh, time - refresh)
        if self._collect(time, flip_seconds):
            # Flips that do not wait are steady here too, since they are paced.
            measured = self._measured_refresh() if self._flips_waited() else None
            self._adopt(measured, min(frame, median(self._intervals())))
            self._lag = 0.0
            self._end_measurement()

    def _adopt(self, refresh: float | None, unsynced_frame: float) -> float:
        """Take up a measurement's result, and return the frame period."""
        self.synced = refresh is not None
        self.refresh_seconds = refresh or self.refresh_seconds
        self.frame_seconds = refresh or max(self.refresh_seconds, unsynced_frame)
        self.next_start = self._times[-1] - (refresh or 0.0)
        return self.frame_seconds

    def _end_measurement(self) -> None:
        self._times.clear()
        self._flip_seconds.clear()
        tries_again = self._retry_waits and not self.synced
        self._retry_at = self._last + self._retry_waits.pop(0) if tries_again else math.inf

    def _intervals(self) -> list[float]:
        return [later - earlier for earlier, later in pairwise(self._times[_WARM_UP_FRAMES:])]

    def _flips_waited(self) -> bool:
        """Whether the measured frames spent most of their time in the flip."""
        return median(self._flip_seconds[_WARM_UP_FRAMES:]) > median(self._intervals()) / 2

    def _measured_refresh(self) -> float | None:
        """The screen's period, or None if the flips did not keep time with it."""
        intervals = self._intervals()
        typical = median(intervals)
        expected = self.refresh_seconds
        is_slower = typical > (1 + 2 * _PERIOD_ERROR) * expected
        overrules_driver = self._flips_waited() and typical < _LONGEST_TRUE_PERIOD * expected
        if is_slower and self._reported_refresh and not overrules_driver:
            return None
        # Slow drawing must not pass for a slow screen, which is far more regular.
        tolerance = (0.015 if is_slower else 0.15) * typical
        steady = [interval for interval in intervals if abs(interval - typical) < tolerance]
        if len(steady) <= 0.7 * len(intervals) or not _FASTEST_REFRESH < typical < _SLOWEST_REFRESH:
            return None
        measured = mean(steady)
        # Flips that are catching up after a slow start come a little faster than the refreshes.
        shortest = 1 - _PERIOD_ERROR if overrules_driver else 0.95
        return expected if shortest < measured / expected < 1 + _PERIOD_ERROR else measured
