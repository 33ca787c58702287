"""The replies from one ntfy topic that the speller has not yet dealt with."""

import re
import threading
import time
from collections import deque
from typing import NamedTuple

from speller_companion.destinations.ntfy import Event
from speller_companion.protocol import Reply
from speller_companion.texts import plain_reply

_SECONDS_A_TEXT = 360.0  # ten an hour
_BURST = 10
_MOST_TEXTS = 60  # that wait, or that come at once after a time offline
_MOST_TOKENS = 20
_LONGEST_TOKEN = 200
_MOST_REMEMBERED = 2000


class Position(NamedTuple):
    """A place in a topic: a second on the server's clock, and the replies already had from it.

    As text it is a reply's id. Unlike ntfy's own ids, it still works once the server has
    forgotten the message.
    """

    time: int
    ids: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Position | None":
        if not re.fullmatch(r"\d{1,10}(-\w{1,32})*", text, re.ASCII):
            return None
        seconds, *ids = text.split("-")
        return cls(int(seconds), tuple(ids))

    def __str__(self) -> str:
        return "-".join([str(self.time), *self.ids])

    def after(self, event: Event) -> "Position":
        earlier = self.ids[-_BURST - _MOST_TOKENS :] if event.time == self.time else ()
        return Position(event.time, (*earlier, event.id))


class _TokenBucket:
    """Allows a burst of texts, and then one every six minutes."""

    def __init__(self, burst: int) -> None:
        self._burst = burst
        self._left = float(burst)
        self._counted = 0.0

    def allows(self, now: float) -> bool:
        earned = max(now - self._counted, 0) / _SECONDS_A_TEXT
        self._left, self._counted = min(self._left + earned, self._burst), now
        if self._left < 1:
            return False
        self._left -= 1
        return True


class Replies:
    """Turns events into replies, each once, within the limits. Any thread may call it."""

    def __init__(self, address: str, takes_text: bool, start: Position) -> None:
        self._address = address
        self._takes_text = takes_text
        self._position = start
        self._seen = deque(start.ids, maxlen=_MOST_REMEMBERED)
        self._lock = threading.Lock()
        # By when they were written, so that a day's replies all arrive after a day offline; and
        # more loosely by our own clock, since a server can claim any time.
        self._by_writing = _TokenBucket(_BURST)
        self._by_arrival = _TokenBucket(_MOST_TEXTS)
        self._server_clock_offset: float | None = None  # its Unix time, less time.perf_counter
        self.resume_at = start.time  # the second from which a new subscription should read
        self.waiting: tuple[Reply, ...] = ()

    def add(self, event: Event) -> None:
        if event.is_clock:
            self._server_clock_offset = event.time - time.perf_counter()
        if not (event.text or event.token) or event.id in self._seen:
            return
        self._seen.append(event.id)
        self.resume_at = event.time
        text = plain_reply(event.text) if self._takes_text else ""
        is_token = 0 < len(event.token) <= _LONGEST_TOKEN and event.token.isprintable()
        with self._lock:
            if is_token:
                tokens = [reply for reply in self.waiting if reply.token]
                if len(tokens) >= _MOST_TOKENS:
                    self.waiting = tuple(each for each in self.waiting if each is not tokens[0])
            elif not (text and self._has_room_for_text(event)):
                return
            self._position = self._position.after(event)
            reply = Reply(self._address, str(self._position), text, event.token, self._age(event))
            self.waiting += (reply,)

    def forget_through(self, since: str) -> None:
        with self._lock:
            ids = [reply.id for reply in self.waiting]
            if since in ids:
                self.waiting = self.waiting[ids.index(since) + 1 :]

    def _age(self, event: Event) -> float:
        if self._server_clock_offset is None:
            return 0.0
        return max(time.perf_counter() + self._server_clock_offset - event.time, 0.0)

    def _has_room_for_text(self, event: Event) -> bool:
        return (
            sum(bool(reply.text) for reply in self.waiting) < _MOST_TEXTS
            and self._by_writing.allows(event.time)
            and self._by_arrival.allows(time.perf_counter())
        )
