"""A topic on an ntfy server, by its HTTP API.

Apprise parses the address. It does not send, since it can neither replace a notification, nor say
why one failed, nor subscribe.
"""

import base64
import http.client
import json
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from speller_companion.destinations import base
from speller_companion.destinations.base import Destination, NotTaken
from speller_companion.journal import digest
from speller_companion.protocol import Notification, OutsideError, Urgency
from speller_companion.texts import in_parts

# Below 3 a phone makes no sound.
_PRIORITIES: dict[Urgency, int] = {"call": 5, "warning": 4, "request": 3, "message": 3, "notice": 2}
_OUR_TAG = "speller-"  # begins a tag on all that any speller publishes
_PART_BYTES = 3000  # of ntfy's 4,096, which leaves room in a push message for the other fields
_LONGEST_TITLE = 200  # characters; ntfy takes 1 kB
_LONGEST_LINE = 64 * 1024
_SILENT_SECONDS = 55.0  # by default, ntfy sends a keepalive every 45 s
_PROMPT_SECONDS = 0.5


class Event(NamedTuple):
    """A line of a subscription. Unless a person sent it, it has neither text nor token."""

    id: str
    time: int  # Unix seconds, on the server's clock
    text: str = ""
    token: str = ""
    is_clock: bool = False  # a greeting or a keepalive, whose time is the server's present


class Ntfy(Destination):
    """The topic that a phone subscribes to, and a second one to which its buttons post."""

    def __init__(self, parsed: Any) -> None:
        (self._topic,) = parsed.topics
        # It may be open to anybody, so its name must not give the first away.
        self._button_topic = f"speller-buttons-{digest(self._topic)}"
        self.server: str = parsed.cloud_notify_url
        if parsed.mode != "cloud":
            port = f":{parsed.port}" if parsed.port else ""
            self.server = f"{'https' if parsed.secure else 'http'}://{parsed.host}{port}"
        self._url = urlsplit(self.server)
        self._port = self._url.port or (443 if self._url.scheme == "https" else 80)
        self.key = digest(self.server, self._topic)
        self._headers = _authorization(parsed)

    def parts(self, notification: Notification) -> list[Notification]:
        if len(notification.title) > _LONGEST_TITLE:
            notification = notification._replace(title=notification.title[:_LONGEST_TITLE] + "…")
        return in_parts(notification, _PART_BYTES)

    def send(self, part: Notification, before_sending: Callable[[], None]) -> None:
        body = json.dumps(self._publication(part), ensure_ascii=False).encode(errors="replace")
        with self._connection() as connection:
            before_sending()
            with self._answering(connection):
                connection.request("POST", "/", body, self._headers)
                if _next_object(_accepted(connection)).get("event") != "message":
                    raise OutsideError("nonsense")

    def has_received(self, part: Notification) -> bool:
        began = time.perf_counter()
        if self._is_cached(part):
            return True
        # A server that has just come out of a hang may still be taking the earlier attempt.
        if time.perf_counter() - began < _PROMPT_SECONDS:
            return False
        time.sleep(_PROMPT_SECONDS)
        return self._is_cached(part)

    def events(self, since: str) -> Generator[Event, None, None]:
        """Subscribe. The first event is the server's greeting, and the stream ends by raising."""
        try:
            yield from self._events(f"{self._topic},{self._button_topic}", since)
        except OutsideError as error:
            if error.fault != "refused":
                raise
            # The phone rings even if the server's owner has not allowed the buttons' topic.
            yield from self._events(self._topic, since)

    def _events(self, topics: str, since: str) -> Iterator[Event]:
        with self._connection() as connection:
            stream = connection.sock
            with self._answering(connection):
                connection.request("GET", f"/{topics}/json?since={since}", headers=self._headers)
                response = _accepted(connection)
                greeting = _next_object(response)
            if greeting.get("event") != "open":
                raise OutsideError("nonsense")
            stream.settimeout(_SILENT_SECONDS)
            yield self._event(greeting)
            while fields := _next_object(response):
                yield self._event(fields)
        raise OutsideError("unreachable")

    def _event(self, fields: dict[str, Any]) -> Event:
        match fields:
            case {"id": str(name), "time": int(seconds)} if _is_id(name) and 0 <= seconds < 2**33:
                is_clock = fields.get("event") in ("open", "keepalive")
                event = Event(name, int(seconds), is_clock=is_clock)
            case _:
                raise OutsideError("nonsense")
        text = fields.get("message")
        is_ours = _OUR_TAG in str(fields.get("tags"))
        # An attachment's text is the server's own: "You received a file".
        if is_ours or "attachment" in fields or "encoding" in fields or not isinstance(text, str):
            return event
        if fields.get("event") != "message":
            return event
        is_token = fields.get("topic") == self._button_topic
        return event._replace(token=text) if is_token else event._replace(text=text)

    def _publication(self, part: Notification) -> dict[str, object]:
        fields: dict[str, object] = {
            "topic": self._topic,
            "title": _literal(part.title),
            "message": part.body,
            "priority": _PRIORITIES[part.urgency],
            "tags": [_tag(part)],
            "sequence_id": digest(part.series or part.id),
        }
        if part.button:
            # It carries no password, since whoever can read the topic would have that too.
            button = {
                "action": "http",
                "label": _literal(part.button.label),
                "url": f"{self.server}/{self._button_topic}",
                "body": part.button.token,
                "clear": True,
            }
            fields["actions"] = [button]
        return fields

    def _is_cached(self, part: Notification) -> bool:
        path = f"/{self._topic}/json?poll=1&since=all&tags={_tag(part)}"
        with self._connection() as connection, self._answering(connection):
            connection.request("GET", path, headers=self._headers)
            return _next_object(_accepted(connection)).get("tags") == [_tag(part)]

    @contextmanager
    def _connection(self) -> Iterator[http.client.HTTPConnection]:
        """It follows no redirect, so a password goes only to the server in the address."""
        host, seconds = self._url.hostname or "", base.CONNECT_SECONDS
        if self._url.scheme == "https":
            connection: http.client.HTTPConnection = http.client.HTTPSConnection(
                host, self._port, timeout=seconds, context=base.tls_context()
            )
        else:
            connection = http.client.HTTPConnection(host, self._port, timeout=seconds)
        try:
            with closing(connection):
                connection.connect()
                connection.sock.settimeout(base.ANSWER_SECONDS)
                yield connection
        except OSError as error:
            raise OutsideError(base.fault_of_connection(error)) from None
        except http.client.IncompleteRead:
            raise OutsideError("unreachable") from None
        except (http.client.HTTPException, ValueError, RecursionError):
            raise OutsideError("nonsense") from None

    @staticmethod
    @contextmanager
    def _answering(connection: http.client.HTTPConnection) -> Iterator[None]:
        stream = connection.sock
        with base.time_limit(base.ANSWER_SECONDS + 1, lambda: base.shut_down(stream)):
            yield


