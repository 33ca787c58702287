"""OpenBCI's Cyton, alone or with the Daisy."""

import math
import time
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from speller_bridge.dongle_faults import BOARD_SILENT, NoBoard
from speller_bridge.drivers.counting import SampleCounter
from speller_bridge.drivers.dongle import ChannelSearch, reach_board
from speller_bridge.drivers.framing import ChainFramer, PacketShape
from speller_bridge.drivers.serial_port import SerialPort
from speller_bridge.drivers.serial_source import SerialSource, int24_columns
from speller_bridge.quality import NEAR_RAIL
from speller_bridge.source import Chunk, Floats, SourceError, StreamInfo, numbered_channels

DONGLE = (0x0403, 0x6015)  # USB vendor and product
RAIL = 4.5e6 / 24  # microvolts, at the default gain
# The electrodes are on the negative inputs and the reference on the positive, so it inverts.
_SCALE = -RAIL / (2**23 - 1)
_PACKET = PacketShape(33, b"\xa0", lambda packet: 0xC0 <= packet[32] <= 0xC6)
_ANALOGUE_FOOTER = 0xC1
_CHANNEL_LETTERS = b"12345678QWERTYUI"
_POWER_DOWN_LETTERS = _CHANNEL_LETTERS.lower()
_TEST_AMPS = 6e-9
_TEST_HERTZ = 31.25
_SERIES_OHMS = 2200
_TEST_SECONDS = 0.6
_GREETING_SECONDS = 3.0


def power_down_command(inputs: Collection[int]) -> bytes:
    """The command that powers down these inputs, numbered from 0.

    An open input floats, and the bias drive would feed that back into every other channel.
    """
    return b"".join(_POWER_DOWN_LETTERS[index : index + 1] for index in inputs)


