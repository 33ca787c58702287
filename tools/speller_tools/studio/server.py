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
from threading import Thread
from typing import Any
from urllib.parse import quote, unquote

from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.text.console import log_fault
from speller_tools.sticks import Stick
from speller_tools.studio.actions import act
from speller_tools.studio.assessing import model_for
from speller_tools.studio.content import Content
from speller_tools.studio.single_patient import SinglePatient
from speller_tools.studio.spool import StoredFile
from speller_tools.studio.uploads import Listing
from speller_tools.studio.view import state_of
from speller_tools.studio.workbench import Workbench

_HTML = "text/html; charset=utf-8"
_JSON = "application/json"
_PAGE = Path(__file__).with_name("page")
_KINDS = {".html": _HTML, ".js": "text/javascript; charset=utf-8", ".css": "text/css"}
_STATIC = {path.name: path for path in _PAGE.iterdir()} | {"": _PAGE / "studio.html"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'; "
        "frame-ancestors 'self'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_LONGEST_FORM = 1 << 18
_LONGEST_LISTING = 1 << 22
_OF_A_PATIENT = re.compile(r"patients/(\w+)/(models|reports|sounds)/(\w+)")
_TO_PREPARE = re.compile(r"prepare/([0-9a-f]+)/(phrases|words|voice|recordings)")
_EARLIER = re.compile(r"earlier/([0-9]{1,6})/(model|report)")


class Studio(ThreadingHTTPServer):
    """The HTTP server, on loopback. `sticks` lists the folders that a model may be saved to."""

    allow_reuse_address = False  # on Windows that would let another program share the port

    def __init__(
        self,
        port: int,
        workbench: Workbench,
        single: SinglePatient,
        sticks: Callable[[], list[Path]],
    ) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.workbench = workbench
        self.single = single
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
        with suppress(ConnectionError):
            self._serve(self._get)

    def do_POST(self) -> None:
        with suppress(ConnectionError):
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
                {"error": "This is not the studio's address. Start the studio again."},
                HTTPStatus.FORBIDDEN,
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
        except Exception as error:  # or the page would take the studio for ended
            log_fault(error)
            fault = f"The studio met a fault of its own ({type(error).__name__}). Try again."
            self._send_json({"error": fault}, HTTPStatus.INTERNAL_SERVER_ERROR)

    def _get(self, route: str) -> None:
        single = self.server.single
        if path := _STATIC.get(route):
            self._send(path.read_bytes(), _KINDS[path.suffix])
        elif route == "state":
            self._send_json(state_of(self.server.workbench, self.server.sticks()))
        elif match := _OF_A_PATIENT.fullmatch(route):
            self._send_patients_file(*match.groups())
        elif route == "status":
            usable = [str(path) for path in self.server.sticks() if not Stick(path).fault()]
            self._send_json(single.status() | {"sticks": usable})
        elif route == "model" or (route == "report" and single.has_result()):
            self._send_single_part(None, route)
        elif match := _EARLIER.fullmatch(route):
            self._send_single_part(int(match[1]), match[2])
        else:
            self._send_not_found()

    def _post(self, route: str) -> None:
        workbench = self.server.workbench
        reply = {}
        length = self.headers["Content-Length"] or "0"
        self._unread = int(length) if length.isdecimal() and len(length) < 20 else 0
        if route == "add":
            workbench.add_files(self._listing(), self._read)
        elif match := _TO_PREPARE.fullmatch(route):
            workbench.preparation(match[1]).add_files(match[2], self._listing(), self._read)
        elif route.startswith("do/"):
            reply = act(route.removeprefix("do/"), self._form(), workbench, self.server.sticks())
        elif route != "end":
            reply = self._post_single(route)
        self._send_json(reply)
        if route == "end":
            Thread(target=self.server.shutdown, daemon=True).start()

    def _post_single(self, route: str) -> dict[str, str]:
        single = self.server.single
        if route == "files":
            single.add_files(self._listing(), self._read)
        elif route.startswith("files/"):
            name = unquote(route.removeprefix("files/"))
            single.add_files([(name, self._unread)], self._read)
        elif route == "train":
            single.start_training({key: str(value) for key, value in self._form().items()})
        elif route == "clear":
            single.clear()
        elif route == "export":
            stick = Path(str(self._form().get("stick", "")))
            if stick not in self.server.sticks():
                raise InputError("That stick is no longer there. Put it in, and choose it again.")
            return {"file": str(single.export(stick))}
        else:
            raise InputError("There is no such action.")
        return {}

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
            sizes = [size for _, size in listing]
            if typed and min(sizes, default=0) >= 0 and sum(sizes) == self._unread:
                return listing
        raise InputError("The files did not arrive whole. Add them again.")

    def _form(self) -> dict[str, Any]:
        with suppress(ValueError, RecursionError):
            if isinstance(form := json.loads(self._read(_LONGEST_FORM)), dict):
                return form
        raise InputError("The form did not arrive whole. Load the page again.")

    def _send_patients_file(self, patient_id: str, kind: str, own_id: str) -> None:
        content = self.server.workbench.content
        patient = self.server.workbench.roster.get(patient_id)
        reports = {result.id: result.report for result in patient.results}
        models = {item.id: item for item in patient.of_kind("model")}
        sounds = {each.file.digest: each.file for each in patient.prepared.recordings}
        if kind == "sounds" and own_id in sounds:
            self._send(content.read(sounds[own_id]), "audio/wav")
        elif kind == "reports" and own_id in reports:
            self._send(content.read(reports[own_id]), _HTML)
        elif kind == "models" and own_id in models:
            model = model_for(patient, models[own_id], content)
            self._send_download(content, content.add_model(model))
        else:
            self._send_not_found()

    def _send_single_part(self, earlier: int | None, part: str) -> None:
        single = self.server.single
        result = single.result(earlier)
        if part == "report":
            self._send(single.content.read(result.report), _HTML)
        else:
            self._send_download(single.content, single.model_file(result))

    def _send_download(self, content: Content, file: StoredFile) -> None:
        self._send(content.read(file), "application/octet-stream", save_as=file.name)

    def _send_not_found(self) -> None:
        self._send_json({"error": "There is no such page."}, HTTPStatus.NOT_FOUND)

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