def _authorization(parsed: Any) -> dict[str, str]:
    if parsed.auth == "token":
        if not (parsed.token.isascii() and parsed.token.isprintable()):
            raise ValueError
        return {"Authorization": f"Bearer {parsed.token}"}
    if not parsed.user:
        return {}
    login = f"{parsed.user}:{parsed.password or ''}"
    return {"Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"}


def _accepted(connection: http.client.HTTPConnection) -> http.client.HTTPResponse:
    response = connection.getresponse()
    if response.status == 200:
        return response
    # A proxy may answer 5xx after it has passed the request on.
    error = NotTaken if response.status < 500 else OutsideError
    raise error(base.fault_of_status(response.status))


def _next_object(response: http.client.HTTPResponse) -> dict[str, Any]:
    """The next line's JSON object, or an empty one at the end."""
    fields = json.loads(_next_line(response) or b"{}")
    if not isinstance(fields, dict):
        raise OutsideError("nonsense")
    return fields


def _next_line(response: http.client.HTTPResponse) -> bytes:
    """An overlong line is skipped, or one huge message would hide all the replies after it."""
    is_overlong = False
    while line := response.readline(_LONGEST_LINE):
        is_cut = len(line) >= _LONGEST_LINE and not line.endswith(b"\n")
        if not (is_overlong or is_cut):
            break
        is_overlong = is_cut
    return line


def _tag(part: Notification) -> str:
    return _OUR_TAG + digest(part.id)[:12]


def _is_id(name: str) -> bool:
    return name.isascii() and name.isalnum() and len(name) <= 32


def _literal(text: str) -> str:
    """ntfy decodes =?UTF-8?B?...?= even in JSON. An invisible word joiner prevents that."""
    return text.replace("=?", "=\u2060?")
