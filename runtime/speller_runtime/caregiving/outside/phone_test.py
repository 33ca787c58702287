"""A test of one contact's phone, which rings as a call does and asks to be answered."""

import secrets
from collections.abc import Callable

from speller_companion.protocol import Button, Delivery, Notification, Report
from speller_models.wording import Text
from speller_runtime.settings.outside import Contact

_TITLE = Text("A test of the speller")
_BODY = Text("A call for help will ring like this. Press “It rang”.")


class PhoneTest:
    """`delivery` and `was_answered` say how the test stands."""

    def __init__(self, contact: Contact, translate: Callable[[str], str]) -> None:
        self.contact = contact
        self.delivery = Delivery()
        self.was_answered = False
        self._button = Button(translate(Text("It rang")), secrets.token_hex(8))
        self.notification = Notification(
            id=secrets.token_hex(8),
            address=contact.address,
            title=translate(_TITLE),
            body=translate(_BODY),
            urgency="call",
            button=self._button,
            series="test",
        )

    def take(self, report: Report | None) -> None:
        if report is None:
            if self.delivery.state == "waiting":
                self.delivery = Delivery("waiting", "no companion")
            return
        self.delivery = report.deliveries.get(self.notification.id, Delivery())
        tokens = (reply.token for reply in report.replies)
        self.was_answered = self.was_answered or self._button.token in tokens
