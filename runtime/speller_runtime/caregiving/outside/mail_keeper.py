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
from speller_runtime.spelling.news import PASSING_SECONDS, News, NewsQueue
from speller_runtime.spelling.outside.mailbox import Mail, Mailbox

_LATE_MINUTES = 5  # from then on a message says when it was written


class MailKeeper:
    """Holds the `mailbox`, gives each new one to `save`, and has the patient told of changes."""

    def __init__(
        self, mailbox: Mailbox, clock: Clock, save: Callable[[Mailbox], None], news: NewsQueue
    ) -> None:
        self.mailbox = mailbox
        self._clock = clock
        self._save = save
        self._news = news

    def send(self, send: Send) -> None:
        """A message that is sent again keeps its time, so that it cannot pass for new."""
        earlier = self.mailbox.find(send.in_place_of)
        time = earlier.time if earlier else self._clock.now()
        mail = Mail(secrets.token_hex(8), send.contact, send.text, time, "waiting")
        self._keep(self.mailbox.without(send.in_place_of).adding(mail))
        self._news.withdraw(send.in_place_of)
        self._news.add(News(Text("Waiting to go to {name}.", name=send.contact), mail.id))

    def mark_read(self, id: str) -> None:
        mail = self.mailbox.find(id)
        if mail and mail.state == "unread":
            self._keep(self.mailbox.marking(id, "read"))
            self._news.withdraw(_topic_of_reply(mail.contact))

    def delete(self, id: str) -> None:
        self._keep(self.mailbox.without(id))
        self._news.withdraw(id)

    def notifications(
        self, contacts: Sequence[Contact], title: str, translate: Callable[[str], str]
    ) -> list[Notification]:
        """The waiting messages, in the order in which they were sent."""
        addresses = _addresses_of(contacts)
        return [
            Notification(
                mail.id, address, translate(self._dated(title, mail)), mail.text, "message"
            )
            for mail in self.mailbox.in_state("waiting")
            if (address := addresses.get(mail.contact.casefold()))
        ]

    def subscription(self, contact: Contact) -> Subscription:
        since = self.mailbox.last_replies.get(short_hash(contact.address), "")
        return Subscription(contact.address, since, contact.replies)

    def take_deliveries(
        self, deliveries: Mapping[str, Delivery], contacts: Sequence[Contact]
    ) -> None:
        """Mark what has gone or failed. A message fails too if its contact has been removed."""
        addresses = _addresses_of(contacts)
        for mail in self.mailbox.in_state("waiting"):
            state = deliveries.get(mail.id, Delivery()).state
            if state == "sent":
                self._keep(self.mailbox.marking(mail.id, "sent"))
                words = Text("Sent to {name}.", name=mail.contact)
                self._news.add(News(words, mail.id, PASSING_SECONDS))
            elif state == "failed" or mail.contact.casefold() not in addresses:
                self._keep(self.mailbox.marking(mail.id, "failed"))
                words = Text("Not sent to {name}. It is in the mailbox.", name=mail.contact)
                self._news.add(News(words, mail.id))

    def take_reply(self, reply: Reply, contact: Contact) -> None:
        """Keep its text, if it has any. One write notes that and how far the phone was read."""
        last_replies = {**self.mailbox.last_replies, short_hash(contact.address): reply.id}
        mailbox = replace(self.mailbox, last_replies=last_replies)
        id = short_hash(contact.address + reply.id)
        if reply.text and contact.replies and not mailbox.find(id):
            time = self._clock.earlier_by(reply.age_seconds)
            mailbox = mailbox.adding(Mail(id, contact.name, reply.text, time, "unread"))
            words = Text("A reply from {name} is in the mailbox.", name=contact.name)
            self._news.add(News(words, _topic_of_reply(contact.name)))
        self._keep(mailbox)

    def _dated(self, title: str, mail: Mail) -> str:
        """The age goes in the title, since a body that changed could not be sent in parts."""
        age = self._clock.age_of(mail.time)
        if age.exact and age.minutes < _LATE_MINUTES:
            return title
        return joined(title, Text("(Written {when})", when=age.in_words()))

    def _keep(self, mailbox: Mailbox) -> None:
        if mailbox != self.mailbox:
            self.mailbox = mailbox
            self._save(mailbox)


def _addresses_of(contacts: Sequence[Contact]) -> dict[str, str]:
    return {contact.name.casefold(): contact.address for contact in contacts}


def _topic_of_reply(name: str) -> str:
    return f"reply from {name}"
