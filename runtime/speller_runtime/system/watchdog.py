"""Telling systemd that frames are still being shown."""

import os
from collections.abc import Callable
from contextlib import suppress

from speller_runtime.spelling.scene import Scene

POWER_OFF_STATUS = 75  # the unit switches the Pi off when the speller exits with this
_FEED_SECONDS = 1.0
# By these words an earlier release's scripts/speller-releases undoes an update, so they must stay.
DARK_STATUS = "The screen cannot be opened"


def is_service() -> bool:
    return "NOTIFY_SOCKET" in os.environ


class Watchdog:
    """Notifies systemd from the frame loop, about once a second.

    If the screen freezes or the signal thread dies, the notices stop and the service is restarted.
    The service's status says when a screen is plugged in and cannot be opened.
    """

    def __init__(
        self,
        signal_path_alive: Callable[[float], bool],
        screen_fails: Callable[[], bool] = lambda: False,
    ) -> None:
        import socket

        address = os.environ["NOTIFY_SOCKET"]
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._alive = signal_path_alive
        self._screen_fails = screen_fails
        self._fed: float | None = None
        self._status = ""  # as systemd has it

    def __call__(self, scene: Scene, shown: float) -> None:
        if self._fed is None or (shown - self._fed > _FEED_SECONDS and self._alive(shown)):
            notice = "WATCHDOG=1" if self._fed else "READY=1"
            status = DARK_STATUS if self._screen_fails() else ""
            if status != self._status:
                notice += f"\nSTATUS={status}"
            with suppress(OSError):
                self._socket.sendto(notice.encode(), self._address)
                self._fed = shown
                self._status = status

    def close(self) -> None:
        self._socket.close()
