"""A short connection to Home Assistant's WebSocket API.

The REST API would be simpler, but it tells only an administrator which integration provides an
entity, and so cannot tell a plug that is shown as a light from a light.
"""

import asyncio
import ipaddress
import json
import logging
import re
import ssl
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.frames import CloseCode

from speller_companion.protocol import Fault, HomeAssistant, OutsideError

Message = dict[str, Any]
_Result = TypeVar("_Result")

_SCHEMES = ("http", "https")
_USUAL_PORT = 8123
_LOCAL_SUFFIXES = (".local", ".lan", ".home", ".home.arpa", ".internal", ".fritz.box")
_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?")
_MAX_MESSAGE_BYTES = 4_000_000
# A parsed value takes up to 90 bytes, however short its text, and the service's memory is limited.
_MAX_MESSAGE_VALUES = 250_000
_CLOSE_SECONDS = 0.5
# The library's debugging log quotes what is sent. This logger is attached to no other.
_NO_LOG = logging.Logger(__name__, level=logging.CRITICAL + 1)


class Connection:
    """A connection on which Home Assistant has accepted the token."""

    def __init__(self, socket: ClientConnection, version: tuple[int, int]) -> None:
        self.version = version  # (year, month)
        self._socket = socket
        self._last_id = 0

    async def send(self, kind: str, **fields: object) -> int:
        """Send a request, and return the id that its result will carry."""
        self._last_id += 1
        await self._socket.send(json.dumps({"id": self._last_id, "type": kind, **fields}))
        return self._last_id

    async def receive(self) -> Message:
        return await _receive(self._socket)

    async def ask(self, kind: str, **fields: object) -> Any:
        """Send a request, and return its result. Events that come before that are dropped."""
        request_id = await self.send(kind, **fields)
        while True:
            message = await self.receive()
            if message["id"] != request_id:
                continue
            if not message["success"]:
                raise OutsideError(fault_of_result(message))
            return message["result"]


@asynccontextmanager
async def connected(home: HomeAssistant) -> AsyncIterator[Connection]:
    """Connect and log in. The token goes only to a server that greets as Home Assistant does."""
    url = websocket_url(home.address)
    token = "".join(home.token.split())  # a pasted one may have been broken into lines
    if not token:
        raise OutsideError("refused")
    async with _ConnectWithoutRedirects(
        url,
        proxy=None,
        compression=None,
        max_size=_MAX_MESSAGE_BYTES,
        max_queue=4,
        ping_interval=None,
        close_timeout=_CLOSE_SECONDS,
        logger=_NO_LOG,
    ) as socket:
        greeting = await _receive(socket)
        if greeting["type"] != "auth_required":
            raise OutsideError("nonsense")
        year, month = greeting["ha_version"].split(".")[:2]
        version = (int(year), int(month))
        await socket.send(json.dumps({"type": "auth", "access_token": token}))
        answer = await _receive(socket)
        if answer["type"] != "auth_ok":
            raise OutsideError("refused" if answer["type"] == "auth_invalid" else "nonsense")
        yield Connection(socket, version)


def run(exchange: Coroutine[None, None, _Result]) -> _Result:
    """Run an exchange with Home Assistant to its end. Whatever goes wrong is an OutsideError."""
    # asyncio.run would wait for a name lookup that hangs.
    loop = asyncio.new_event_loop()
    try:
        return loop.run_until_complete(exchange)
    except Exception as error:
        fault = _fault_of_error(error)
    finally:
        loop.close()
    # Raised out here, it keeps no link to the first error, which might quote the token.
    raise OutsideError(fault)


def websocket_url(address: str) -> str:
    """The URL of the API, from an address as somebody typed it or copied it from a browser.

    With no scheme, a host in the home gets Home Assistant's defaults, and any other gets https.
    """
    address = address.strip()
    has_scheme = "://" in address
    try:
        parts = urlsplit(address if has_scheme else f"//{address}")
        port = parts.port
    except ValueError:
        raise OutsideError("invalid") from None
    host = parts.hostname or ""
    is_ipv6 = parts.netloc.startswith("[")
    is_host = is_ipv6 or _HOST_NAME.fullmatch(host)
    # A mistyped scheme, as in http:/hass, would pass for a host.
    is_web = parts.scheme in _SCHEMES if has_scheme else host not in _SCHEMES
    if not (is_host and is_web and address.isprintable()) or "@" in parts.netloc or port == 0:
        raise OutsideError("invalid")

    is_encrypted = parts.scheme == "https" if has_scheme else not _is_in_the_home(host)
    if not has_scheme and not is_encrypted:
        port = port or _USUAL_PORT
    scheme = "wss" if is_encrypted else "ws"
    server = f"[{host}]" if is_ipv6 else host
    if port:
        server += f":{port}"
    # Home Assistant is always at its host's root, so a path can only be one of its own pages.
    return f"{scheme}://{server}/api/websocket"


def fault_of_result(result: Message) -> Fault:
    """Why Home Assistant did not carry out a request."""
    error = result["error"]
    # A read-only user's command gets the general code, and only the message says why.
    if error["code"] == "unauthorized" or error["message"] == "Unauthorized":
        return "refused"
    return "nonsense" if error["code"] == "unknown_command" else "busy"


class _ConnectWithoutRedirects(connect):
    """Opens a WebSocket, and treats a redirect as a failure, since the token would follow it."""

    def process_redirect(self, exc: Exception) -> Exception:
        return exc


async def _receive(socket: ClientConnection) -> Message:
    text = await socket.recv(decode=True)
    if sum(text.count(mark) for mark in "[{,:") > _MAX_MESSAGE_VALUES:
        raise OutsideError("too long")
    message: Message = json.loads(text)
    return message


def _is_in_the_home(host: str) -> bool:
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.rstrip(".").endswith(_LOCAL_SUFFIXES)


def _fault_of_error(error: Exception) -> Fault:
    match error:
        case OutsideError():
            return error.fault
        case ssl.SSLCertVerificationError():
            return "certificate"
        case ssl.SSLError():  # such as https to a port that speaks http
            return "nonsense"
        case InvalidStatus() if error.response.status_code in (401, 403):
            return "refused"
        case InvalidStatus() if error.response.status_code in (429, *range(500, 600)):
            return "busy"
        case ConnectionClosed() if error.sent and error.sent.code == CloseCode.MESSAGE_TOO_BIG:
            return "too long"
        case ConnectionClosed() | OSError():  # a timeout is an OSError too
            return "unreachable"
    if isinstance(error.__cause__, EOFError | OSError):  # it hung up during the handshake
        return "unreachable"
    return "nonsense"  # any other status, or a message that is not of the expected form
