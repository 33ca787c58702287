"""`python -m speller_companion`: the service, as systemd or the speller starts it."""

import argparse
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from speller_companion.channel import Channel
from speller_companion.log import silence_libraries

_IDLE_SECONDS = 30.0
_SYSTEMD_SOCKET = 3  # the first descriptor that socket activation passes


def main() -> None:
    arguments = _arguments()
    silence_libraries()
    from speller_companion.service import Service  # only now, since it imports the libraries

    service = Service(arguments.state)
    if arguments.stdio:
        service.connect(_standard_streams())
    else:
        listener = _listen_at(arguments.socket) if arguments.socket else _activated_socket()
        threading.Thread(target=_accept, args=(listener, service.connect), daemon=True).start()
    _notify_systemd(b"READY=1")
    if arguments.keep_wifi:
        threading.Thread(target=_keep_wifi, daemon=True).start()
    service.run(0.0 if arguments.stdio else _IDLE_SECONDS, lambda: _notify_systemd(b"WATCHDOG=1"))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m speller_companion", description=__doc__)
    route = parser.add_mutually_exclusive_group()
    route.add_argument("--socket", type=Path, metavar="PATH", help="listen on this Unix socket")
    route.add_argument("--stdio", action="store_true", help="serve the parent process")
    parser.add_argument("--keep-wifi", action="store_true", help="rejoin a lost Wi-Fi network")
    default = os.environ.get("STATE_DIRECTORY")
    about = "the journal's folder (default: $STATE_DIRECTORY)"
    parser.add_argument("--state", type=Path, metavar="DIR", default=default, help=about)
    arguments = parser.parse_args()
    if arguments.state is None:
        parser.error("it has no folder for its journal. Give --state DIR.")
    is_activated = os.environ.get("LISTEN_PID") == str(os.getpid()) and "LISTEN_FDS" in os.environ
    if not (arguments.socket or arguments.stdio or is_activated):
        parser.error("systemd passed it no socket. Give --socket PATH.")
    return arguments


def _standard_streams() -> Channel:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not be taken for a message
    return Channel(incoming, outgoing, break_off=lambda: None)


def _activated_socket() -> socket.socket:
    listener = socket.socket(fileno=_SYSTEMD_SOCKET)
    listener.set_inheritable(False)
    listener.setblocking(True)
    return listener


def _listen_at(path: Path) -> socket.socket:
    listener = socket.socket(socket.AF_UNIX)
    try:
        if path.is_socket():
            path.unlink()
        listener.bind(str(path))
        path.chmod(0o600)
    except OSError as error:
        sys.exit(f"It cannot listen at {path}: {error}. Give --socket another path.")
    listener.listen()
    return listener


def _accept(listener: socket.socket, connect: Callable[[Channel], None]) -> None:
    while True:
        try:
            connect(Channel.over(listener.accept()[0]))
        except OSError:  # out of descriptors, for now
            time.sleep(0.5)


def _keep_wifi() -> None:
    from speller_companion import wifi  # on this thread, so that it delays no call

    wifi.keep_joined()


def _notify_systemd(state: bytes) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.setblocking(False)
            systemd.sendto(state, "\0" + address[1:] if address.startswith("@") else address)


if __name__ == "__main__":
    main()
