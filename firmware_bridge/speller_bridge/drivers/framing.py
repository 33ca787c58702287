"""Finding packets that have no checksum.

Sync bytes also occur in data, and lost bytes can splice the halves of two packets. So a packet
counts only once the next begins where it should, with the next counter value.
"""

from collections.abc import Callable
from dataclasses import dataclass

_LINKS_TO_LOCK = 3  # consecutive valid packets that establish synchronisation


@dataclass(frozen=True)
class PacketShape:
    """The format of a board's fixed-size packets."""

    size: int
    header: bytes  # followed by an 8-bit counter
    plausible: Callable[[bytes], bool]  # any further check of a whole packet


class ChainFramer:
    """Splits a byte stream into packets, and resynchronises after lost or corrupt bytes."""

    def __init__(self, shape: PacketShape) -> None:
        self._shape = shape
        self._counter_at = len(shape.header)
        self._buffer = b""
        self._locked = False
        self._expected: int | None = None  # the next counter value
        self._latest: dict[int, bytes] = {}  # the last packet seen with each counter value

    def feed(self, data: bytes) -> list[bytes]:
        """Take more bytes, and return the packets that they confirm."""
        buffer = self._buffer + data
        size = self._shape.size
        start = 0
        packets = []
        while (
            len(buffer) - start
            > size * (1 if self._locked else _LINKS_TO_LOCK + 1) + self._counter_at
        ):
            if not self._locked:
                found = self._search(buffer, start)
                self._locked = found is not None
                start = start + size if found is None else found
            elif self._is_linked(buffer, start):
                packet = buffer[start : start + size]
                if not self._is_repeat(packet):
                    packets.append(packet)
                start += size
            else:
                self._locked = False
        self._buffer = buffer[start:]
        return packets

    def _is_linked(self, buffer: bytes, start: int) -> bool:
        """Whether a plausible packet begins at `start`, followed by the next header and counter."""
        shape = self._shape
        following = start + self._shape.size
        return (
            buffer.startswith(shape.header, start)
            and buffer.startswith(shape.header, following)
            and (buffer[following + self._counter_at] - buffer[start + self._counter_at]) % 256 == 1
            and shape.plausible(buffer[start:following])
        )

    def _search(self, buffer: bytes, start: int) -> int | None:
        """Where, within one packet's length, a chain begins; None if nowhere or unclear."""
        size = self._shape.size
        found = [
            offset
            for offset in range(start, start + size)
            if all(self._is_linked(buffer, offset + link * size) for link in range(_LINKS_TO_LOCK))
        ]
        if len(found) > 1 and self._expected is not None:  # the data mimics the framing
            ahead = {at: (buffer[at + self._counter_at] - self._expected) % 256 for at in found}
            nearest = min(ahead.values())
            found = [at for at in found if ahead[at] == nearest and nearest < 16]
        return found[0] if len(found) == 1 else None

    def _is_repeat(self, packet: bytes) -> bool:
        """Whether a packet repeats an earlier one, as when a stuck board loops its last few."""
        counter = packet[self._counter_at]
        if counter != self._expected and self._latest.get(counter) == packet:
            return True
        self._latest[counter] = packet
        self._expected = (counter + 1) % 256
        return False
