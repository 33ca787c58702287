"""Noticing that a phone would not ring, and that it would again."""

from collections.abc import Sequence

from speller_companion.protocol import Delivery, Fault, Notification, Report
from speller_models.wording import Text, joined
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.settings.outside import Contact

_PATIENCE_SECONDS = 20.0  # a shorter break is mended before a call would need repeating
_STARTING_SECONDS = 90.0  # in which a Pi may still be joining the Wi-Fi
_PATIENCE_IN_A_CALL = 8.0  # seconds, for the companion to start and the server to answer


class LinkWatch:
    """Holds the lasting faults of the links to the phones that are told of calls."""

    def __init__(self) -> None:
        self._started_at: float | None = None
        self._failing_since: dict[Contact, float] = {}
        self._faults: dict[Contact, Fault] = {}
        self.warning = ""  # which phones will not ring
        self.warning_with_remedy = ""

    def watch(
        self,
        now: float,
        contacts: Sequence[Contact],
        report: Report | None,
        ordered: Sequence[Notification],
    ) -> None:
        """`ordered` are the notifications of the alerts and their endings."""
        self._started_at = now if self._started_at is None else self._started_at
        calls = [each for each in ordered if each.series == "call" and each.button]
        ordered = calls or ordered  # once a call has gone, an older notice says nothing of it
        faults = {each: fault for each in contacts if (fault := _fault_of(each, report, ordered))}
        self._failing_since = {each: self._failing_since.get(each, now) for each in faults}
        if calls:
            patience = _PATIENCE_IN_A_CALL
        elif now - self._started_at < _STARTING_SECONDS:
            patience = _STARTING_SECONDS
        else:
            patience = _PATIENCE_SECONDS
        self._faults = {
            contact: fault
            for contact, fault in faults.items()
            if contact in self._faults or now - self._failing_since[contact] >= patience
        }
        names = ", ".join(contact.name for contact in self._faults)
        self.warning = names and Text("The phone will not ring for {names}.", names=names)
        remedies = map(in_words, self._faults.values())
        self.warning_with_remedy = names and joined(self.warning, next(remedies))


def _fault_of(
    contact: Contact, report: Report | None, ordered: Sequence[Notification]
) -> Fault | None:
    """A notification that has not gone is a fault, even if the server can be reached."""
    if report is None:
        return "no companion"
    fault = report.faults.get(contact.address, "unreachable")
    for notification in ordered:
        delivery = report.deliveries.get(notification.id, Delivery())
        if notification.address == contact.address and delivery.state != "sent":
            return delivery.fault or fault or "unreachable"
    return fault
