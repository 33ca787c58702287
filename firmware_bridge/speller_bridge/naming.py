"""Giving an amplifier's inputs the names of the electrodes on them."""

from collections.abc import Sequence
from dataclasses import replace

from speller_bridge.source import Chunk, Source, SourceError, StreamInfo

UNUSED = "-"


def unused_inputs(names: Sequence[str]) -> list[int]:
    return [index for index, name in enumerate(names) if name == UNUSED]


class NamedSource:
    """Wraps a `Source` to rename its channels, and to drop the inputs named UNUSED."""

    def __init__(self, source: Source, names: Sequence[str]) -> None:
        self._source = source
        self._names = names
        self._used = [index for index, name in enumerate(names) if name != UNUSED]

    def open(self) -> StreamInfo:
        info = self._source.open()
        if len(info.channels) != len(self._names):
            self._source.close()
            raise SourceError(
                f"{info.name} has {len(info.channels)} channels, but the settings name "
                f'{len(self._names)}. Name them all, with "{UNUSED}" for each that is not used.'
            )
        impedance = info.impedance and tuple(info.impedance[index] for index in self._used)
        channels = tuple(self._names[index] for index in self._used)
        return replace(info, channels=channels, impedance=impedance)

    def read(self, now: float) -> Chunk | None:
        chunk = self._source.read(now)
        if chunk is None or len(self._used) == len(self._names):
            return chunk
        lead_off = None if chunk.lead_off is None else chunk.lead_off[self._used]
        return replace(chunk, microvolts=chunk.microvolts[:, self._used], lead_off=lead_off)

    def close(self) -> None:
        self._source.close()
