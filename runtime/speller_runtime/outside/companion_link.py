"""The speller's link to the companion service. It costs nothing until something is asked of it."""

from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Any

from speller_companion.protocol import (
    Appliance,
    Command,
    HomeAssistant,
    Network,
    Operated,
    Orders,
    Report,
)

if TYPE_CHECKING:
    from speller_runtime.outside.companion_client import CompanionClient

SERVICE_SOCKET = Path("/run/bedside-speller-companion.sock")


class CompanionLink:
    """The `Companion` edge. Only `close` ever waits, and nothing raises.

    As the service it connects to systemd's socket. Otherwise it starts the companion as a child
    process, whose journal is in the data folder.
    """

    def __init__(self, data_folder: Path, is_service: bool) -> None:
        self._state = data_folder / "companion"
        self._socket = SERVICE_SOCKET if is_service else None
        self._client: CompanionClient | None = None

    @property
    def report(self) -> Report | None:
        return self._client.report if self._client else None

    def order(self, orders: Orders) -> None:
        if self._client or any(orders):
            self._started().order(orders)

    def appliances(self, home: HomeAssistant) -> Future[Sequence[Appliance]]:
        return self._ask(kind="appliances", home=home)

    def operate(self, home: HomeAssistant, entity: str, command: Command) -> Future[Operated]:
        return self._ask(kind="operate", home=home, entity=entity, command=command)

    def networks(self, country: str) -> Future[Sequence[Network]]:
        return self._ask(kind="networks", country=country)

    def join(self, name: str, password: str) -> Future[None]:
        return self._ask(kind="join", network=name, password=password)

    def close(self) -> None:
        """Pass on the latest orders, and give their notifications up to 3 s to go."""
        if self._client:
            self._client.close()

    def _ask(self, **fields: Any) -> Future[Any]:
        from speller_companion.wire import Request

        return self._started().ask(Request(**fields))

    def _started(self) -> "CompanionClient":
        if self._client is None:
            from speller_runtime.outside.companion_client import CompanionClient

            self._client = CompanionClient(self._socket, self._state)
        return self._client
