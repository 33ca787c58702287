"""All that goes to one patient's contacts and comes from them, through the companion."""

import math
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from speller_companion.protocol import Notification, Orders, Reply, Report, Urgency
from speller_models.wording import Text, joined
from speller_runtime.caregiving.outside.alerts import Alert, AlertKind, short_hash
from speller_runtime.caregiving.outside.link_watch import LinkWatch
from speller_runtime.caregiving.outside.mail_keeper import MailKeeper
from speller_runtime.caregiving.outside.phone_test import PhoneTest
from speller_runtime.caregiving.outside.situations import Situations, titled
from speller_runtime.caregiving.outside_edges import Companion
from speller_runtime.settings.outside import Contact
from speller_runtime.spelling.clock import Clock, Timestamp
from speller_runtime.spelling.editor import Editor
from speller_runtime.text.languages import ENGLISH

_KINDS: tuple[AlertKind, ...] = ("call", "warning", "request")
_ROUND_SECONDS = 0.5
_STOPPED = Text("The speller has stopped.")
_RINGS_AGAIN = Text("The phone will ring again.")


class News(NamedTuple):
    """Something to tell the patient, and perhaps to say aloud in the room as well."""

    words: str
    is_for_the_room: bool = False


class _Answer(NamedTuple):
    """That a contact has pressed "I am coming" for the alert with this token."""

    name: str
    token: str
    time: Timestamp


