"""The messages between the speller and the companion, as lines of JSON.

Neither side trusts the other: a line is checked against its message's type hints. `sent_at` is on
`time.perf_counter`, which all the processes of a computer share.
"""

import json
import math
from collections.abc import Mapping
from functools import cache
from types import UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from speller_companion.protocol import (
    Appliance,
    Command,
    Fault,
    HomeAssistant,
    Network,
    Operated,
    Orders,
    Report,
)

HEARTBEAT_SECONDS = 1.0
FRESH_SECONDS = 6.0  # the companion acts on nothing that the speller said longer ago than this


class Heartbeat(NamedTuple):
    """From either side: what it last said still holds."""

    sent_at: float


class NumberedOrders(NamedTuple):
    """From the speller."""

    number: int
    sent_at: float
    orders: Orders


class NumberedReport(NamedTuple):
    """From the companion: its report on the orders of that number."""

    number: int
    report: Report


class Request(NamedTuple):
    """From the speller: one thing to do now or never. Each kind uses only some of the fields."""

    kind: Literal["appliances", "operate", "networks", "join"]
    number: int = 0
    sent_at: float = 0.0
    home: HomeAssistant = HomeAssistant("", "")
    entity: str = ""
    command: Command = "off"
    country: str = ""
    network: str = ""
    password: str = ""


class Answer(NamedTuple):
    """From the companion: a request's fault, or else its result in the field for its kind."""

    number: int
    fault: Fault | None = None
    appliances: tuple[Appliance, ...] = ()
    operated: Operated = "unknown"
    networks: tuple[Network, ...] = ()


Message = Heartbeat | NumberedOrders | NumberedReport | Request | Answer
_KINDS = {kind.__name__: kind for kind in get_args(Message)}
_hints = cache(get_type_hints)


def encode(message: Message) -> bytes:
    return json.dumps([type(message).__name__, message], default=dict).encode() + b"\n"


def decode(line: bytes) -> Message:
    """Raises ValueError, which quotes nothing, unless the line is a well-formed message."""
    try:
        name, fields = json.loads(line)
        message: Message = _as_type(_KINDS[name], fields)
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
        raise ValueError("not a message") from None
    return message


def _as_type(hint: Any, value: Any) -> Any:
    """The value from JSON as an instance of the hint. A named tuple arrives as a list."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):  # always "X | None"
        return None if value is None else _as_type(arguments[0], value)
    if origin is Literal and value in arguments:
        return value
    if origin is tuple and type(value) is list:
        return tuple(_as_type(arguments[0], each) for each in value)
    if origin is Mapping and type(value) is dict:
        return {key: _as_type(arguments[1], each) for key, each in value.items()}
    if hint is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if hint in (str, int, bool) and type(value) is hint:
        return value
    if hasattr(hint, "_fields") and type(value) is list:
        fields = zip(_hints(hint).values(), value, strict=True)
        return hint(*(_as_type(field, each) for field, each in fields))
    raise TypeError
