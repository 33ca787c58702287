"""The requests that are done at once or never: Home Assistant's and the Wi-Fi's."""

import time

from speller_companion.log import log_bug
from speller_companion.protocol import OutsideError
from speller_companion.wire import FRESH_SECONDS, Answer, Request


def answer(request: Request) -> Answer:
    """Carry out a request. This blocks, and never raises."""
    try:
        return _carry_out(request)
    except OutsideError as error:
        return Answer(request.number, error.fault)
    except Exception as error:
        log_bug(error)
        return Answer(request.number, "nonsense")


def _carry_out(request: Request) -> Answer:
    from speller_companion import home_assistant, wifi  # a first call does not wait for these

    number = request.number
    if abs(time.perf_counter() - request.sent_at) > FRESH_SECONDS:
        raise OutsideError("busy")
    if request.kind == "appliances":
        return Answer(number, appliances=tuple(home_assistant.appliances(request.home)))
    if request.kind == "operate":
        operated = home_assistant.operate(request.home, request.entity, request.command)
        return Answer(number, operated=operated)
    if request.kind == "networks":
        return Answer(number, networks=tuple(wifi.networks(request.country)))
    wifi.join(request.network, request.password)
    return Answer(number)
