"""The Cyton's USB dongle: its own commands, and the search for a board on another radio channel.

The commands are those of OpenBCI's radio firmware, version 2. None of them reaches a board. The
one that changes a board's channel, F0 01, is never sent.
"""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto

from speller_bridge.dongle_faults import (
    BOARD_SILENT,
    DONGLE_SILENT,
    SEVERAL_BOARDS,
    DongleSilent,
    NoBoard,
)
from speller_bridge.drivers.serial_port import SerialPort
from speller_bridge.source import SourceError

CHANNELS = range(26)
_GET_CHANNEL = b"\xf0\x00"
_TUNE = b"\xf0\x02"  # followed by the channel. Each use erases and writes a page of flash
_GET_STATUS = b"\xf0\x07"
_REPLY = re.compile(rb"(Success|Failure): .*?\$\$\$", re.DOTALL)
_REPLY_SECONDS = 1.0  # the dongle may wait 0.27 s for a board before it answers
_LISTENING_SECONDS = 0.3  # a board calls its dongle at least every 0.255 s
_STREAM_BYTES = 10 * 33  # ten packets
_SEARCH_EXPIRES_SECONDS = 30.0


class _Heard(Enum):
    """What is on a radio channel."""

    NOTHING = auto()
    IDLE_BOARD = auto()
    STREAMING_BOARD = auto()  # another computer has started it, so it is on somebody else's head


class ChannelSearch:
    """A person's request to look for their Cyton on the other radio channels, once and soon.

    A Cyton has no serial number to tell it from a neighbour's, and each change of channel wears the
    dongle's flash. So a driver never searches of its own accord, however long its board is silent.
    The dongle itself remembers the channel that was found, unless the search is undone.

    `save_home` is given the dongle's own channel before the dongle leaves it, and None once it is
    back. After a power cut between the two, pass that channel as `home`, and it is tuned back.
    """

    def __init__(
        self, home: int | None = None, save_home: Callable[[int | None], None] = lambda home: None
    ) -> None:
        self.found: int | None = None  # the channel to which the dongle was moved
        self._home = home  # the one that it was moved from, until it is back or the move is kept
        self._save_home = save_home
        self.renew()

    def renew(self) -> None:
        """Ask for another search, which starts from the dongle's own channel again."""
        self.undo()
        self._expires = time.perf_counter() + _SEARCH_EXPIRES_SECONDS
        self.fault = BOARD_SILENT  # what to report while there is no board

    def cancel(self) -> None:
        self._expires = -float("inf")

    def keep(self) -> None:
        """Make the channel that the dongle is on its own. The caller forgets any saved one."""
        self._home = None

    @property
    def is_find_rejected(self) -> bool:
        """Whether the dongle is still on a found channel that it is to leave."""
        return self._is_undone and self.found is not None and self._home is not None

    def undo(self) -> None:
        """Have the dongle put back on its own channel when a driver next opens or closes it."""
        self.cancel()
        self._is_undone = True

    def tune_back_if_undone(self, port: SerialPort) -> None:
        if self._is_undone:
            self._tune_back(port)
        self._is_undone = False

    def run(self, port: SerialPort) -> bool:
        """Tune the dongle to the only idle board, or leave it as it was. True if it has a board."""
        if time.perf_counter() > self._expires:
            return False
        self.cancel()
        home = _channel(port)
        self._set_home(home)
        try:
            heard = {channel: _listen(port, channel) for channel in CHANNELS if channel != home}
        except BaseException:
            with suppress(SourceError):
                self._tune_back(port)
            raise
        if home is None:  # it must not be left on a neighbour's channel
            home = next((channel for channel in heard if heard[channel] is _Heard.NOTHING), 0)
        is_own_on = _listen(port, home) is not _Heard.NOTHING  # it was switched on meanwhile
        self._set_home(None)
        if is_own_on:
            return True
        idle = [channel for channel in heard if heard[channel] is _Heard.IDLE_BOARD]
        if len(idle) != 1:
            self.fault = SEVERAL_BOARDS if idle else BOARD_SILENT
            return False
        self._set_home(home)
        self.found = idle[0]
        return _listen(port, self.found) is not _Heard.NOTHING

    def _tune_back(self, port: SerialPort) -> None:
        if (home := self._home) is not None:
            _tune(port, home)
            self._set_home(None)
        self.found = None

    def _set_home(self, home: int | None) -> None:
        self._home = home
        self._save_home(home)


def reach_board(port: SerialPort, search: ChannelSearch | None) -> None:
    """After a board has not answered: search for it if that is asked, or raise with the cause."""
    status = _ask(port, _GET_STATUS)
    if not status:
        raise DongleSilent(DONGLE_SILENT)
    if status.startswith(b"Failure") and not (search and search.run(port)):
        raise NoBoard(search.fault if search else BOARD_SILENT)


def _listen(port: SerialPort, channel: int) -> _Heard:
    _tune(port, channel)
    # Leave a stream at once, since our dongle's acknowledgements may disturb it.
    data = port.read_until(lambda data: len(data) >= _STREAM_BYTES, _LISTENING_SECONDS)
    if len(data) >= _STREAM_BYTES:
        return _Heard.STREAMING_BOARD
    is_up = _ask(port, _GET_STATUS).startswith(b"Success")
    return _Heard.IDLE_BOARD if is_up else _Heard.NOTHING


def _channel(port: SerialPort) -> int | None:
    """The dongle's channel, which it gives even in a failure's reply."""
    number = re.search(rb"number: (\d+)", _ask(port, _GET_CHANNEL), re.IGNORECASE)
    return int(number[1]) if number else None


def _tune(port: SerialPort, channel: int) -> None:
    reply = _ask(port, _TUNE + bytes([channel]))
    if not reply.startswith(b"Success"):
        raise NoBoard(BOARD_SILENT) if reply else DongleSilent(DONGLE_SILENT)


def _ask(port: SerialPort, command: bytes) -> bytes:
    """The dongle's reply, without any samples around it. Empty if there is none."""
    port.read()
    port.write(command)  # in one piece, or the dongle would pass its bytes on to the board
    reply = _REPLY.search(port.read_until(_REPLY.search, _REPLY_SECONDS))
    return reply[0] if reply else b""
