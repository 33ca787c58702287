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

AlertKind = Literal["call", "warning", "request"]
_COMING = Text("I am coming")
# For each kind, the seconds between the first few notifications, and between the later ones. The
# public ntfy server allows 250 a day, which a night's reminders must not use up.
_SECONDS_APART: dict[AlertKind, tuple[float, float]] = {
    "call": (60.0, 300.0),
    "warning": (600.0, 3600.0),
    "request": (600.0, 600.0),
}
_N_EARLY = {"call": 15, "warning": 3, "request": 1}
_ENDING_SECONDS = 600.0  # after which word that an alert is over is no longer worth delivering


class Situation(NamedTuple):
    """Something that the phones should be told of, for as long as it lasts."""

    identity: str  # the same after a restart, if the situation outlasts that
    title: str
    detail: str = ""  # a change of it is told at once
    duration: str = ""


class Alert:
    """The notifications for one kind of situation. `translate` gives a text's final words."""

    def __init__(self, kind: AlertKind, translate: Callable[[str], str]) -> None:
        self.kind = kind
        self._translate = translate
        self.situation: Situation | None = None
        self._id = ""  # of the notification that is on order, if there is one
        self._ending = ""
        self._n_told = 0
        self._due_at = 0.0

    @property
    def token(self) -> str:
        """What a phone's button sends back. One from an earlier alert does not match it."""
        identity = self.situation.identity if self.situation else secrets.token_hex()
        return short_hash(f"{self.kind} {identity}")

    def tend(self, now: float, situation: Situation | None, ending: str) -> None:
        """Follow the situation. `ending` is what to tell the phones if it is now over."""
        before = self.situation
        self.situation = situation
        if situation is None:
            if before:
                self._renew(now, _ENDING_SECONDS)
                self._ending = ending
            elif now >= self._due_at:
                self._id = ""
            return
        is_new = before is None or before.identity != situation.identity
        self._n_told = 0 if is_new else self._n_told
        is_worse = self.kind == "call" and before and before.detail != situation.detail
        if is_new or is_worse or now >= self._due_at:
            self._n_told += 1
            early, later = _SECONDS_APART[self.kind]
            self._renew(now, early if self._n_told < _N_EARLY[self.kind] else later)

    def id_for(self, contact: Contact) -> str:
        return short_hash(self._id + contact.address)

    def notifications(self, contacts: Sequence[Contact]) -> list[Notification]:
        if not self._id:
            return []
        words = self._translate
        situation = self.situation
        urgency: Urgency = self.kind if situation else "notice"
        title = words(situation.title if situation else self._ending)
        lines = (situation.detail, situation.duration) if situation else ()
        body = "\n".join(words(line) for line in lines if line) or title
        button = Button(words(_COMING), self.token) if situation else None
        return [
            Notification(self.id_for(each), each.address, title, body, urgency, button, self.kind)
            for each in contacts
        ]

    def _renew(self, now: float, seconds: float) -> None:
        self._id = secrets.token_hex(8)
        self._due_at = now + seconds


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
