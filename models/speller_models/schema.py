"""Dataclasses to and from plain JSON or TOML values, with every name and type checked.

msgspec would pass over a misspelt setting, and cattrs would read "no" as true.
"""

import base64
import dataclasses
import math
import types
from collections.abc import Hashable
from functools import cache
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.errors import unknown_name

T = TypeVar("T")
_PLAIN = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def to_plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {
            saved: to_plain(getattr(value, name)) for saved, name in _saved_names(value).items()
        }
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode("ascii")
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    return value


def from_plain(kind: type[T], value: object, where: str = "") -> T:
    """Build a `kind`, or raise a ValueError that names the field at fault."""
    return cast(T, _build(kind, value, where))


def known_part(kind: Any, value: Any) -> Any:
    """Plain values without the fields, at any depth, that `kind` does not have."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return known_part(arguments[0], value)
    if origin is tuple and isinstance(value, list):
        return [known_part(arguments[0], item) for item in value]
    if origin is dict and isinstance(value, dict):
        return {key: known_part(arguments[1], item) for key, item in value.items()}
    if dataclasses.is_dataclass(kind) and isinstance(value, dict):
        dropped = dict.fromkeys(getattr(kind, "NO_LONGER_SAVED", ()))
        known = field_types(cast(Hashable, kind)) | dropped
        return {key: known_part(known[key], item) for key, item in value.items() if key in known}
    return value


@cache
def field_types(kind: Any) -> dict[str, Any]:
    """The types of a dataclass's fields, by their names in a file."""
    hints = get_type_hints(kind)
    return {saved: hints[name] for saved, name in _saved_names(kind).items()}


def _saved_names(kind: Any) -> dict[str, str]:
    """A dataclass's fields, by their names in a file.

    A class whose field has been renamed keeps the file's name for it in `SAVED_AS`.
    """
    saved_as = getattr(kind, "SAVED_AS", {})
    return {saved_as.get(field.name, field.name): field.name for field in dataclasses.fields(kind)}


def _build(kind: Any, value: object, where: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if isinstance(value, str) and not value.isascii():
        value = value.encode(errors="replace").decode()  # JSON can hold half a character
    if kind in (Floats, Integers):
        return _build_array(kind, value, where)
    if origin in (Union, types.UnionType):
        exact = type(value) in arguments and not isinstance(value, float)
        return value if exact else _build(arguments[0], value, where)
    if origin is Literal:
        if (folded := str(value).strip().lower()) not in arguments:
            raise ValueError(unknown_name(where, str(value), list(filter(None, arguments))))
        return folded
    if origin is tuple and isinstance(value, list):
        return tuple(_build(arguments[0], item, where) for item in value)
    if origin is dict and isinstance(value, dict):
        return {key: _build(arguments[1], item, f"{where}.{key}") for key, item in value.items()}
    if dataclasses.is_dataclass(kind) and isinstance(value, dict):
        return _build_dataclass(kind, value, where)
    if kind is bytes and isinstance(value, str):
        return base64.b64decode(value, validate=True)
    if kind is float and type(value) in (int, float) and math.isfinite(cast(float, value)):
        return float(cast(float, value))
    if kind is not float and type(value) is kind:
        return value
    expected = _PLAIN.get(kind, "a list" if origin is tuple else "a table")
    raise ValueError(f"{where or 'The content'} must be {expected}, not {value!r:.40}.")


def _build_array(kind: Any, value: object, where: str) -> Any:
    array = np.array(value)
    allowed = "i" if kind == Integers else "if"
    if array.dtype.kind not in allowed or not np.isfinite(array).all():
        raise ValueError(f"{where} must be an array of numbers.")
    return array.astype(np.int64 if kind == Integers else np.float64)


def _build_dataclass(kind: Any, table: dict[str, object], where: str) -> Any:
    hints = field_types(kind)
    names = _saved_names(kind)
    # Entries that an earlier release wrote, and that nothing needs now.
    dropped = getattr(kind, "NO_LONGER_SAVED", ())
    table = {saved: item for saved, item in table.items() if saved not in dropped}
    prefix = f"{where}." if where else ""
    for saved in table:
        if saved not in names:
            raise ValueError(unknown_name("entry", prefix + saved, [prefix + n for n in names]))
    fields = {
        names[saved]: _build(hints[saved], item, prefix + saved) for saved, item in table.items()
    }
    try:
        return kind(**fields)
    except TypeError as error:
        raise ValueError(f"{where or 'The content'} is incomplete: {error}.") from error
