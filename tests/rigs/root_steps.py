"""A socket of the test's own, in the place of one that systemd holds for a root step."""

import socketserver
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def root_step(answer):
    """Yield its address. `answer` is given each connection's input, and returns its output."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(answer(self.rfile))

    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        address = Path(folder, "step.sock")
        with socketserver.UnixStreamServer(str(address), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            try:
                yield address
            finally:
                server.shutdown()
