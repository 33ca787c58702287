"""The OpenEEG project's ModularEEG, with the P2 firmware."""

import numpy as np

from speller_bridge.drivers.counting import SampleCounter
from speller_bridge.drivers.framing import ChainFramer, PacketShape
from speller_bridge.drivers.serial_port import SerialPort
from speller_bridge.drivers.serial_source import SerialSource
from speller_bridge.source import Chunk, StreamInfo, numbered_channels

NOMINAL_SCALE = 0.5  # microvolts a count; each board's gain is trimmed by hand
_PACKET = PacketShape(17, b"\xa5\x5a\x02", lambda packet: max(packet[4:16:2]) < 4)


class ModularEEG(SerialSource):
    """The driver for the ModularEEG: six 10-bit channels at 256 Hz."""

    title = "ModularEEG"
    baud = 57_600

    def __init__(self, port: str | None = None, scale: float = NOMINAL_SCALE) -> None:
        super().__init__(port)
        self._scale = scale
        self._reset_parser()

    def parse(self, data: bytes) -> Chunk | None:
        packets = self._framer.feed(data)
        if not packets:
            return None
        counts = np.frombuffer(b"".join(packet[4:16] for packet in packets), ">u2").reshape(-1, 6)
        microvolts = (counts.astype(np.float64) - 512) * self._scale
        return self._counter.place([packet[3] for packet in packets], microvolts)

    def _reset_parser(self) -> None:
        self._framer = ChainFramer(_PACKET)
        self._counter = SampleCounter(256)

    def _start(self, port: SerialPort) -> None:
        self._reset_parser()

    def _describe(self, name: str) -> StreamInfo:
        return StreamInfo(name, numbered_channels(6), 256, 511 * self._scale, 256)
