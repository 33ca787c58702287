"""A recording's EEG, played as if an amplifier sent it."""

from pathlib import Path

from speller_bridge import Chunk, StreamInfo
from speller_bridge.source import SourceEnded
from speller_runtime.recordings.opening import read_recording


class ReplaySource:
    """A `Source` that plays a recording at its own rate, and then raises SourceEnded."""

    def __init__(self, path: Path) -> None:
        self._recording = read_recording(path)
        self._start: float | None = None
        self._sent = 0

    def open(self) -> StreamInfo:
        recording = self._recording
        turned = self._recording.turned_upright
        return StreamInfo(recording.name, recording.channels, recording.rate, turned_upright=turned)

    def read(self, now: float) -> Chunk | None:
        recording = self._recording
        if self._sent >= len(recording.microvolts):
            raise SourceEnded(f"{recording.name} has ended.")
        if self._start is None:
            self._start = now
        first = self._sent
        self._sent = int((now - self._start) * recording.rate) + 1
        return Chunk(recording.microvolts[first : self._sent]) if self._sent > first else None

    def close(self) -> None:
        pass
