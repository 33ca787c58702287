"""One end of a connection between the speller and the companion."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from speller_companion import wire
from speller_companion.wire import Answer, Heartbeat, Message, Request


class Channel:
    """Reads and writes messages on threads of its own, so that its user never waits for the peer.

    `break_off` must make a blocked read return.
    """

    def __init__(
        self, incoming: IO[bytes], outgoing: IO[bytes], break_off: Callable[[], None]
    ) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._break_off = break_off
        self._unsent: dict[object, Message] = {}
        self._changed = threading.Condition()
        self._is_finishing = False
        self.has_ended = False  # nothing more will be received

    @classmethod
    def over(cls, connection: socket.socket) -> "Channel":
        def break_off() -> None:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
            connection.close()

        connection.settimeout(None)
        return cls(connection.makefile("rb"), connection.makefile("wb"), break_off)

    def start(self, receive: Callable[[Message | None], None], longest_line: int) -> None:
        """`receive` gets each message, and None at the end. A malformed line is the end."""
        threading.Thread(target=self._read, args=(receive, longest_line), daemon=True).start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: Message) -> None:
        """Queue a message. Orders, a report or a heartbeat replace an unsent one of their kind."""
        key = message.number if isinstance(message, Request | Answer) else type(message)
        with self._changed:
            # A heartbeat must not vouch for earlier orders while newer ones wait behind it.
            self._unsent.pop(Heartbeat, None)
            self._unsent[key] = message
            self._changed.notify()

    def finish(self) -> None:
        """Close the outgoing side once all is sent."""
        with self._changed:
            self._is_finishing = True
            self._changed.notify()

    def close(self) -> None:
        self.finish()
        self._break_off()

    def _read(self, receive: Callable[[Message | None], None], longest_line: int) -> None:
        with suppress(OSError, ValueError), self._incoming:
            while (line := self._incoming.readline(longest_line)).endswith(b"\n"):
                receive(wire.decode(line))
        self.has_ended = True
        receive(None)

    def _write(self) -> None:
        with suppress(OSError, ValueError), self._outgoing:
            while message := self._next_unsent():
                self._outgoing.write(wire.encode(message))
                self._outgoing.flush()

    def _next_unsent(self) -> Message | None:
        with self._changed:
            self._changed.wait_for(lambda: self._unsent or self._is_finishing)
            return self._unsent.pop(next(iter(self._unsent))) if self._unsent else None
