"""Noticing that a phone would not ring, and that it would again."""

from collections.abc import Sequence

from speller_companion.protocol import Fault, Report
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

    @property
    def warning(self) -> str:
        """Which phones will not ring, or an empty string if all will."""
        names = ", ".join(contact.name for contact in self._faults)
        return names and Text("The phone will not ring for {names}.", names=names)

    @property
    def notice(self) -> str:
        """The warning, with the remedy for its first fault."""
        return self.warning and joined(self.warning, in_words(next(iter(self._faults.values()))))

    def watch(
        self,
        now: float,
        contacts: Sequence[Contact],
        report: Report | None,
        call_ids: Sequence[str],
    ) -> None:
        """`call_ids` are those of each contact's notification while there is a call, or empty."""
        self._started_at = now if self._started_at is None else self._started_at
        ids = call_ids or [""] * len(contacts)
        faults = {
            contact: fault
            for contact, id in zip(contacts, ids, strict=True)
            if (fault := _fault_of(contact, report, id))
        }
        self._failing_since = {contact: self._failing_since.get(contact, now) for contact in faults}
        is_starting = now - self._started_at < _STARTING_SECONDS
        patience = _STARTING_SECONDS if is_starting else _PATIENCE_SECONDS
        patience = _PATIENCE_IN_A_CALL if call_ids else patience
        self._faults = {
            contact: fault
            for contact, fault in faults.items()
            if contact in self._faults or now - self._failing_since[contact] >= patience
        }


def _fault_of(contact: Contact, report: Report | None, call_id: str) -> Fault | None:
    """A call that has not gone out is a fault, whatever is known of the server."""
    if report is None:
        return "no companion"
    fault = report.faults.get(contact.address, "unreachable")
    if not call_id:
        return fault
    delivery = report.deliveries.get(call_id)
    if delivery and delivery.state == "sent":
        return None
    return (delivery and delivery.fault) or fault or "unreachable"
