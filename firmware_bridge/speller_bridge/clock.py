"""Mapping sample numbers to the host's clock, allowing for the amplifier's drift.

A sample can arrive late but never early, so the true line from number to time is the lower envelope
of the arrival times. Buffering and stalls only add points above it.
"""

from collections import deque
from itertools import pairwise

_WINDOW_SECONDS = 180
_LEAST_POINTS_FOR_SLOPE = 4
_LARGEST_RATE_ERROR = 0.02

_Point = tuple[float, float]  # (nominal seconds since sample 0, arrival time minus those)


class SampleClock:
    """A linear map between sample numbers and host time, fitted to the earliest arrivals."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        # The least delayed arrival of each second.
        self._earliest: deque[_Point] = deque(maxlen=_WINDOW_SECONDS)
        self._offset = 0.0
        self._slope = 0.0

    def restart(self) -> None:
        """Discard the arrivals so far, because the link has changed and its delay may have too."""
        self._earliest.clear()

    @property
    def started(self) -> bool:
        return bool(self._earliest)

    def observe(self, sample: int, arrival: float) -> None:
        """Note that `sample` had arrived by `arrival`."""
        nominal = sample / self._rate
        point = (nominal, arrival - nominal)
        points = self._earliest
        if not points or int(nominal) != int(points[-1][0]):
            points.append(point)
            self._fit()
            return
        if self._delay_of(point) < self._delay_of(points[-1]):
            points[-1] = point
        self._offset += min(0.0, self._delay_of(point))

    def delays(self) -> list[float]:
        """The least delay behind the fitted line in each complete second, oldest first."""
        return [self._delay_of(point) for point in self._earliest][:-1]

    def forget(self, n_seconds: int) -> None:
        """Discard the arrivals of the latest seconds, whose samples were numbered wrongly."""
        for _ in range(n_seconds):
            self._earliest.pop()

    def time_of(self, sample: float) -> float:
        return self._offset + sample / self._rate * (1 + self._slope)

    def sample_at(self, time: float) -> float:
        return (time - self._offset) / (1 + self._slope) * self._rate

    def _delay_of(self, point: _Point) -> float:
        return point[1] - self._offset - self._slope * point[0]

    def _fit(self) -> None:
        points = list(self._earliest)
        if len(points) > _LEAST_POINTS_FOR_SLOPE:
            # The newest second has had one arrival so far, so it says little about the slope.
            slope = _slope_from_below(points[:-1])
            self._slope = max(-_LARGEST_RATE_ERROR, min(_LARGEST_RATE_ERROR, slope))
        self._offset = min(late - self._slope * nominal for nominal, late in points)


def _slope_from_below(points: list[_Point]) -> float:
    """The slope of the lower convex hull at its middle.

    Of all the lines below the points, that one is nearest to them overall.
    """
    hull: list[_Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    middle = (points[0][0] + points[-1][0]) / 2
    return next(_slope(left, right) for left, right in pairwise(hull) if right[0] >= middle)


def _slope(left: _Point, right: _Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
