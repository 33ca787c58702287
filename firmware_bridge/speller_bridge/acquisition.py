"""Reads a source that may stall, fall silent or be unplugged, onto one unbroken time axis."""

import math
from enum import Enum, auto

from speller_bridge.quality import QualityMonitor
from speller_bridge.source import Chunk, Source, SourceEnded, SourceError, StreamInfo
from speller_bridge.timeline import Timeline

_SILENT_SECONDS = 0.7  # longer than a USB or radio stall
_REOPEN_SECONDS = 2.5  # without samples, before the source is closed and opened again
_FIRST_SAMPLE_SECONDS = 6.0  # the same, for the first sample after opening
_RETRY_SECONDS = 1.0
_SETTLED_SECONDS = 1.0  # no sample older than this can still come from a closed port


class Link(Enum):
    """The state of the connection to the amplifier."""

    CONNECTING = auto()  # nothing has come yet
    STREAMING = auto()
    SILENT = auto()
    STALE = auto()  # samples come, but the board is repeating old ones


class Stream:
    """A stream's description, timeline and quality, known once the amplifier has first answered."""

    def __init__(self, info: StreamInfo) -> None:
        self.info = info
        self.timeline = Timeline(info)
        self.quality = QualityMonitor(info)


class Acquisition:
    """Polls a source, reconnects after faults, and fills each outage with rows of NaN."""

    def __init__(self, source: Source) -> None:
        self._start_with(source)

    def exchange(self, source: Source) -> None:
        """Switch to another amplifier, or other channels. A new time axis begins."""
        self.close()
        self._start_with(source)

    def _start_with(self, source: Source) -> None:
        self._source = source
        self.stream: Stream | None = None
        self.fault: str | None = None  # why the source is closed
        self._open = False
        self._retry_at = -math.inf
        self._reopen_at: float | None = None
        self._last_passed_on = -math.inf

    def connect(self) -> StreamInfo:
        """Open the source, or raise SourceError. `poll` calls this by itself, and keeps trying."""
        info = self._source.open()
        self.stream = self.stream or Stream(info)
        if (info.channels, info.rate) != (self.stream.info.channels, self.stream.info.rate):
            self._source.close()
            raise SourceError(
                "A different amplifier was plugged in. Restart the speller to use it."
            )
        self._open = True
        self._reopen_at = None
        self.fault = None
        return info

    def poll(self, now: float) -> list[Chunk]:
        """The samples since the last call. Blocks only while it opens the source."""
        try:
            if self._open and self.stream:
                return self._read(self.stream, now)
            if now >= self._retry_at:
                self.connect()
        except SourceEnded:
            raise
        except SourceError as error:
            self.fault = str(error)
            self._disconnect(now)
        return self.stream.timeline.fill_until(now - _SETTLED_SECONDS) if self.stream else []

    def link(self, now: float) -> Link:
        """The connection's state.

        Safe from another thread, and correct even while `poll` is blocked.
        """
        if self.stream is None or self._last_passed_on == -math.inf:
            return Link.CONNECTING
        if not self._open or now - self._last_passed_on > _SILENT_SECONDS:
            return Link.SILENT
        return Link.STALE if self.stream.quality.stale else Link.STREAMING

    def close(self) -> None:
        self._open = False
        self._source.close()

    def _read(self, stream: Stream, now: float) -> list[Chunk]:
        chunk = self._source.read(now)
        if self._reopen_at is None:
            self._reopen_at = now + _FIRST_SAMPLE_SECONDS
        if chunk is None:
            if now > self._reopen_at:  # a board that was switched off and on must be started again
                self._disconnect(now)
            return []
        self._reopen_at = now + _REOPEN_SECONDS
        chunks = stream.timeline.add(chunk, now if chunk.arrived is None else chunk.arrived)
        for each in chunks:
            stream.quality.add(each)
            self._last_passed_on = now
        return chunks

    def _disconnect(self, now: float) -> None:
        self.close()
        self._retry_at = now + _RETRY_SECONDS
        if self.stream:
            self.stream.timeline.disconnect()
            self.stream.quality.restart()
