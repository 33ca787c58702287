"""Any other service that Apprise reaches by HTTP, such as Telegram, Signal or Matrix."""

import socket
from collections.abc import Callable
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import apprise.plugins.base
from apprise import NotifyFormat, NotifyType, OverflowMode

from speller_companion.destinations import base
from speller_companion.destinations.apprise_requests import request_log
from speller_companion.destinations.base import Destination, NotToBeRepeated
from speller_companion.protocol import Notification, OutsideError
from speller_companion.texts import in_parts

_TYPES = {"call": NotifyType.FAILURE, "warning": NotifyType.WARNING}
_TITLE_BYTES = 250  # left free in each part, but at most a third of it
_SMALLEST_PART = 40  # bytes


class WebService(Destination):
    """One of Apprise's plugins."""

    def __init__(self, plugin: Any) -> None:
        self._plugin = plugin

    def parts(self, notification: Notification) -> list[Notification]:
        most_bytes = self._plugin.body_maxlen
        room = most_bytes - min(_TITLE_BYTES, most_bytes // 3)
        return [self._fitted(part) for part in in_parts(notification, max(room, _SMALLEST_PART))]

    def _fitted(self, part: Notification) -> Notification:
        """Apprise would drop the end of a long title, and lines beyond the service's count."""
        title, body = part.title, part.body
        if len(title.encode()) > self._plugin.title_maxlen:
            title, body = "", f"{title}\n{body}"
        if 0 < self._plugin.body_max_line_count <= body.count("\n") + 1:
            body = " ".join(body.split())
        return part._replace(title=title, body=body)

    def send(self, part: Notification, before_sending: Callable[[], None]) -> None:
        before_sending()
        request_log.clear()
        # As in Apprise's own retries, a plugin adds each recipient to this set, and skips those in
        # it. It is a context variable, and so is this thread's alone.
        apprise.plugins.base._delivery_tracker.set(_recipients_reached(part.id, part.address))
        is_taken = self._plugin.notify(
            title=part.title,
            body=part.body,
            notify_type=_TYPES.get(part.urgency, NotifyType.INFO),
            body_format=NotifyFormat.TEXT,
            overflow=OverflowMode.SPLIT,  # escaping, or a long title, may have made it longer
        )
        if is_taken:
            return
        if request_log.first_failure:
            raise request_log.first_failure
        # The plugin did not like an answer of 2xx, so the text may have arrived all the same.
        raise NotToBeRepeated("refused" if request_log.has_success else "invalid")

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


@lru_cache(maxsize=1024)
def _recipients_reached(_id: str, _address: str) -> set[Any]:
    """A set that is the same in every attempt at one part."""
    return set()
