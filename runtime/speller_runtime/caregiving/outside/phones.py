"""All that goes to one patient's contacts and comes from them, through the companion."""

import math
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from speller_companion.protocol import Delivery, Notification, Orders, Reply, Report, Urgency
from speller_models.wording import Text, joined
from speller_runtime.caregiving.outside.alerts import Alert, Answer, short_hash
from speller_runtime.caregiving.outside.endings import Endings
from speller_runtime.caregiving.outside.link_watch import LinkWatch
from speller_runtime.caregiving.outside.mail_keeper import MailKeeper
from speller_runtime.caregiving.outside.phone_test import PhoneTest
from speller_runtime.caregiving.outside.situations import (
    WORKS_AGAIN,
    Situations,
    titled,
)
from speller_runtime.caregiving.outside_edges import Companion
from speller_runtime.caregiving.reminders import CANNOT_CALL
from speller_runtime.settings.outside import Contact
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.text.languages import ENGLISH

_ROUND_SECONDS = 0.5
_STEADY_SECONDS = (
    300.0  # of running, so that a speller which keeps crashing never says that it works
)
_STOPPED = Text("The speller has stopped.")
_SHUT_DOWN = Text("The speller has been shut down.")
_OTHER_PATIENT = Text("The speller is no longer in use for this patient.")


