"""Governing the HTTP requests that Apprise makes, and seeing how they went.

Apprise says only that a notification failed, and its plugins call requests directly. So importing
this module replaces requests' `HTTPAdapter.send` for the whole process. Nothing else in the
companion uses requests, and the speller must never import this.
"""

import http.client
import ssl
import threading
from typing import Any

import requests
from requests.adapters import HTTPAdapter

from speller_companion.destinations import base
from speller_companion.destinations.base import NotToBeRepeated
from speller_companion.protocol import Fault, OutsideError

_TAKING_SECONDS = 30.0  # with Apprise's 4 s, a slow service would get every text again and again
_REDIRECTS_TO_GET = (301, 302, 303)  # unlike 307 and 308, these are followed without the body


class RequestLog(threading.local):
    """How this thread's HTTP requests have gone since `clear`."""

    first_failure: OutsideError | None = None
    has_success = False

    def clear(self) -> None:
        self.first_failure = None
        self.has_success = False

    def note_failure(self, error: OutsideError) -> None:
        self.first_failure = self.first_failure or error


request_log = RequestLog()
_original_send = HTTPAdapter.send


def _send(
    adapter: HTTPAdapter, request: requests.PreparedRequest, **options: Any
) -> requests.Response:
    options["verify"] = base.authorities_file()  # whatever a plugin asks
    options["timeout"] = (base.CONNECT_SECONDS, _TAKING_SECONDS)
    try:
        response = _original_send(adapter, request, **options)
    except OSError as error:
        request_log.note_failure(OutsideError(_fault_of(error)))
        raise
    status = response.status_code
    is_secure_look_up = request.method == "GET" and str(request.url).startswith("https:")
    if status in _REDIRECTS_TO_GET and (request.body or not is_secure_look_up):
        # It may be a hotel's login page, but it may be a form that has taken the text.
        request_log.note_failure(NotToBeRepeated("nonsense"))
        response.close()
        raise requests.ConnectionError
    if 200 <= status < 300:
        request_log.has_success = True
    elif status in (404, 410):  # most services have the token in the path
        request_log.note_failure(OutsideError("refused"))
    elif not response.is_redirect:
        request_log.note_failure(OutsideError(base.fault_of_status(status)))
    return response


def _fault_of(error: BaseException | None) -> Fault:
    """requests and urllib3 each wrap the error that says what happened."""
    while error:
        if isinstance(error, ssl.SSLError | ConnectionError):
            return base.fault_of_connection(error)
        if isinstance(error, http.client.HTTPException):
            return "nonsense"
        error = error.__context__
    return "unreachable"


HTTPAdapter.send = _send  # type: ignore[method-assign, assignment]
