"""What every kind of destination does, and the connections that they share."""

import socket
import ssl
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import requests.certs

from speller_companion.protocol import Fault, Notification, OutsideError

CONNECT_SECONDS = 5.0
ANSWER_SECONDS = 10.0


class NotTaken(OutsideError):
    """The server has said that it did not take the notification, so its end is not in doubt."""


class NotToBeRepeated(OutsideError):
    """Another attempt could lock an account, or give somebody one copy after another."""


class Destination(ABC):
    """A parsed address. Its methods block, and raise OutsideError."""

    def parts(self, notification: Notification) -> list[Notification]:
        """The notification in pieces that the service takes whole. Its title moves no cut."""
        return [notification]

    @abstractmethod
    def send(self, part: Notification, before_sending: Callable[[], None]) -> None:
        """`before_sending` is called at the last moment at which it can stop this, by raising."""

    def has_received(self, part: Notification) -> bool:
        """Whether an earlier attempt is known to have arrived."""
        return False

    def check(self) -> None:
        """Find out what can be, without sending, of whether sending would work.

        An ntfy topic needs no check, since it is subscribed to.
        """
        return


def authorities_file() -> str:
    """The certificate authorities that are trusted: the system's file, or else certifi's."""
    return ssl.get_default_verify_paths().cafile or requests.certs.where()  # type: ignore[attr-defined]


@cache
def tls_context() -> ssl.SSLContext:
    return ssl.create_default_context(cafile=authorities_file())


def fault_of_connection(error: OSError) -> Fault:
    if isinstance(error, ssl.SSLCertVerificationError):
        return "certificate"
    if isinstance(error, ssl.SSLError) and not isinstance(error, ssl.SSLEOFError):
        return "nonsense"
    return "unreachable"


def fault_of_status(status: int) -> Fault:
    """What an HTTP status means, when it came in place of success."""
    if status in (408, 429) or status >= 500:
        return "busy"
    known: dict[int, Fault] = {400: "refused", 401: "refused", 403: "refused", 413: "too long"}
    return known.get(status, "nonsense")


def shut_down(connection: socket.socket | None) -> None:
    """End a read that another thread is blocked in."""
    if connection:
        with suppress(OSError):
            socket.socket.shutdown(connection, socket.SHUT_RDWR)


@contextmanager
def time_limit(seconds: float, break_off: Callable[[], None]) -> Iterator[None]:
    """A socket's own timeout never ends an answer that trickles."""
    timer = threading.Timer(seconds, break_off)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
