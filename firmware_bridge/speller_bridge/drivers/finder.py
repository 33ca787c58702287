"""Whichever of our serial amplifiers is plugged in, found by trying each on each USB port."""

from collections.abc import Callable, Sequence

from serial.tools import list_ports

from speller_bridge.drivers.cyton import DONGLE
from speller_bridge.source import Chunk, Source, SourceError, StreamInfo

NOT_FOUND = "No headset was found. Plug in its cable or dongle, and switch it on."
_LISTENERS = ("bridge", "modulareeg")  # these send nothing to the port
_CYTONS = ("daisy", "cyton")  # a Cyton with its Daisy would pass for one without


class AnyAmplifier:
    def __init__(self, driver: Callable[[str, str], Source]) -> None:
        """`driver` makes the source of a kind, for a port."""
        self._driver = driver
        self._found: tuple[str, str, Source] | None = None

    def open(self) -> StreamInfo:
        tries = [
            (kind, port.device)
            for port in sorted(list_ports.comports(), key=lambda port: port.device)
            for kind in _kinds_on(port.vid, port.pid)
        ]
        if self._found:  # the one in use comes back quickly, and no other is taken for it
            tries = [each for each in tries if each[0] == self._found[0]]
        faults = []
        for kind, port in tries:
            known = self._found and self._found[:2] == (kind, port)
            source = self._found[2] if self._found and known else self._driver(kind, port)
            try:
                info = source.open()
            except SourceError as error:
                faults.append(error)
            else:
                self._found = kind, port, source
                return info
        # Of several kinds that were only guesses, no one's fault says what is wrong.
        raise faults[0] if len(faults) == 1 else SourceError(NOT_FOUND)

    def read(self, now: float) -> Chunk | None:
        return self._found[2].read(now) if self._found else None

    def close(self) -> None:
        if self._found:
            self._found[2].close()


def _kinds_on(vendor: int | None, product: int | None) -> Sequence[str]:
    """A Cyton has to be spoken to, so it is looked for only behind the maker of its dongle."""
    if (vendor, product) == DONGLE:
        return (*_CYTONS, *_LISTENERS)
    if vendor == DONGLE[0]:
        return (*_LISTENERS, *_CYTONS)
    return _LISTENERS if vendor is not None else ()