class Cyton(SerialSource):
    """The driver for the 8-channel Cyton.

    `photodiode` also reads the analogue input. `impedance` measures each electrode once, before
    streaming. `unused` lists the inputs, from 0, to power down. With `search`, a board that does
    not answer is looked for on the other radio channels.
    """

    title = "Cyton"
    baud = 115_200
    usb_id = DONGLE
    n_channels = 8
    rate = 250

    def __init__(
        self,
        port: str | None = None,
        photodiode: bool = False,
        impedance: bool = False,
        unused: Collection[int] = (),
        search: ChannelSearch | None = None,
    ) -> None:
        super().__init__(port)
        self._photodiode = photodiode
        self._wants_impedance = impedance
        self._unused = unused
        self._search = search
        self._impedance: tuple[float, ...] | None = None
        self._reset_parser()

    def parse(self, data: bytes) -> Chunk | None:
        packets = self._framer.feed(data)
        if not packets:
            return None
        microvolts = int24_columns(packets, 2, 8) * _SCALE
        counters = [packet[1] for packet in packets]
        return self._counter.place(counters, microvolts, self._light(packets))

    def close(self) -> None:
        if self._port:
            with suppress(SourceError):
                self._port.write(b"s")
                if self._search and self._search.is_find_rejected:
                    _stop(self._port)
                    self._search.tune_back_if_undone(self._port)
        super().close()

    def _reset_parser(self) -> None:
        self._framer = ChainFramer(_PACKET)
        self._counter = SampleCounter(256 * self.rate // 250)

    def _start(self, port: SerialPort) -> None:
        if self._search:
            self._search.tune_back_if_undone(port)
        greeting = _greet(port)
        if not greeting:
            reach_board(port, self._search)
            greeting = _greet(port)
        if self._search:  # or it could yet run, and find a neighbour, when this battery dies
            self._search.cancel()
        if not greeting:
            raise NoBoard(BOARD_SILENT)
        self._choose_channels(port, has_daisy=b"daisy" in greeting.lower())
        _ask(port, b"d")
        if self._unused:
            port.write(power_down_command(self._unused))
            time.sleep(0.1 + 0.02 * len(self._unused))  # it does not say when it is done
        if self._photodiode:
            _ask(port, b"/2")
        if self._wants_impedance and self._impedance is None:
            self._impedance = tuple(
                self._measure_impedance(port, each) for each in range(self.n_channels)
            )
        self._reset_parser()
        port.write(b"b")

    def _choose_channels(self, port: SerialPort, has_daisy: bool) -> None:
        if has_daisy:  # it would otherwise interleave the Daisy's channels with ours
            _ask(port, b"c")

    def _describe(self, name: str) -> StreamInfo:
        channels = numbered_channels(self.n_channels)
        period = 256 * self.rate // 250
        return StreamInfo(
            name,
            channels,
            self.rate,
            RAIL,
            period,
            self._impedance,
            turned_upright=True,
            found_on_channel=self._search.found if self._search else None,
        )

    def _light(self, packets: list[bytes]) -> Floats | None:
        if not self._photodiode:
            return None
        levels = [
            packet[26] << 8 | packet[27] if packet[32] == _ANALOGUE_FOOTER else math.nan
            for packet in packets
        ]
        return np.array([level / 1023 for level in levels])

    def _measure_impedance(self, port: SerialPort, channel: int) -> float:
        """One channel's impedance in ohms, or NaN.

        Channels are measured one at a time, because the test current returns through the shared
        reference.
        """
        if channel in self._unused:
            return math.nan
        letter = _CHANNEL_LETTERS[channel : channel + 1]
        _ask(port, b"z%s01Z" % letter)
        self._reset_parser()
        port.write(b"b")
        chunk = self.parse(port.read_until(lambda _: False, _TEST_SECONDS))
        _stop(port)
        _ask(port, b"z%s00Z" % letter)
        if chunk is None or len(chunk.microvolts) < 32:
            return math.nan
        return _ohms(chunk.microvolts[len(chunk.microvolts) // 3 :, channel], self.rate)


class Daisy(Cyton):
    """The driver for the Cyton with Daisy, whose 16 channels come as two packets of 8."""

    title = "Cyton with Daisy"
    n_channels = 16
    rate = 125
    _half: bytes  # the packet of channels 1-8 that awaits its partner, or empty
    _begun: bool

    def parse(self, data: bytes) -> Chunk | None:
        lower, upper = [], []
        for packet in self._framer.feed(data):
            # Odd counters carry channels 1-8. Halves pair only if nothing came between them.
            if packet[1] % 2 == 0 and self._half and (self._half[1] + 1) % 256 == packet[1]:
                lower.append(self._half)
                upper.append(packet)
            self._half = packet if packet[1] % 2 and self._begun else b""
            self._begun = True  # the first packet averages with a sample that does not exist
        if not lower:
            return None
        counts = np.hstack([int24_columns(lower, 2, 8), int24_columns(upper, 2, 8)])
        counters = [packet[1] // 2 for packet in lower]
        return self._counter.place(counters, counts * _SCALE, self._light(lower))

    def _reset_parser(self) -> None:
        super()._reset_parser()
        self._half = b""
        self._begun = False

    def _choose_channels(self, port: SerialPort, has_daisy: bool) -> None:
        if not has_daisy and b"no daisy" in _ask(port, b"C").lower():
            raise SourceError(
                f"The Cyton on {port.name} has no Daisy. "
                "Seat the Daisy firmly, or use the source cyton."
            )


def _ohms(microvolts: Floats, rate: float) -> float:
    """Impedance from the amplitude of the test current's sine wave.

    NaN if it is clipped or absent.
    """
    phase = 2 * np.pi * _TEST_HERTZ * np.arange(len(microvolts)) / rate
    terms = np.column_stack([np.sin(phase), np.cos(phase), np.ones(len(phase)), phase])
    present = ~np.isnan(microvolts)
    fit = np.linalg.lstsq(terms[present], microvolts[present], rcond=None)[0]
    total = math.hypot(fit[0], fit[1]) * 1e-6 / _TEST_AMPS
    clipped = (np.abs(microvolts[present]) >= NEAR_RAIL * RAIL).any()
    # Even a short circuit shows the board's own resistor.
    return math.nan if clipped or total < _SERIES_OHMS / 2 else max(0.0, total - _SERIES_OHMS)


def _greet(port: SerialPort) -> bytes:
    """Reset the board, and return its greeting. Empty if only the dongle answers, or nothing."""
    _stop(port)  # its last user may have left it streaming
    reply = _ask(port, b"v", _GREETING_SECONDS)
    return b"" if b"Failure" in reply else reply


def _stop(port: SerialPort) -> None:
    port.write(b"s")
    time.sleep(0.1)  # for packets still on the radio link
    port.read()


def _ask(port: SerialPort, command: bytes, seconds: float = 0.5) -> bytes:
    """Send a command, and return the reply, which ends in $$$."""
    port.write(command)
    return port.read_until(lambda reply: b"$$$" in reply, seconds)
