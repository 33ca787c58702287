"""Reading a JSON file that a newer release may have written, and saving it again without loss.

What is understood is used. The rest is carried over into each new version of the file, by a
three-way merge of what was saved, what was understood of that, and what is to be saved now.
docs/formats.md has the rules that a new format must follow for this to be safe.
"""

import json
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from stat import S_ISREG
from typing import Any, Generic, TypeVar, cast, get_args, get_origin

from speller_models.schema import field_types, from_plain, known_part, to_plain

_Record = TypeVar("_Record")
_Place = tuple[str | int, ...]  # the names and indices that lead to a value in a file
_NOT_UNDERSTOOD = (ValueError, OverflowError)
UNREADABLE = (OSError, RecursionError, *_NOT_UNDERSTOOD)
_LARGEST_FILE = 64 << 20
_IDENTIFIERS = ("id", "number", "date")  # a record in a list stays the same one while this does
_TEXT_FIELDS = ("text", "before", "after")  # of the records that hold a patient's words
_SHORTEST_ERASED = 3  # characters. A shorter text would be found in anything


@dataclass(frozen=True)
class Reading(Generic[_Record]):
    """A file's content, and the record that was understood of it."""

    record: _Record
    saved: Any  # plain values, as the file has them
    is_whole: bool = True  # all of it was understood
    unread: frozenset[_Place] = frozenset()  # known fields or items whose value was not

    def carried_into(self, record: object, erased: Collection[str] = ()) -> Any:
        """A record's plain values, with all that was not understood here and still has a place.

        Nothing is carried over that holds one of the `erased` texts.
        """
        new = to_plain(record)
        if self.is_whole or new is None:
            return new
        merge = _Merge(self.unread, [text for text in erased if len(text) >= _SHORTEST_ERASED])
        return merge.tables(self.saved, to_plain(self.record), new, ())


def read_json(kind: type[_Record], content: bytes | str) -> Reading[_Record]:
    """Read a file of any format from 1 on. Raises ValueError, OverflowError or RecursionError."""
    reading = understand(kind, json.loads(content))
    if getattr(reading.record, "format", 1) < 1 or ("format",) in reading.unread:
        raise ValueError("Its format is out of range.")
    return reading


def read_either(
    kind: type[_Record], names: Sequence[str], content_of: Callable[[str], bytes]
) -> tuple[Reading[_Record] | None, bytes, list[str]]:
    """Read a file or its copy. Return the reading and the content, or else the names of the lost.

    One that is wholly understood is preferred, since damage can look like a newer field.
    """
    unreadable = []
    in_part = []
    for name in names:
        try:
            content = content_of(name)
            reading = read_json(kind, content)
        except (FileNotFoundError, NotADirectoryError):
            continue
        except UNREADABLE:
            unreadable.append(name)
            continue
        if reading.is_whole:
            return reading, content, []
        in_part.append((reading, content))
    return (*in_part[0], []) if in_part else (None, b"", unreadable)


def content_in(folder: Path, name: str) -> bytes:
    """A file's content. Raises OSError, or ValueError for what cannot be one of ours."""
    path = folder / name
    status = path.stat()
    if not S_ISREG(status.st_mode) or status.st_size > _LARGEST_FILE:
        raise ValueError
    return path.read_bytes()


def understand(kind: type[_Record], saved: Any) -> Reading[_Record]:
    """Build a `kind` without the fields that are unknown, and the values that cannot be read.

    A record within it is taken whole or not at all, since half of one could be misread.
    """
    known = known_part(kind, saved)
    try:
        return Reading(from_plain(kind, known), saved, is_whole=known == saved)
    except _NOT_UNDERSTOOD:
        if not isinstance(known, dict):
            raise
    unread: set[_Place] = set()

    def is_readable(table: object) -> bool:
        try:
            from_plain(kind, table)
        except _NOT_UNDERSTOOD:
            return False
        return True

    types = field_types(cast(Hashable, kind))
    readable = _readable_entries(types, known, is_readable, (), unread)
    return Reading(from_plain(kind, readable), saved, is_whole=False, unread=frozenset(unread))


