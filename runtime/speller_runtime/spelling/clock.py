"""Timestamps for messages and calls, and ages that are true without a calendar clock.

A Raspberry Pi with no network does not know how long it was off, and its date is wrong by all the
time that it has ever been off. So an age that spans a restart may be only a lower bound.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from speller_models.wording import Text

_RESTART_SECONDS = 1.0  # no restart is quicker, and this keeps one run's timestamps from the next's


@dataclass(frozen=True)
class Timestamp:
    """When something happened. The fields' names are those of message.json."""

    running_seconds: float  # on a count that goes on only while the speller runs for this patient
    unix_seconds: float | None = None  # None unless the computer's date was known to be right


class Age(NamedTuple):
    """How long ago something happened, in whole minutes. If not `exact`, it is a lower bound."""

    minutes: int
    exact: bool = True

    def in_words(self) -> Text:
        if not self.minutes:
            return Text("just now") if self.exact else Text("some time ago")
        if self.exact:
            return Text("{duration} ago", duration=_duration(self.minutes))
        return Text("at least {duration} ago", duration=_duration(self.minutes))

    def as_duration(self) -> str:
        """In words, for something that is still going on. Empty if that is under a minute."""
        if not self.minutes:
            return ""
        if self.exact:
            return Text("for {duration}", duration=_duration(self.minutes))
        return Text("for at least {duration}", duration=_duration(self.minutes))


UNKNOWN_AGE = Age(0, exact=False)


def _duration(minutes: int) -> Text:
    hours, minutes = divmod(minutes, 60)
    if hours >= 48:
        # Translators: this and the next two are a {duration}. The days are 2 or more.
        return Text("{days} days", days=hours // 24)
    if hours:
        return Text("{hours} h {minutes} min", hours=hours, minutes=minutes)
    return Text("{minutes} min", minutes=minutes)


class Clock:
    """Makes one patient's timestamps, and tells their ages.

    It counts on from the latest of the `saved` ones. `unix_seconds` gives the calendar time, or
    None when that cannot be trusted.
    """

    def __init__(
        self,
        saved: Iterable[Timestamp] = (),
        unix_seconds: Callable[[], float | None] = lambda: None,
    ) -> None:
        latest = max((time.running_seconds for time in saved), default=0.0)
        self._start = latest + _RESTART_SECONDS
        self._unix_seconds = unix_seconds
        self._first_frame = 0.0
        self.running_seconds = self._start

    def advance(self, frame_time: float) -> None:
        """Move on to a frame's time, which is in seconds on the monotonic clock."""
        self._first_frame = self._first_frame or frame_time
        self.running_seconds = self._start + (frame_time - self._first_frame)

    def now(self) -> Timestamp:
        return Timestamp(self.running_seconds, self._unix_seconds())

    def earlier_by(self, seconds: float) -> Timestamp:
        now = self.now()
        unix_seconds = now.unix_seconds and now.unix_seconds - seconds
        return Timestamp(now.running_seconds - seconds, unix_seconds)

    def age_of(self, time: Timestamp | None) -> Age:
        """The age of a timestamp. None stands for one that an earlier release did not record."""
        if time is None:
            return UNKNOWN_AGE
        now = self.now()
        seconds = max(0.0, now.running_seconds - time.running_seconds)
        exact = time.running_seconds >= self._start
        if now.unix_seconds and time.unix_seconds and now.unix_seconds > time.unix_seconds:
            # The calendar also counts the time that the computer was off or asleep.
            seconds = max(seconds, now.unix_seconds - time.unix_seconds)
            exact = True
        return Age(int(seconds // 60), exact)