class Phones:
    """Gives the companion its orders, and acts on its reports. Without contacts it does nothing."""

    def __init__(
        self, companion: Companion, situations: Situations, mail: MailKeeper, clock: Clock
    ) -> None:
        self._mail = mail
        self._companion = companion
        self._situations = situations
        self._clock = clock
        self._began_at = clock.running_seconds
        self._language = ENGLISH
        self._name = ""
        self._contacts: tuple[Contact, ...] = ()
        self._on_device: tuple[Contact, ...] = ()
        self._call_alert = Alert("call", self._translate)
        self._alerts = (
            self._call_alert,
            Alert("warning", self._translate),
            Alert("request", self._translate),
        )
        self._endings = Endings()
        self._test: PhoneTest | None = None
        self._run_id = secrets.token_hex(8)
        self._orders: Orders | None = None
        self._due_at = -math.inf
        self._last_call: Call | None = None
        self._is_shut_down = False
        # A phone may still show a warning from before a restart or a change of patient.
        self._has_told_that_it_works = False
        self.link = LinkWatch()
        self.answer: Answer | None = None  # the latest, to the most urgent alert that lasts
        self.status = ""  # who is coming, or else how a call stands on the phones

    def use(self, contacts: tuple[Contact, ...], name: str, on_device: Iterable[Contact]) -> None:
        """`contacts` are those of the patient called `name`."""
        self._contacts = contacts
        self._name = name
        self._on_device = tuple(on_device)
        self._due_at = -math.inf

    def take_over_from(self, former: "Phones") -> None:
        """Tell the last patient's phones that they will hear no more of them."""
        for series in {"warning", *(alert.kind for alert in former._alerts if alert.situation)}:
            former._end(series, _OTHER_PATIENT)
        self._endings = former._endings

    def shut_down(self) -> None:
        """Tell the phones, since whoever holds one may be out of the house."""
        self._end("warning", joined(_SHUT_DOWN, CANNOT_CALL), "message")
        self._is_shut_down = True
        self._due_at = -math.inf

    @contextmanager
    def testing(self, contact: Contact) -> Iterator[PhoneTest]:
        """Ring a phone, which need not be a contact yet, and follow that inside a `with` block."""
        self._test = PhoneTest(contact, self._translate)
        self._due_at = -math.inf
        try:
            yield self._test
        finally:
            self._test = None

    def tend(self, now: float, editor: Editor, is_in_use: bool) -> None:
        """Call it every frame. `is_in_use` is false while a device is only being set up."""
        is_relied_on = is_in_use and not self._is_shut_down
        self._language = editor.pages.language
        self._situations.watch(is_relied_on, editor.calling)
        if now < self._due_at and editor.state.call is self._last_call:
            return
        self._due_at = now + _ROUND_SECONDS
        self._last_call = editor.state.call
        report = self._companion.report
        self._follow_situations(now, editor, is_relied_on)
        self._take(now, report)
        alerting = [each for alert in self._alerts for each in alert.notifications(self._alerted)]
        alerting += self._endings.notifications
        self.link.watch(now, self._alerted, report, alerting)
        self._renew_status(editor.calling)
        orders = self._orders_with(alerting, is_relied_on, editor.calling)
        if orders != self._orders:
            self._orders = orders
            self._companion.order(orders)

    @property
    def _alerted(self) -> list[Contact]:
        """The contacts who are told of calls."""
        return _one_for_each_address(each for each in self._contacts if each.calls)

    @property
    def _listened_to(self) -> list[Contact]:
        return _one_for_each_address(each for each in self._contacts if each.calls or each.replies)

    def _translate(self, text: str) -> str:
        return self._language.of(text)

    def _end(self, series: str, words: str, urgency: Urgency = "notice") -> None:
        addresses = (contact.address for contact in self._alerted)
        self._endings.add(addresses, series, self._translate(titled(self._name, words)), urgency)

    def _follow_situations(self, now: float, editor: Editor, is_relied_on: bool) -> None:
        situations = self._situations
        for alert in self._alerts:
            situation = situations.of(alert.kind, editor, self._name)
            if situation:
                self._endings.drop((each.address for each in self._alerted), alert.kind)
            elif alert.situation and is_relied_on:
                ending = situations.ending_of(alert.kind, editor)
                if ending:
                    self._end(alert.kind, ending)
                if alert.kind == "warning":
                    self._has_told_that_it_works = ending == WORKS_AGAIN
            alert.follow(now, situation)
        is_alerting = any(alert.situation for alert in self._alerts)
        is_owed = is_relied_on and not (self._has_told_that_it_works or is_alerting)
        is_steady = self._clock.running_seconds - self._began_at > _STEADY_SECONDS
        if is_owed and is_steady and situations.can_call:
            self._has_told_that_it_works = True
            phones = (contact.address for contact in self._alerted if contact.is_phone)
            self._endings.add(phones, "warning", self._translate(titled(self._name, WORKS_AGAIN)))

    def _take(self, now: float, report: Report | None) -> None:
        if self._test:
            self._test.take(report)
        report = report or Report()
        self._endings.take(now, report.deliveries, self._on_device)
        self._mail.take_deliveries(report.deliveries, self._contacts)
        for contact in self._listened_to:
            for reply in (each for each in report.replies if each.address == contact.address):
                self._mail.take_reply(reply, contact)
                self._take_button(reply, contact, report)

    def _take_button(self, reply: Reply, contact: Contact, report: Report) -> None:
        """Only a contact's first press for an alert that still lasts counts."""
        for alert in self._alerts:
            is_first = all(answer.name != contact.name for answer in alert.answers)
            if reply.token and reply.token == alert.token and is_first:
                ids = map(alert.id_for, self._alerted)
                states = {report.deliveries.get(id, Delivery()).state for id in ids}
                answer = Answer(contact.name, self._clock.earlier_by(reply.age_seconds))
                alert.take(answer, has_rung_all=states == {"sent"})

    def _renew_status(self, calling: bool) -> None:
        """An answer to a gentle request is no answer to the call that has followed it."""
        present = (each for each in self._alerts if each.situation and each.situation.is_present)
        most_urgent = next(present, self._call_alert)
        self.answer = most_urgent.answers[-1] if most_urgent.answers else None
        if self.answer:
            name = self.answer.name
            when = self._clock.age_of(self.answer.time).in_words()
            self.status = Text("{name} answered {when}: I am coming", name=name, when=when)
        elif calling and self.link.warning:
            self.status = self.link.warning
        elif calling and any(contact.is_phone for contact in self._alerted):
            self.status = Text("No answer from the phone yet.")
        else:
            self.status = ""

    def _orders_with(
        self, alerting: list[Notification], is_relied_on: bool, calling: bool
    ) -> Orders:
        title = Text("A message from {name}", name=self._name) if self._name else Text("A message")
        messages = self._mail.notifications(self._contacts, title, self._translate)
        test = self._test
        listened_to = _one_for_each_address([*([test.contact] if test else []), *self._listened_to])
        return Orders(
            (*alerting, *messages, *([test.notification] if test else [])),
            tuple(map(self._mail.subscription, listened_to)),
            self._if_speller_stops(calling) if is_relied_on else (),
        )

    def _if_speller_stops(self, calling: bool) -> tuple[Notification, ...]:
        """What the companion tells the phones by itself, if the speller dies and stays dead."""
        body = joined(Text("The patient was calling for help.") if calling else "", CANNOT_CALL)
        return tuple(
            Notification(
                id=short_hash(self._run_id + contact.address),
                address=contact.address,
                title=self._translate(titled(self._name, _STOPPED)),
                body=self._translate(body),
                urgency="call" if calling else "warning",
                series="warning",
            )
            for contact in self._alerted
        )


def _one_for_each_address(contacts: Iterable[Contact]) -> list[Contact]:
    return list({contact.address: contact for contact in contacts}.values())
