"""Keeping one patient's mailbox in step with the companion and the disk."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from speller_companion.protocol import Delivery, Notification, Reply, Subscription
from speller_models.wording import Text, joined
from speller_runtime.caregiving.outside.alerts import short_hash
from speller_runtime.settings.outside import Contact
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.effects import Send
from speller_runtime.spelling.outside.mailbox import Mail, Mailbox

_LATE_MINUTES = 5  # from then on a message says when it was written


class MailKeeper:
    """Holds the `mailbox`, and gives each new one to `save`. Its methods return any news."""

    def __init__(self, mailbox: Mailbox, clock: Clock, save: Callable[[Mailbox], None]) -> None:
        self.mailbox = mailbox
        self._clock = clock
        self._save = save

    def send(self, send: Send) -> str:
        """A message that is sent again keeps its time, so that it cannot pass for new."""
        earlier = self.mailbox.find(send.in_place_of)
        time = earlier.time if earlier else self._clock.now()
        mail = Mail(secrets.token_hex(8), send.contact, send.text, time, "waiting")
        self._keep(self.mailbox.without(send.in_place_of).adding(mail))
        return Text("Waiting to go to {name}.", name=send.contact)

    def mark_read(self, id: str) -> None:
        mail = self.mailbox.find(id)
        if mail and mail.state == "unread":
            self._keep(self.mailbox.marking(id, "read"))

    def delete(self, id: str) -> None:
        self._keep(self.mailbox.without(id))

    def notifications(
        self, contacts: Sequence[Contact], title: str, translate: Callable[[str], str]
    ) -> list[Notification]:
        """The waiting messages, in the order in which they were sent."""
        addresses = _addresses_of(contacts)
        return [
            Notification(mail.id, address, translate(title), translate(self._body(mail)), "message")
            for mail in self.mailbox.that_is("waiting")
            if (address := addresses.get(mail.contact.casefold()))
        ]

    def subscription(self, contact: Contact) -> Subscription:
        since = self.mailbox.last_replies.get(short_hash(contact.address), "")
        return Subscription(contact.address, since, contact.replies)

    def take_deliveries(
        self, deliveries: Mapping[str, Delivery], contacts: Sequence[Contact]
    ) -> list[str]:
        """Mark what has gone or failed. A message fails too if its contact has been removed."""
        addresses = _addresses_of(contacts)
        news: list[str] = []
        for mail in self.mailbox.that_is("waiting"):
            state = deliveries.get(mail.id, Delivery()).state
            if state == "sent":
                self._keep(self.mailbox.marking(mail.id, "sent"))
                news.append(Text("Sent to {name}.", name=mail.contact))
            elif state == "failed" or mail.contact.casefold() not in addresses:
                self._keep(self.mailbox.marking(mail.id, "failed"))
                news.append(Text("Not sent to {name}. It is in the mailbox.", name=mail.contact))
        return news

    def take_reply(self, reply: Reply, contact: Contact) -> list[str]:
        """Keep its text, if it has any. One write notes that and how far the phone was read."""
        last_replies = {**self.mailbox.last_replies, short_hash(contact.address): reply.id}
        mailbox = replace(self.mailbox, last_replies=last_replies)
        id = short_hash(contact.address + reply.id)
        if not (reply.text and contact.replies) or mailbox.find(id):
            self._keep(mailbox)
            return []
        time = self._clock.now()
        time = replace(time, unix_seconds=reply.unix_seconds or time.unix_seconds)
        self._keep(mailbox.adding(Mail(id, contact.name, reply.text, time, "unread")))
        return [Text("A reply from {name} is in the mailbox.", name=contact.name)]

    def read_on_from(self, other: Mailbox, contacts: Sequence[Contact]) -> None:
        """Skip what these phones wrote while the patient with the `other` mailbox was in use."""
        shared = {short_hash(contact.address) for contact in contacts}
        read = {phone: id for phone, id in other.last_replies.items() if phone in shared}
        self._keep(replace(self.mailbox, last_replies=self.mailbox.last_replies | read))

    def _body(self, mail: Mail) -> str:
        age = self._clock.age_of(mail.time)
        if age.exact and age.minutes < _LATE_MINUTES:
            return mail.text
        return joined(Text("(Written {when})", when=age.in_words()), mail.text, between="\n")

    def _keep(self, mailbox: Mailbox) -> None:
        if mailbox != self.mailbox:
            self.mailbox = mailbox
            self._save(mailbox)


def _addresses_of(contacts: Sequence[Contact]) -> dict[str, str]:
    return {contact.name.casefold(): contact.address for contact in contacts}
