"""The studio's web server, for this computer's own browser alone.

Another site cannot use it: every address holds a secret, and a foreign Host or Origin is refused.
"""

import json
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote, unquote

from speller_runtime.errors import EXPLAINED, InputError
from speller_tools.studio.uploads import Listing
from speller_tools.studio.workbench import Result, Workbench

_HTML = "text/html; charset=utf-8"
_JSON = "application/json"
_STATIC = {"": ("studio.html", _HTML), "studio.js": ("studio.js", "text/javascript; charset=utf-8")}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_LONGEST_FORM = 1 << 16
_LONGEST_LISTING = 1 << 20
_EARLIER = re.compile(r"earlier/([0-9]{1,6})/(model|report)")


class Studio(ThreadingHTTPServer):
    """The HTTP server, on loopback. `sticks` lists the folders that a model may be saved to."""

    allow_reuse_address = False  # on Windows that would let another program share the port

    def __init__(self, port: int, workbench: Workbench, sticks: Callable[[], list[Path]]) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.workbench = workbench
        self.sticks = sticks
        self.prefix = f"/{secrets.token_urlsafe(18)}/"
        self.hosts = [f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")]
        self.url = f"http://{self.hosts[0]}{self.prefix}"


class _Handler(BaseHTTPRequestHandler):
    """Handles one request, after checking its secret, Host and Origin."""

    server: Studio
    timeout = 60
    _unread = 0  # bytes of the request's body

    def do_GET(self) -> None:
        self._serve(self._get)

    def do_POST(self) -> None:
        self._serve(self._post)
        # A browser that is still sending takes a closed connection for a crash, and shows no reply.
        with suppress(OSError):
            while self._read(1 << 20):
                pass

    def log_message(self, format: str, *args: object) -> None:
        """Log nothing, because addresses hold the secret and patients' names."""

    def _serve(self, handle: Callable[[str], None]) -> None:
        """Call `handle` with the route if the request is allowed, and send errors as JSON."""
        prefix = self.server.prefix
        hosts = self.server.hosts
        own_origin = self.headers["Origin"] in (None, *(f"http://{host}" for host in hosts))
        knows_secret = secrets.compare_digest(self.path[: len(prefix)].encode(), prefix.encode())
        if not (knows_secret and own_origin and self.headers["Host"] in hosts):
            self._send_json(
                {"error": "Open the address that speller studio printed."}, HTTPStatus.FORBIDDEN
            )
            return
        try:
            handle(self.path[len(prefix) :])
        except EXPLAINED as error:
            self._send_json({"error": str(error)}, HTTPStatus.BAD_REQUEST)
        except (ConnectionError, TimeoutError):
            pass
        except OSError as error:
            self._send_json(
                {"error": f"That failed: {error.strerror}."}, HTTPStatus.INSUFFICIENT_STORAGE
            )

    def _get(self, route: str) -> None:
        workbench = self.server.workbench
        if route in _STATIC:
            self._send(Path(__file__).with_name(_STATIC[route][0]).read_bytes(), _STATIC[route][1])
        elif route == "status":
            self._send_json(workbench.status() | {"sticks": list(map(str, self.server.sticks()))})
        elif route == "model" or (route == "report" and workbench.has_result()):
            self._send_part(workbench.result(), route)
        elif match := _EARLIER.fullmatch(route):
            self._send_part(workbench.result(int(match[1])), match[2])
        else:
            self._send_json({"error": "There is no such page."}, HTTPStatus.NOT_FOUND)

    def _post(self, route: str) -> None:
        workbench = self.server.workbench
        reply = {}
        length = self.headers["Content-Length"] or "0"
        self._unread = int(length) if length.isdecimal() and len(length) < 20 else 0
        if route == "files":
            workbench.add_files(self._listing(), self._read)
        elif route.startswith("files/"):
            name = unquote(route.removeprefix("files/"))
            workbench.add_files([(name, self._unread)], self._read)
        elif route == "train":
            workbench.start_training(self._form())
        elif route == "clear":
            workbench.clear()
        elif route == "export":
            stick = Path(self._form().get("stick", ""))
            if stick not in self.server.sticks():
                raise InputError("That stick is no longer there. Put it in, and choose it again.")
            reply = {"file": str(workbench.export(stick))}
        else:
            raise InputError("There is no such action.")
        self._send_json(reply)

    def _read(self, size: int) -> bytes:
        piece = self.rfile.read(min(size, self._unread))
        self._unread -= len(piece)
        return piece

    def _listing(self) -> Listing:
        """Read an upload's first line, the JSON `[[name, size], ...]`. The files' bytes follow."""
        line = self.rfile.readline(min(self._unread, _LONGEST_LISTING))
        self._unread -= len(line)
        with suppress(ValueError, TypeError, RecursionError):
            listing = [(name, size) for name, size in json.loads(line)]
            typed = all(isinstance(name, str) and isinstance(size, int) for name, size in listing)
            if typed and sum(size for _, size in listing) == self._unread:
                return listing
        raise InputError("The files did not arrive whole. Add them again.")

    def _form(self) -> dict[str, str]:
        try:
            form = json.loads(self._read(_LONGEST_FORM))
            return {key: str(value) for key, value in form.items()}
        except (ValueError, AttributeError, RecursionError) as error:
            raise InputError("The form did not arrive whole. Load the page again.") from error

    def _send_part(self, result: Result, part: str) -> None:
        if part == "report":
            self._send(result.report.encode(errors="replace"), _HTML)
        else:
            self._send(result.file.read_bytes(), "application/octet-stream", save_as=result.name)

    def _send_json(self, content: object, status: HTTPStatus = HTTPStatus.OK) -> None:
        self._send(json.dumps(content).encode(), _JSON, status)

    def _send(
        self, body: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK, save_as: str = ""
    ) -> None:
        self.send_response(status)
        headers = _HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}
        if save_as:
            headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{quote(save_as)}"
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
