"""The messages that a patient has sent, and the replies to them. It is all immutable."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from speller_runtime.spelling.clock import Timestamp

MailState = Literal["waiting", "sent", "failed", "unread", "read"]
MOST_WAITING = 20
_MOST_DONE = 30  # that are sent or read
_MOST_UNREAD = 100


@dataclass(frozen=True)
class Mail:
    """A message to a contact, or a reply from one. The fields' names are those of mailbox.json."""

    id: str
    contact: str
    text: str
    time: Timestamp  # when the patient sent it, or when the reply came
    state: MailState

    @property
    def is_reply(self) -> bool:
        return self.state in ("unread", "read")


@dataclass(frozen=True)
class Mailbox:
    """The content of mailbox.json."""

    mail: tuple[Mail, ...] = ()  # oldest first
    # The id of the last reply that was taken from each phone, by a hash of its address.
    last_replies: dict[str, str] = field(default_factory=dict)
    format: int = 1

    @cached_property
    def needs_attention(self) -> bool:
        return bool(self.in_state("unread", "failed"))

    def find(self, id: str) -> Mail | None:
        return next((each for each in self.mail if each.id == id), None)

    def in_state(self, *states: MailState) -> list[Mail]:
        return [each for each in self.mail if each.state in states]

    def adding(self, new: Mail) -> "Mailbox":
        """The mailbox with one more. Nothing that is waiting or has failed ever makes room."""
        grown = replace(self, mail=(*self.mail, new))
        oldest = grown.in_state("sent", "read")[:-_MOST_DONE]
        oldest += grown.in_state("unread")[:-_MOST_UNREAD]
        return grown.without(*(each.id for each in oldest))

    def without(self, *ids: str) -> "Mailbox":
        return replace(self, mail=tuple(each for each in self.mail if each.id not in ids))

    def marking(self, id: str, state: MailState) -> "Mailbox":
        mail = (replace(each, state=state) if each.id == id else each for each in self.mail)
        return replace(self, mail=tuple(mail))
