"""The base class of the serial drivers, and the decoding of 24-bit samples."""

import time
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from speller_bridge.drivers.serial_port import SerialPort, UsbId, find_port
from speller_bridge.source import Chunk, Floats, SourceError, StreamInfo

FIRST_DATA_SECONDS = 4.0  # an Arduino restarts when its port is opened


class SerialSource(ABC):
    """A `Source` on a serial port. A subclass starts its board, and parses its bytes."""

    title: ClassVar[str]  # the board's name in messages
    baud: ClassVar[int]
    usb_id: ClassVar[UsbId | None] = None

    def __init__(self, port: str | None = None) -> None:
        self._port_name = port
        self._port: SerialPort | None = None
        self._first_chunk: Chunk | None = None  # read while opening, and not yet passed on

    def open(self) -> StreamInfo:
        port = SerialPort(self._port_name or find_port(self.title, self.usb_id), self.baud)
        self._port = port
        try:
            self._start(port)
            deadline = time.perf_counter() + FIRST_DATA_SECONDS
            while (first := self.parse(port.read())) is None:
                if time.perf_counter() > deadline:
                    raise SourceError(
                        f"No {self.title} data comes from {port.name}. "
                        "Check that the board is switched on and charged, and is of that kind."
                    )
                time.sleep(0.005)
        except BaseException:
            self.close()
            raise
        self._first_chunk = first
        return self._describe(f"The {self.title} on {port.name}")

    def read(self, now: float) -> Chunk | None:
        if self._first_chunk:
            chunk = self._first_chunk
            self._first_chunk = None
            return chunk
        data = self._port.read() if self._port else b""
        # Not `now`: a thread that was held up since then would make samples seem to come early.
        arrived = time.perf_counter()
        parsed = self.parse(data) if data else None
        return replace(parsed, arrived=arrived) if parsed else None

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = self._first_chunk = None

    @abstractmethod
    def parse(self, data: bytes) -> Chunk | None:
        """Take any bytes, and return the samples that they complete."""

    @abstractmethod
    def _start(self, port: SerialPort) -> None:
        """Forget any earlier stream, and make the board send."""

    @abstractmethod
    def _describe(self, name: str) -> StreamInfo:
        """The stream's description. It is called once the first samples have been parsed."""


def int24_columns(packets: list[bytes], offset: int, n_columns: int) -> Floats:
    """Decode big-endian signed 24-bit values at `offset`, to `(n_packets, n_columns)`.

    Each is read as 32 bits and shifted, so a byte must follow the last one in each packet.
    """
    shape, strides = (len(packets), n_columns), (len(packets[0]), 3)
    words = np.ndarray(shape, np.dtype(">i4"), b"".join(packets), offset, strides)
    return np.array(words >> 8, np.float64)
