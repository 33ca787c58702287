"""Telling systemd that frames are still being shown."""

import os
from collections.abc import Callable
from contextlib import suppress

from speller_runtime.spelling.scene import Scene

POWER_OFF_STATUS = 75  # the unit switches the Pi off when the speller exits with this
_FEED_SECONDS = 1.0


def is_service() -> bool:
    return "NOTIFY_SOCKET" in os.environ


class Watchdog:
    """Notifies systemd from the frame loop, about once a second.

    If the screen freezes or the signal thread dies, the notices stop and the service is restarted.
    """

    def __init__(self, signal_path_alive: Callable[[float], bool]) -> None:
        import socket

        address = os.environ["NOTIFY_SOCKET"]
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._alive = signal_path_alive
        self._fed: float | None = None

    def __call__(self, scene: Scene, shown: float) -> None:
        if self._fed is None or (shown - self._fed > _FEED_SECONDS and self._alive(shown)):
            with suppress(OSError):
                self._socket.sendto(b"WATCHDOG=1" if self._fed else b"READY=1", self._address)
                self._fed = shown

    def close(self) -> None:
        self._socket.close()
