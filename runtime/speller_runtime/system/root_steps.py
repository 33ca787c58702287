"""Asking for one of the steps that systemd runs as root for the speller, each behind a socket."""

from pathlib import Path

CLOCK_SOCKET = Path("/run/bedside-speller-clock.sock")
LOG_SOCKET = Path("/run/bedside-speller-log.sock")
_PATIENCE_SECONDS = 25.0


def ask_root_step(address: Path, request: bytes = b"") -> bytes:
    """Run the step, and return all that it prints. It blocks, and may raise OSError."""
    import socket

    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_PATIENCE_SECONDS)
        connection.connect(str(address))
        if request:
            connection.sendall(request)
        with connection.makefile("rb") as answer:
            return answer.read()
