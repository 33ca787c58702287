"""Whichever of our serial amplifiers is plugged in, found by trying each on each USB port."""

from collections.abc import Callable, Sequence

from speller_bridge.dongle_faults import DongleSilent, NoBoard
from speller_bridge.drivers.cyton import DONGLE
from speller_bridge.drivers.usb_ports import amplifier_ports
from speller_bridge.source import Chunk, Source, SourceError, StreamInfo

NOT_FOUND = "No headset was found. Plug in its cable or dongle, and switch it on."
_PASSIVE_KINDS = ("bridge", "modulareeg")  # probing for these writes nothing to the port
_CYTONS = ("daisy", "cyton")  # Daisy first, or it would be taken for a plain Cyton


class AnyAmplifier:
    """A `Source` that probes the USB serial ports, and keeps to the first kind that answers.

    It leaves the keyboard cable's port alone.
    """

    def __init__(self, driver: Callable[[str, str], Source]) -> None:
        """`driver` makes the source of a kind, for a port."""
        self._driver = driver
        self._found: tuple[str, str, Source] | None = None  # kind, port and source

    def open(self) -> StreamInfo:
        ports = amplifier_ports()
        dongles = [port.device for port in ports if (port.vid, port.pid) == DONGLE]
        tries = [(kind, port.device) for port in ports for kind in _kinds_on(port.vid, port.pid)]
        if self._found:  # try only the kind in use: that is quick, and no other is mistaken for it
            tries = [each for each in tries if each[0] == self._found[0]]
        faults = []
        dongle_faults: dict[str, SourceError] = {}  # by port
        for kind, port in tries:
            earlier = dongle_faults.get(port)
            if isinstance(earlier, NoBoard) or (earlier and kind in _CYTONS):
                continue
            known = self._found and self._found[:2] == (kind, port)
            source = self._found[2] if self._found and known else self._driver(kind, port)
            try:
                info = source.open()
            except SourceError as error:
                faults.append(error)
                # Silence from any other USB device does not show that it is a dongle.
                is_silent_dongle = isinstance(error, DongleSilent) and port in dongles
                if is_silent_dongle or isinstance(error, NoBoard):
                    dongle_faults[port] = error
            else:
                self._found = kind, port, source
                return info
        if dongle_faults:  # one that answers is surely a dongle, so it comes first
            raise max(dongle_faults.values(), key=lambda fault: isinstance(fault, NoBoard))
        # If several kinds were tried, each was a guess, and none of their errors is the cause.
        raise faults[0] if len(faults) == 1 else SourceError(NOT_FOUND)

    def read(self, now: float) -> Chunk | None:
        return self._found[2].read(now) if self._found else None

    def close(self) -> None:
        if self._found:
            self._found[2].close()


def _kinds_on(vendor: int | None, product: int | None) -> Sequence[str]:
    """The kinds of amplifier to try on a USB device, likeliest first.

    Probing for a Cyton writes to the port, so it is done only on devices from its dongle's vendor.
    """
    if (vendor, product) == DONGLE:
        return (*_CYTONS, *_PASSIVE_KINDS)
    if vendor == DONGLE[0]:
        return (*_PASSIVE_KINDS, *_CYTONS)
    return _PASSIVE_KINDS
