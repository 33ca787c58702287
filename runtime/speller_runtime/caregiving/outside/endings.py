"""The notices that take an alert's place on the phones once it is over."""

import secrets
from collections.abc import Iterable, Mapping

from speller_companion.protocol import Delivery, Notification, Urgency
from speller_runtime.settings.outside import Contact

_RETRY_SECONDS = 120.0


class Endings:
    """Keeps each on order until it has gone, or a lock screen would go on saying what is past.

    One that cannot go thereby shows that the phone would not ring, and its going that it would.
    """

    def __init__(self) -> None:
        self._owed: dict[tuple[str, str], Notification] = {}  # by address and series
        self._retry_at = 0.0

    @property
    def notifications(self) -> list[Notification]:
        return list(self._owed.values())

    def add(
        self, addresses: Iterable[str], series: str, words: str, urgency: Urgency = "notice"
    ) -> None:
        for address in addresses:
            id = secrets.token_hex(8)
            self._owed[address, series] = Notification(
                id, address, words, words, urgency, series=series
            )

    def drop(self, addresses: Iterable[str], series: str) -> None:
        """A new alert of this series replaces the old one by itself."""
        for address in addresses:
            self._owed.pop((address, series), None)

    def take(
        self, now: float, deliveries: Mapping[str, Delivery], contacts: Iterable[Contact]
    ) -> None:
        """Forget those that have gone or whose contact has, and now and then retry a phone's.

        Any other service may have delivered what it failed, or may lock its account.
        """
        is_phone = {contact.address: contact.is_phone for contact in contacts}
        may_retry = now >= self._retry_at
        for key, each in list(self._owed.items()):
            state = deliveries.get(each.id, Delivery()).state
            has_ended = state == "sent" or (state == "failed" and not is_phone.get(each.address))
            if has_ended or each.address not in is_phone:
                del self._owed[key]
            elif state == "failed" and may_retry:
                self._owed[key] = each._replace(id=secrets.token_hex(8))
                self._retry_at = now + _RETRY_SECONDS
