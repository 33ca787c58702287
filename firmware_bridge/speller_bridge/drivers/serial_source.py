"""What our serial drivers share."""

import time
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from speller_bridge.drivers.serial_port import SerialPort, UsbId, find_port
from speller_bridge.source import Chunk, Floats, SourceError, StreamInfo

FIRST_DATA_SECONDS = 4.0  # an Arduino restarts when its port is opened


class SerialSource(ABC):
    title: ClassVar[str]
    baud: ClassVar[int]
    usb_id: ClassVar[UsbId | None] = None

    def __init__(self, port: str | None = None) -> None:
        self._port_name = port
        self._port: SerialPort | None = None
        self._early: Chunk | None = None

    def open(self) -> StreamInfo:
        self._port = port = SerialPort(
            self._port_name or find_port(self.title, self.usb_id), self.baud
        )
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
        self._early = first
        return self._describe(f"The {self.title} on {port.name}")

    def read(self, now: float) -> Chunk | None:
        if self._early:
            chunk, self._early = self._early, None
            return chunk
        data = self._port.read() if self._port else b""
        # Not `now`: a thread that was held up since then would make samples seem to come early.
        arrived = time.perf_counter()
        parsed = self.parse(data) if data else None
        return replace(parsed, arrived=arrived) if parsed else None

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = self._early = None

    @abstractmethod
    def parse(self, data: bytes) -> Chunk | None:
        """Take any bytes, and return the samples that they complete."""

    @abstractmethod
    def _start(self, port: SerialPort) -> None:
        """Forget any earlier stream, and make the board send."""

    @abstractmethod
    def _describe(self, name: str) -> StreamInfo: ...


def int24_columns(packets: list[bytes], offset: int, n_columns: int) -> Floats:
    """Big-endian signed values. A byte must follow the last one in each packet."""
    shape, strides = (len(packets), n_columns), (len(packets[0]), 3)
    words = np.ndarray(shape, np.dtype(">i4"), b"".join(packets), offset, strides)
    return np.array(words >> 8, np.float64)