def _readable_entries(
    types: dict[str, Any],
    table: dict[str, Any],
    is_readable: Callable[[object], bool],
    place: _Place,
    unread: set[_Place],
) -> dict[str, Any]:
    """A table without the values and items that cannot be read. Their places go into `unread`."""
    readable = {}
    for name, value in table.items():
        here = (*place, name)
        container = get_origin(types.get(name))

        def is_readable_here(part: object, name: str = name) -> bool:
            return is_readable({name: part})

        if is_readable_here(value):
            readable[name] = value
        elif container is tuple and isinstance(value, list):
            bad = {index for index, item in enumerate(value) if not is_readable_here([item])}
            unread.update((*here, index) for index in bad)
            readable[name] = [item for index, item in enumerate(value) if index not in bad]
        elif container is dict and isinstance(value, dict) and is_readable_here({}):
            inner = dict.fromkeys(value, get_args(types[name])[1])
            readable[name] = _readable_entries(inner, value, is_readable_here, here, unread)
        else:
            unread.add(here)
    return readable


@dataclass(frozen=True)
class _Merge:
    """The three-way merge. Each method takes the saved value, the understood one and the new."""

    unread: frozenset[_Place]
    erased: list[str]

    def tables(
        self, saved: dict[str, Any], old: dict[str, Any], new: dict[str, Any], place: _Place
    ) -> dict[str, Any]:
        merged = dict(new)
        for name, value in saved.items():
            here = (*place, name)
            if here in self.unread and new.get(name) != old.get(name):
                merged |= self._unless_erased(f"{name}.replaced", value)
            elif here in self.unread or not (name in old or name in merged):
                merged |= self._unless_erased(name, value)
            elif name in old and name in new:
                merged[name] = self._values(value, old[name], new[name], here)
        return merged

    def _values(self, saved: Any, old: Any, new: Any, place: _Place) -> Any:
        if all(isinstance(each, list) for each in (saved, old, new)):
            return self._lists(saved, old, new, place)
        if not all(isinstance(each, dict) for each in (saved, old, new)):
            return new
        # What was noted of a text may quote it, and would be untrue of the text in its place.
        has_another_text = any(old.get(name) != new.get(name) for name in _TEXT_FIELDS)
        return new if has_another_text else self.tables(saved, old, new, place)

    def _lists(self, saved: list[Any], old: list[Any], new: list[Any], place: _Place) -> list[Any]:
        unread = [index for index in range(len(saved)) if (*place, index) in self.unread]
        read = [item for index, item in enumerate(saved) if index not in unread]
        versions: dict[str, list[tuple[Any, Any]]] = {}
        for saved_item, old_item in zip(read, old, strict=False):
            if isinstance(old_item, dict):
                versions.setdefault(_identity_of(old_item), []).append((saved_item, old_item))
        merged = []
        for item in new:
            earlier = versions.get(_identity_of(item)) if isinstance(item, dict) else None
            if earlier:
                saved_item, old_item = earlier.pop(0)
                merged.append(self._values(saved_item, old_item, item, (*place, "")))
            else:
                merged.append(item)
        for index in unread:
            if not self._holds_erased(saved[index]):
                merged.insert(index, saved[index])
        return merged

    def _unless_erased(self, name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, list):
            return {name: [item for item in value if not self._holds_erased(item)]}
        return {} if self._holds_erased(value) else {name: value}

    def _holds_erased(self, value: Any) -> bool:
        return any(erased in text for text in _texts_in(value) for erased in self.erased)


def _identity_of(record: dict[str, Any]) -> str:
    return repr(next((record[name] for name in _IDENTIFIERS if name in record), record))


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)
