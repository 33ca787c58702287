"""The companion as the service runs: a process behind a socket that outlives it."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from speller_companion.protocol import Delivery, Notification, Orders
from speller_runtime.outside import companion_link
from tests.rigs.loopback import require_only_loopback
from tests.rigs.servers import until

# Does what systemd's socket activation does, and then changes any constants that a test names.
_LAUNCH = """
import os, pkgutil, sys
os.dup2(int(sys.argv.pop()), 3)
os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS="1")
for name, value in {constants!r}.items():
    module, _, constant = name.rpartition(".")
    setattr(pkgutil.resolve_name("speller_companion." + module), constant, value)
from speller_companion.__main__ import main
main()
"""


class CompanionProcess:
    """`constants` shortens its waits, as in {"service._STOPPED_SECONDS": 2}."""

    def __init__(self, folder, constants=None, **environment):
        self.state = folder / "state"
        self.log = folder / "companion.log"
        self._sockets = tempfile.TemporaryDirectory()  # a socket's path has to be short
        self.socket = Path(self._sockets.name) / "companion.sock"
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(self.socket))
        self._listener.listen()
        self._launch = _LAUNCH.format(constants=constants or {})
        self._environment = environment | {"STATE_DIRECTORY": str(self.state)}
        self.start()

    def start(self):
        require_only_loopback()
        descriptor = self._listener.fileno()
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-c", self._launch, str(descriptor)],
                pass_fds=[descriptor],
                env=os.environ | self._environment,
                stdout=log,
                stderr=log,
            )

    def link(self):
        with patch.object(companion_link, "SERVICE_SOCKET", self.socket):
            return companion_link.CompanionLink(self.state, is_service=True)

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.kill()
        self._listener.close()
        self._sockets.cleanup()


def notification(address, body="Water, please", urgency="message", title="From Ida", **more):
    return Notification(secrets.token_hex(8), address, title, body, urgency, **more)


def delivery(link, notification):
    report = link.report
    return report.deliveries.get(notification.id, Delivery()) if report else Delivery()


def first_result(link, notification):
    """Order one notification, and wait until it has been tried."""
    link.order(Orders((notification,)))
    until(lambda: delivery(link, notification) != Delivery())
    return delivery(link, notification)


def until_sent(link, *notifications):
    until(lambda: all(delivery(link, each).state == "sent" for each in notifications))


def until_fault(link, address, fault):
    until(lambda: (report := link.report) and report.faults.get(address, "untried") == fault)