class Phones:
    """Gives the companion its orders, and acts on its reports. Without contacts it does nothing."""

    def __init__(
        self, companion: Companion, situations: Situations, mail: MailKeeper, clock: Clock
    ) -> None:
        self.mail = mail
        self._companion = companion
        self._situations = situations
        self._clock = clock
        self._language = ENGLISH
        self._name = ""
        self._contacts: tuple[Contact, ...] = ()
        self._alerts = [Alert(kind, self._translate) for kind in _KINDS]
        self._link = LinkWatch()
        self._answers: list[_Answer] = []
        self._test: PhoneTest | None = None
        self._stopped_id = ""
        self._orders: Orders | None = None
        self._due_at = -math.inf
        self._acted_on: object = None
        self.notice = ""  # a lasting warning, while a phone would not ring
        self.line = ""  # who is coming, or else how a call stands on the phones
        self.is_answered = False  # `line` says who is coming

    def use(self, contacts: tuple[Contact, ...], name: str) -> None:
        """`name` is the patient's."""
        self._contacts = contacts
        self._name = name
        self._due_at = -math.inf

    @contextmanager
    def testing(self, contact: Contact) -> Iterator[PhoneTest]:
        """Ring a phone, which need not be a contact yet, and follow that inside a `with` block."""
        self._test = PhoneTest(contact, self._translate)
        try:
            yield self._test
        finally:
            self._test = None

    def tend(self, now: float, editor: Editor, is_relied_on: bool) -> list[News]:
        """Call it every frame. `is_relied_on` says that a speller which stops should be told of."""
        self._language = editor.pages.language
        self._situations.watch()
        urgent = editor.state.call, self._test, is_relied_on
        if now < self._due_at and urgent == self._acted_on:
            return []
        self._due_at = now + _ROUND_SECONDS
        self._acted_on = urgent
        if not (self._contacts or self._test or self._orders != Orders()):
            return [*map(News, self.mail.take_deliveries({}, ()))]
        for alert in self._alerts:
            situation = self._situations.of(alert.kind, editor, self._name)
            alert.tend(now, situation, self._situations.ending_of(alert.kind, editor))
        report = self._companion.report
        news = self._take(report) + self._watch_link(now, report, editor.calling)
        self._renew_line(report, editor.calling)
        orders = self._present_orders(is_relied_on, editor.calling)
        if orders != self._orders:
            self._orders = orders
            self._companion.order(orders)
        return news

    @property
    def _called(self) -> list[Contact]:
        """Those who are told of calls. Two contacts with one address get one notification."""
        return list({each.address: each for each in self._contacts if each.calls}.values())

    def _translate(self, text: str) -> str:
        return self._language.of(text)

    def _take(self, report: Report | None) -> list[News]:
        if self._test:
            self._test.take(report)
        report = report or Report()
        news = [*map(News, self.mail.take_deliveries(report.deliveries, self._contacts))]
        for contact in self._listened_to():
            for reply in (each for each in report.replies if each.address == contact.address):
                news += map(News, self.mail.take_reply(reply, contact))
                news += self._take_button(reply, contact)
        return news

    def _listened_to(self) -> list[Contact]:
        contacts = [each for each in self._contacts if each.calls or each.replies]
        return list({each.address: each for each in contacts}.values())

    def _take_button(self, reply: Reply, contact: Contact) -> list[News]:
        """Only the first press for an alert that still lasts is news."""
        is_current = any(alert.token == reply.token for alert in self._alerts)
        is_known = any(answer[:2] == (contact.name, reply.token) for answer in self._answers)
        if is_known or not is_current:
            return []
        time = self._clock.now()
        time = Timestamp(time.running_seconds, reply.unix_seconds or time.unix_seconds)
        self._answers.append(_Answer(contact.name, reply.token, time))
        return [News(Text("{name} is coming.", name=contact.name), is_for_the_room=True)]

    def _watch_link(self, now: float, report: Report | None, calling: bool) -> list[News]:
        before = self._link.warning
        called = self._called
        ids = [self._alerts[0].id_for(contact) for contact in called] if calling else []
        self._link.watch(now, called, report, ids)
        self.notice = self._link.notice
        warning = self._link.warning
        if warning == before:
            return []
        if warning:
            return [News(warning, is_for_the_room=True)]
        return [News(_RINGS_AGAIN)] if called else []

    def _renew_line(self, report: Report | None, calling: bool) -> None:
        tokens = [alert.token for alert in self._alerts if alert.situation]
        self._answers = [answer for answer in self._answers if answer.token in tokens]
        # An answer to a gentle request is no answer to the call that has followed it.
        answers = [answer for answer in self._answers if answer.token == tokens[0]]
        self.is_answered = bool(answers)
        if answers:
            when = self._clock.age_of(answers[-1].time).in_words()
            name = answers[-1].name
            self.line = Text("{name} answered {when}: I am coming", name=name, when=when)
        elif calling and self._link.warning:
            self.line = self._link.warning
        elif calling and self._called:
            self.line = Text("No answer from the phone yet.")
        else:
            self.line = ""

    def _present_orders(self, is_relied_on: bool, calling: bool) -> Orders:
        notifications = [each for a in self._alerts for each in a.notifications(self._called)]
        title = Text("A message from {name}", name=self._name) if self._name else Text("A message")
        notifications += self.mail.notifications(self._contacts, title, self._translate)
        listened_to = {contact.address: contact for contact in self._listened_to()}
        if self._test:
            notifications.append(self._test.notification)
            listened_to.setdefault(self._test.contact.address, self._test.contact)
        return Orders(
            tuple(notifications),
            tuple(map(self.mail.subscription, listened_to.values())),
            self._if_speller_stops(calling) if is_relied_on else (),
        )

    def _if_speller_stops(self, calling: bool) -> tuple[Notification, ...]:
        """What the companion tells the phones by itself, if the speller dies and stays dead."""
        self._stopped_id = self._stopped_id or secrets.token_hex(8)
        cut_off = Text("The patient cannot call for help.")
        body = joined(Text("The patient was calling for help.") if calling else "", cut_off)
        title = self._translate(titled(self._name, _STOPPED))
        urgency: Urgency = "call" if calling else "warning"
        return tuple(
            Notification(
                short_hash(self._stopped_id + contact.address),
                contact.address,
                title,
                self._translate(body),
                urgency,
            )
            for contact in self._called
        )
