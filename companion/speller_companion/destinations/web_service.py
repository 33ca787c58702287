"""Any other service that Apprise reaches by HTTP, such as Telegram, Signal or Matrix."""

import socket
import threading
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

import requests
from apprise import NotifyFormat, NotifyType, OverflowMode
from requests.adapters import HTTPAdapter

from speller_companion.destinations import base
from speller_companion.destinations.base import Destination
from speller_companion.protocol import Fault, Notification, OutsideError
from speller_companion.texts import in_parts

_TYPES = {"call": NotifyType.FAILURE, "warning": NotifyType.WARNING}
_NUMBER_BYTES = 16  # for " (12/40)" and a line break, where the title goes into the body
_SMALLEST_PART = 40  # bytes
_TAKING_SECONDS = 30.0  # with Apprise's 4 s, a slow service would get every text again and again


class _LastRequest(threading.local):
    """How this thread's last HTTP request went. Apprise itself says only that it failed."""

    fault: Fault | None = None


_last_request = _LastRequest()
_send_request = HTTPAdapter.send


def _send_and_note_fault(
    adapter: HTTPAdapter, request: requests.PreparedRequest, **options: Any
) -> requests.Response:
    options["verify"] = options.get("verify") or True  # whatever a plugin asks
    options["timeout"] = (base.CONNECT_SECONDS, _TAKING_SECONDS)
    try:
        response = _send_request(adapter, request, **options)
    except OSError as error:
        is_certificate = isinstance(error, requests.exceptions.SSLError)
        _last_request.fault = "certificate" if is_certificate else "unreachable"
        raise
    is_unknown = response.status_code in (404, 410)  # most services have the token in the path
    _last_request.fault = "refused" if is_unknown else base.fault_of_status(response.status_code)
    return response


HTTPAdapter.send = _send_and_note_fault  # type: ignore[method-assign, assignment]


class WebService(Destination):
    """One of Apprise's plugins."""

    def __init__(self, plugin: Any) -> None:
        self._plugin = plugin

    def parts(self, notification: Notification) -> list[Notification]:
        """Apprise would drop the end of a long title, and lines beyond the service's count."""
        title, body = notification.title, notification.body
        if len(title.encode()) + _NUMBER_BYTES > self._plugin.title_maxlen:
            title, body = "", f"{title}\n{body}".strip()
        if 0 < self._plugin.body_max_line_count <= body.count("\n") + 1:
            body = " ".join(body.split())
        room = self._plugin.body_maxlen - len(title.encode()) - _NUMBER_BYTES
        return in_parts(notification._replace(title=title, body=body), max(room, _SMALLEST_PART))

    def send(self, part: Notification, before_sending: Callable[[], None]) -> None:
        before_sending()
        _last_request.fault = None
        is_taken = self._plugin.notify(
            title=part.title,
            body=part.body,
            notify_type=_TYPES.get(part.urgency, NotifyType.INFO),
            body_format=NotifyFormat.TEXT,
            overflow=OverflowMode.SPLIT,  # escaping may have made it longer
        )
        if not is_taken:
            raise OutsideError(_last_request.fault or "invalid")

    def check(self) -> None:
        """Connect to the server, if the plugin reveals it. That says nothing of the token."""
        server = self._server()
        if server is None:
            return
        host, port, is_secure = server
        try:
            with socket.create_connection((host, port), base.CONNECT_SECONDS) as connection:
                if is_secure:
                    base.tls_context().wrap_socket(connection, server_hostname=host).close()
        except OSError as error:
            raise OutsideError(base.fault_of_connection(error)) from None

    def _server(self) -> tuple[str, int, bool] | None:
        plugin = self._plugin
        if all("{host}" in template for template in plugin.templates):
            port = plugin.port or (443 if plugin.secure else 80)
            return plugin.host.strip("[]"), port, plugin.secure
        if any("{host}" in template for template in plugin.templates):
            return None  # it may use the provider's server or the family's own
        url = urlsplit(str(getattr(plugin, "notify_url", "")))
        if url.scheme == "https" and url.hostname and "{" not in url.netloc:
            return url.hostname, url.port or 443, True
        return None
