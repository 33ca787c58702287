"""What phones are told of a call for help, a reminder or "come when you can", and how often.

An alert is a state, and is never queued. Only its newest notification is on order, and only while
it lasts, so one that could not be delivered in time is never delivered late.
"""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from speller_companion.protocol import Button, Notification, Urgency
from speller_models.wording import Text
from speller_runtime.settings.outside import Contact
from speller_runtime.spelling.clock import Timestamp

AlertKind = Literal["call", "warning", "request"]
_COMING = Text("I am coming")
# The seconds after each of the first notifications, and last after any later one. The public ntfy
# server allows 250 a day, which a night's reminders must not use up.
_SECONDS_APART: dict[AlertKind, tuple[float, ...]] = {
    "call": (*[60.0] * 15, 300.0),
    "warning": (600.0, 600.0, 3600.0),
    "request": (600.0,),
}


class Situation(NamedTuple):
    """Something that the phones should be told of, for as long as it lasts."""

    identity: str  # the same after a restart, if the situation outlasts that
    title: str
    detail: str = ""
    duration: str = ""
    is_present: bool = True  # False while a fault that comes and goes is away


class Answer(NamedTuple):
    """That a contact has pressed "I am coming", and when."""

    name: str
    time: Timestamp

    @property
    def in_words(self) -> Text:
        return Text("{name} is coming.", name=self.name)


class Alert:
    """The notifications for one kind of situation. `translate` gives a text's final words."""

    def __init__(self, kind: AlertKind, translate: Callable[[str], str]) -> None:
        self.kind = kind
        self._translate = translate
        self.situation: Situation | None = None
        self.answers: list[Answer] = []
        self._id = ""  # of the notification that is on order
        self._rings = True  # whether that one does
        self._n_rung = 0
        self._rung_at = self._due_at = 0.0

    @property
    def token(self) -> str:
        """What a phone's button sends back. One from an earlier alert does not match it."""
        return short_hash(f"{self.kind} {self.situation.identity}") if self.situation else ""

    def follow(self, now: float, situation: Situation | None) -> None:
        """Ring for a new situation, for a call's new reason, and again when that is due."""
        before = self.situation
        self.situation = situation
        is_same = bool(before and situation and before.identity == situation.identity)
        if not is_same:
            self.answers = []
            self._n_rung = 0
        if situation is None:
            return
        intervals = _SECONDS_APART[self.kind]
        if not situation.is_present:  # when the fault is back, it must not wait for an hour
            self._due_at = min(self._due_at, self._rung_at + intervals[0])
        is_worse = self.kind == "call" and before and before.detail != situation.detail
        if not is_same or is_worse or (now >= self._due_at and situation.is_present):
            self._rung_at = now
            self._due_at = now + intervals[min(self._n_rung, len(intervals) - 1)]
            self._n_rung += 1
            self._id = secrets.token_hex(8)
            self._rings = True

    def take(self, answer: Answer, has_rung_all: bool) -> None:
        """Let the phones show who is coming: in silence, unless one has yet to ring."""
        self.answers.append(answer)
        if has_rung_all:
            self._id = secrets.token_hex(8)
            self._rings = False

    def id_for(self, contact: Contact) -> str:
        return short_hash(self._id + contact.address)

    def notifications(self, contacts: Sequence[Contact]) -> list[Notification]:
        situation = self.situation
        if situation is None:
            return []
        words = self._translate
        urgency: Urgency = self.kind if self._rings else "notice"
        title = words(situation.title)
        lines = (situation.detail, situation.duration, *(each.in_words for each in self.answers))
        body = "\n".join(words(line) for line in lines if line) or title
        button = Button(words(_COMING), self.token)
        return [
            Notification(self.id_for(each), each.address, title, body, urgency, button, self.kind)
            for each in contacts
        ]


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
