"""Stand-ins for Home Assistant, which start at once and can misbehave in any way."""

import json
import socket
import threading
from contextlib import contextmanager, suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from speller_companion.protocol import HomeAssistant
from tests.rigs.loopback import require_only_loopback

TOKEN = "the-family's-secret"


class StandIn:
    """Answers in the forms of Home Assistant 2024.3. `on_call` is what it does with a command."""

    def __init__(self):
        self.version = "2024.3.3"
        self.received = []
        self.on_call = [succeed]  # each is given the connection and the request
        self.replacements = {}  # the text to send in answer to a type of request
        self._states, self._sources, self._registry = [], {}, []

    def add(self, entity, state="off", integration="hue", device=None, **attributes):
        self._states.append({"entity_id": entity, "state": state, "attributes": attributes})
        self._registry.append({"ei": entity} | ({"di": device} if device else {}))
        if integration:
            self._sources[entity] = {"domain": integration}

    @property
    def calls(self):
        return [request for request in self.received if request["type"] == "call_service"]

    @contextmanager
    def serving(self, tls=None):
        require_only_loopback()
        with serve(self._talk, "127.0.0.1", 0, ssl=tls, close_timeout=0) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            scheme = "https" if tls else "http"
            yield HomeAssistant(f"{scheme}://127.0.0.1:{server.socket.getsockname()[1]}", TOKEN)

    def _talk(self, connection):
        with suppress(ConnectionClosed):
            greeting = json.dumps({"type": "auth_required", "ha_version": self.version})
            connection.send(self.replacements.get("greeting", greeting))
            for text in connection:
                self.received.append(json.loads(text))
                self._answer(connection, self.received[-1])

    def _answer(self, connection, request):
        kind = request["type"]
        results = {
            "subscribe_events": None,
            "entity/source": self._sources,
            "config/entity_registry/list_for_display": {"entities": self._registry},
            "get_states": self._states,
        }
        if kind in self.replacements:
            connection.send(self.replacements[kind])
        elif kind == "auth":
            verdict = "auth_ok" if request["access_token"] == TOKEN else "auth_invalid"
            connection.send(json.dumps({"type": verdict}))
        elif kind == "call_service":
            for step in self.on_call:
                step(connection, request)
        else:
            succeed(connection, request, results[kind])


def succeed(connection, request, result=None):
    connection.send(json.dumps({"id": request["id"], "success": True, "result": result}))


def fail(connection, request):
    error = {"code": "home_assistant_error", "message": "The bridge does not answer"}
    connection.send(json.dumps({"id": request["id"], "success": False, "error": error}))


def change_to(state, entity=None, **attributes):
    """A step that reports a new state, by default of the command's own entity."""

    def step(connection, request):
        change = {
            "entity_id": entity or request["target"]["entity_id"],
            "new_state": {"state": state, "attributes": attributes},
        }
        connection.send(json.dumps({"id": 1, "event": {"data": change}}))

    return step


@contextmanager
def answering(answer, then_drip=False):
    """A server that answers with these bytes, and then hangs up or sends more for ever."""
    require_only_loopback()

    def talk():
        with suppress(OSError), listener.accept()[0] as connection:
            connection.recv(65536)
            connection.sendall(answer)
            while then_drip and not is_over.wait(0.01):
                connection.sendall(b"x")

    is_over = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=talk, daemon=True).start()
        try:
            yield HomeAssistant(f"http://127.0.0.1:{listener.getsockname()[1]}", TOKEN)
        finally:
            is_over.set()
