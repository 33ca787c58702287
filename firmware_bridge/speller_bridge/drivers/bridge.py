"""Our own ADS1299 bridge. docs/developer/firmware.md describes its frames."""

import struct
from binascii import crc_hqx
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from speller_bridge.drivers.counting import SampleCounter
from speller_bridge.drivers.serial_port import SerialPort
from speller_bridge.drivers.serial_source import SerialSource, int24_columns
from speller_bridge.source import Chunk, SourceError, StreamInfo, numbered_channels

_SYNC = b"\xe5\x9c"
_FRAME_SIZE = 38
_VERSION = 1
_SAMPLE = 1
_DESCRIPTION = 2
_COUNTER_PERIOD = 1 << 32
_LONGEST_GAP_SECONDS = 30  # a larger step of the counter means that the board restarted
_MOST_UNDESCRIBED = 4096  # samples kept while waiting for a description frame


class _Description(NamedTuple):
    """The payload of a description frame: how the board is set up."""

    status: int  # not 0 if the ADS1299 does not answer
    n_channels: int
    rate: int
    reference: int  # millivolts
    gain: int

    @property
    def rail(self) -> float:
        """Full scale, in microvolts."""
        return 1000 * self.reference / self.gain


class Bridge(SerialSource):
    """The driver for the bridge, whose frames have a CRC and a 32-bit sample counter."""

    title = "bridge"
    baud = 500_000

    def __init__(self, port: str | None = None) -> None:
        super().__init__(port)
        self._reset_parser()

    def parse(self, data: bytes) -> Chunk | None:
        for frame in self._frames(data):
            if frame[2] != _VERSION:
                raise SourceError(
                    f"The bridge's firmware sends frames of version {frame[2]}, and this speller "
                    f"reads version {_VERSION}. Update the speller, or flash its own firmware."
                )
            if frame[3] == _DESCRIPTION:
                self._take_description(_Description(*struct.unpack_from(">BBHHB", frame, 8)))
            elif frame[3] == _SAMPLE:
                self._take_sample(frame)
        if self._description is None or not self._samples:
            return None
        counters, frames = map(list, zip(*self._samples, strict=True))
        self._samples.clear()
        n_channels = self._description.n_channels
        microvolts = int24_columns(frames, 12, n_channels) * (self._description.rail / (2**23 - 1))
        light = np.array([(frame[10] << 8 | frame[11]) / 1023 for frame in frames])
        lead_off = np.array([frames[-1][8] >> bit & 1 for bit in range(n_channels)], np.bool_)
        return self._counter.place(counters, microvolts, light, lead_off)

    def _reset_parser(self) -> None:
        self._buffer = b""
        self._description: _Description | None = None
        self._samples: deque[tuple[int, bytes]] = deque()
        self._counter = SampleCounter(_COUNTER_PERIOD)
        self._last: int | None = None

    def _start(self, port: SerialPort) -> None:
        self._reset_parser()

    def _describe(self, name: str) -> StreamInfo:
        assert self._description, "samples are passed on only after a description"
        _, n_channels, rate, *_ = self._description
        return StreamInfo(
            name, numbered_channels(n_channels), rate, self._description.rail, _COUNTER_PERIOD
        )

    def _frames(self, data: bytes) -> Iterator[bytes]:
        """The frames with a valid CRC that `data` completes.

        An unfinished one stays in the buffer.
        """
        buffer = self._buffer + data
        start = 0
        while True:
            found = buffer.find(_SYNC, start)
            if not 0 <= found <= len(buffer) - _FRAME_SIZE:
                break
            frame = buffer[found : found + _FRAME_SIZE]
            intact = crc_hqx(frame, 0xFFFF) == 0  # a frame followed by its own CRC leaves zero
            start = found + (_FRAME_SIZE if intact else 1)
            if intact:
                yield frame
        self._buffer = buffer[max(start, len(buffer) - _FRAME_SIZE + 1) :]

    def _take_description(self, description: _Description) -> None:
        if description.status:
            raise SourceError(
                "The bridge gets no answer from its ADS1299. Check the board's battery and wiring."
            )
        if not (1 <= description.n_channels <= 8 and all(description[2:])):
            raise SourceError("The bridge describes itself wrongly. Flash its firmware again.")
        if self._description not in (None, description):
            raise SourceError("The bridge changed its set-up. Wait while it reconnects.")
        self._description = description

    def _take_sample(self, frame: bytes) -> None:
        counter = int.from_bytes(frame[4:8], "big")
        step = 1 if self._last is None else (counter - self._last) % _COUNTER_PERIOD
        if step == 0:
            return
        if step > _LONGEST_GAP_SECONDS * (self._description.rate if self._description else 250):
            raise SourceError("The bridge restarted. Check its battery if this happens often.")
        self._last = counter
        self._samples.append((counter, frame))
        if self._description is None and len(self._samples) > _MOST_UNDESCRIBED:
            self._samples.popleft()
