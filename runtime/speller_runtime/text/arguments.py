"""Checking arguments, so that a flag and a Python call are refused in the same words."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from speller_models.errors import unknown_name
from speller_runtime.errors import InputError

Names = str | int | Iterable[str | int]  # a collection, a single item, or text with commas


def listed(names: Names) -> tuple[str, ...]:
    """`names` as a tuple of stripped strings, with empty ones dropped."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        names = re.split("[,;]", str(names))
    return tuple(filter(None, (str(name).strip() for name in names)))


def number_fault(value: Any, kind: type, least: float, most: float = math.inf) -> str:
    """What is wrong with `value`, or empty if it is a finite `kind` (int or float) in range."""
    wanted = "a whole number" if kind is int else "a number"
    is_number = isinstance(value, Integral if kind is int else Real)
    if not (is_number and abs(value) < math.inf):
        return f"{value!r} is not {wanted}"
    limits = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
    return "" if least <= value <= most else f"{value:.10g} is not {wanted} {limits}"


def check_number(flag: str, value: object, kind: type, least: float, most: float) -> None:
    if value is not None and (fault := number_fault(value, kind, least, most)):
        raise InputError(f"{flag}: {fault}.")


def check_choice(what: str, name: object, known: Iterable[str]) -> None:
    """Raise InputError unless `name` is None or among `known`."""
    if name is not None and name not in (choices := list(known)):
        raise InputError(unknown_name(what, str(name), choices))


def check_type(name: str, value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__} {value!r:.40}.")
