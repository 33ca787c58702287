"""NetworkManager and systemd, as they are reached over the system's D-Bus.

The names and numbers are those of NetworkManager's D-Bus reference. Unlike `nmcli`, the bus takes
an SSID as bytes, and shows a password to no other process.
"""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, MatchRule, message_bus, new_method_call
from jeepney.io.blocking import DBusConnection, open_dbus_connection
from jeepney.wrappers import unwrap_msg

from speller_companion.protocol import OutsideError

ROOT = "/org/freedesktop/NetworkManager"
_NAME = "org.freedesktop.NetworkManager"
_SYSTEMD = DBusAddress(
    "/org/freedesktop/systemd1", "org.freedesktop.systemd1", "org.freedesktop.systemd1.Manager"
)
_POLL_SECONDS = 0.25
_GREETING_SECONDS = 5.0
_NOT_ALLOWED = ("PermissionDenied", "AccessDenied")


class NetworkManager:
    """One connection to the bus, on which everything times out at the same `deadline`.

    A `member` or an `interface` is named without NetworkManager's own prefix.
    """

    def __init__(self, connection: DBusConnection, deadline: float) -> None:
        self._connection = connection
        self._deadline = deadline

    def call(self, path: str, member: str, signature: str = "", *arguments: object) -> Any:
        """Call a method, such as Device.Wireless.RequestScan, and return all of its results."""
        interface, _, method = f"{_NAME}.{member}".rpartition(".")
        return self._ask(DBusAddress(path, _NAME, interface), method, signature, *arguments)

    def properties(self, path: str, interface: str) -> dict[str, Any]:
        address = DBusAddress(path, _NAME, "org.freedesktop.DBus.Properties")
        (variants,) = self._ask(address, "GetAll", "s", f"{_NAME}.{interface}")
        return {name: value for name, (_, value) in variants.items()}

    def state_changes(self, device: str) -> Iterator[tuple[int, int]]:
        """Each new state of a device, with its reason.

        They begin at the answer to the last call that is made before the first one is read.
        """
        rule = MatchRule(
            type="signal", path=device, interface=f"{_NAME}.Device", member="StateChanged"
        )
        signals: deque[Any] = deque()
        self._connection.filter(rule, queue=signals)
        self._ask(message_bus, "AddMatch", "s", rule.serialise())

        def changes() -> Iterator[tuple[int, int]]:
            signals.clear()
            while True:
                signal = self._connection.recv_until_filtered(signals, timeout=self._seconds_left())
                state, _, reason = signal.body
                yield state, reason

        return changes()

    def run_unit(self, unit: str) -> None:
        """Have systemd start a unit, and wait until that has ended, well or badly."""
        (job,) = self._ask(_SYSTEMD, "StartUnit", "ss", unit, "replace")

        def has_ended() -> bool:
            (jobs,) = self._ask(_SYSTEMD, "ListJobs", "")
            return not any(job in each for each in jobs)

        self.wait_until(has_ended, self._seconds_left())

    def wait_until(self, condition: Callable[[], object], seconds: float) -> None:
        """Wait until the condition holds, or for that long."""
        end = time.perf_counter() + seconds
        while not condition() and time.perf_counter() < end:
            time.sleep(_POLL_SECONDS)

    def _ask(self, address: DBusAddress, method: str, signature: str, *arguments: object) -> Any:
        message = new_method_call(address, method, signature or None, arguments)
        reply = self._connection.send_and_get_reply(message, timeout=self._seconds_left())
        return unwrap_msg(reply)

    def _seconds_left(self) -> float:
        seconds = self._deadline - time.perf_counter()
        if seconds <= 0:
            raise TimeoutError
        return seconds


@contextmanager
def connect(seconds: float) -> Iterator[NetworkManager]:
    """A connection for at most that long. Whatever fails on it is raised as an OutsideError."""
    if sys.platform != "linux":
        raise OutsideError("missing")
    deadline = time.perf_counter() + seconds
    # The causes are dropped, since an error's text may quote what was sent.
    try:
        with open_dbus_connection("SYSTEM", auth_timeout=_GREETING_SECONDS) as connection:
            yield NetworkManager(connection, deadline)
    except TimeoutError:
        raise OutsideError("unreachable") from None
    except DBusErrorResponse as error:
        raise OutsideError("invalid" if error.name.endswith(_NOT_ALLOWED) else "missing") from None
    except OSError:
        raise OutsideError("missing") from None
