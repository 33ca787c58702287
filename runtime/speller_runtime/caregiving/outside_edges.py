"""The flows' interfaces to the companion service and to a computer. No call blocks."""

from collections.abc import Collection, Sequence
from concurrent.futures import Future
from typing import NamedTuple, Protocol

from speller_companion.protocol import (
    Appliance,
    Command,
    HomeAssistant,
    Network,
    Operated,
    Orders,
    Report,
)
from speller_runtime.settings.outside import ComputerSettings

REQUEST_SECONDS = 65.0  # by then, every future of the companion has ended


class Companion(Protocol):
    """The service that has the network. It is not started until something is asked of it.

    Every future ends within a minute, and fails only with an OutsideError. A request is never
    kept for later, since a light must not come on an hour after it was asked for.
    """

    @property
    def report(self) -> Report | None:
        """The latest, without any reply that the last orders have passed. None means no answer."""

    def order(self, orders: Orders) -> None: ...

    def appliances(self, home: HomeAssistant) -> Future[Sequence[Appliance]]: ...

    def operate(self, home: HomeAssistant, entity: str, command: Command) -> Future[Operated]: ...

    def networks(self, country: str) -> Future[Sequence[Network]]:
        """The Wi-Fi networks, the strongest first. `country` is a code such as DE, or empty."""

    def join(self, name: str, password: str) -> Future[None]: ...


class LayoutChoice(NamedTuple):
    """A keyboard layout that a computer may be set to."""

    code: str  # as in ComputerSettings
    name: str  # in its own language
    test_line: str  # it comes out wrong if the computer is set to another


class ComputerKeyboard(Protocol):
    """Types on a computer, as a USB keyboard. A future fails with an InputError that says why."""

    def use(self, settings: ComputerSettings, language: str) -> None:
        """`language` is a code, whose usual layout serves if the settings name none."""

    def type(self, text: str) -> Future[None]:
        """Type all of it, or nothing if the layout lacks one of its characters."""

    def press(self, key: str, modifiers: Collection[str] = ()) -> Future[None]:
        """Press and release a character, or one of the named keys.

        The names are enter, tab, escape, backspace, delete, insert, home, end, page-up, page-down,
        up, down, left, right, print-screen, menu, gui and f1 to f12. The modifiers are ctrl, alt,
        shift and gui.
        """

    @property
    def is_typing(self) -> bool: ...

    def stop(self) -> None:
        """End the typing after the current character. Each unfinished request fails."""

    def ports(self) -> Future[Sequence[str]]:
        """The USB serial ports, named as in ComputerSettings. None of them is opened."""

    def check(self) -> Future[None]:
        """Succeeds if the cable and its computer answer. Nothing is typed."""

    def layouts(self, language: str) -> Sequence[LayoutChoice]:
        """The language's usual one comes first."""
