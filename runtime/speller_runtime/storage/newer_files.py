"""Reading a JSON file that a newer release may have written, and saving it again without loss.

What is understood is used. The rest is carried over into each new version of the file, by a
three-way merge of what was saved, what was understood of that, and what is to be saved now.
docs/developer/formats.md has the rules that a new format must follow for this to be safe.
"""

import json
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from stat import S_ISREG
from types import UnionType
from typing import Any, Generic, TypeVar, Union, cast, get_args, get_origin

from speller_models.schema import field_types, from_plain, known_part, to_plain
from speller_models.wording import Text

_Record = TypeVar("_Record")
_Place = tuple[str | int, ...]  # the names and indices that lead to a value in a file
_NOT_UNDERSTOOD = (ValueError, OverflowError)
UNREADABLE = (OSError, RecursionError, *_NOT_UNDERSTOOD)
_LARGEST_FILE = 64 << 20
_IDENTIFIERS = ("id", "number", "date")  # a record in a list stays the same one while this does
_TEXT_FIELDS = ("text", "before", "after")  # of the records that hold a patient's words
_SHORTEST_ERASED = 3  # characters. A shorter text may equal another by chance


@dataclass(frozen=True)
class ParsedFile(Generic[_Record]):
    """A file's content, and the record that was understood of it."""

    record: _Record
    saved: Any  # plain values, as the file has them
    is_fully_understood: bool = True  # all of it was understood
    skipped: frozenset[_Place] = frozenset()  # known fields or items whose value was not

    @property
    def is_newer(self) -> bool:
        """Whether the file states a later format than this release writes."""
        return getattr(self.record, "format", 1) > getattr(type(self.record), "format", 1)

    def merged_with(self, record: object, erased: Collection[str] = ()) -> Any:
        """A record's plain values, with all that was not understood here and still has a place.

        No unknown field is carried over that is one of the `erased` texts.
        """
        new = to_plain(record)
        if self.is_fully_understood or new is None:
            return new
        merge = _Merge(self.skipped, {text for text in erased if len(text) >= _SHORTEST_ERASED})
        merged = merge.tables(self.saved, to_plain(self.record), new, ())
        if self.skipped and self.is_newer:  # or those values would next be taken for damage
            merged["format"] = self.saved["format"]
        return merged


def read_json(kind: type[_Record], content: bytes | str) -> ParsedFile[_Record]:
    """Read a file of any format from 1 on. Raises ValueError, OverflowError or RecursionError."""
    parsed = understand(kind, json.loads(content))
    if not parsed.is_fully_understood and _has_a_damaged_name(kind, parsed.saved):
        raise ValueError("The name of a field is damaged.")
    if getattr(parsed.record, "format", 1) < 1 or ("format",) in parsed.skipped:
        raise ValueError("Its format is out of range.")
    return parsed


def _has_a_damaged_name(kind: Any, value: Any) -> bool:
    """Whether a record, at any depth, has an unknown field and lacks a known one.

    An earlier release writes no unknown field, and a newer one leaves out no known field.
    """
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _has_a_damaged_name(arguments[0], value)
    if origin is tuple and isinstance(value, list):
        return any(_has_a_damaged_name(arguments[0], item) for item in value)
    if origin is dict and isinstance(value, dict):
        return any(_has_a_damaged_name(arguments[1], item) for item in value.values())
    if not (is_dataclass(kind) and isinstance(value, dict)):
        return False
    types = field_types(cast(Hashable, kind))
    unknown = value.keys() - types.keys() - set(getattr(kind, "NO_LONGER_SAVED", ()))
    if unknown and types.keys() - value.keys():
        return True
    return any(_has_a_damaged_name(types.get(name), item) for name, item in value.items())


def read_either(
    kind: type[_Record], names: Sequence[str], content_of: Callable[[str], bytes]
) -> tuple[ParsedFile[_Record] | None, bytes, list[str]]:
    """Read a file or its copy. Return it parsed and as bytes, or else the names of the lost.

    One that is wholly understood is preferred, since damage can look like a newer field.
    """
    unreadable = []
    in_part = []
    for name in names:
        try:
            content = content_of(name)
            parsed = read_json(kind, content)
        except (FileNotFoundError, NotADirectoryError):
            continue
        except UNREADABLE:
            unreadable.append(name)
            continue
        if parsed.is_fully_understood:
            return parsed, content, []
        in_part.append((parsed, content))
    return (*in_part[0], []) if in_part else (None, b"", unreadable)


def damaged(path: Path) -> Text:
    """What to say of a file on a stick that cannot be understood."""
    return Text("{file} is damaged, or from a newer speller. Copy it again.", file=path.name)


def content_in(folder: Path, name: str) -> bytes:
    """A file's content. Raises OSError, or ValueError for what cannot be one of ours."""
    path = folder / name
    status = path.stat()
    if not S_ISREG(status.st_mode) or status.st_size > _LARGEST_FILE:
        raise ValueError
    return path.read_bytes()


def understand(kind: type[_Record], saved: Any) -> ParsedFile[_Record]:
    """Build a `kind` without the fields that are unknown, and the values that cannot be read.

    A record within it is taken whole or not at all, since half of one could be misread. The
    exception is one with a `format` of its own, which is read as a file is.
    """
    known = known_part(kind, saved)
    try:
        return ParsedFile(from_plain(kind, known), saved, is_fully_understood=known == saved)
    except _NOT_UNDERSTOOD:
        if not isinstance(known, dict):
            raise
    skipped: set[_Place] = set()

    def is_readable(table: object) -> bool:
        try:
            from_plain(kind, table)
        except _NOT_UNDERSTOOD:
            return False
        return True

    types = field_types(cast(Hashable, kind))
    for name, inner in types.items():
        if is_dataclass(inner) and hasattr(inner, "format") and name in known:
            part: ParsedFile[Any] = understand(cast(type, inner), known[name])
            known[name] = to_plain(part.record)
            skipped.update((name, *place) for place in part.skipped)
    readable = known
    if not is_readable(known):
        readable = _readable_entries(types, known, is_readable, (), skipped)
    return ParsedFile(
        from_plain(kind, readable), saved, is_fully_understood=False, skipped=frozenset(skipped)
    )


def _readable_entries(
    types: dict[str, Any],
    table: dict[str, Any],
    is_readable: Callable[[object], bool],
    place: _Place,
    skipped: set[_Place],
) -> dict[str, Any]:
    """A table without the values and items that cannot be read. Their places go into `skipped`."""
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
            skipped.update((*here, index) for index in bad)
            readable[name] = [item for index, item in enumerate(value) if index not in bad]
        elif container is dict and isinstance(value, dict) and is_readable_here({}):
            inner = dict.fromkeys(value, get_args(types[name])[1])
            readable[name] = _readable_entries(inner, value, is_readable_here, here, skipped)
        else:
            skipped.add(here)
    return readable


@dataclass(frozen=True)
class _Merge:
    """The three-way merge. Each method takes the saved value, the understood one and the new."""

    skipped: frozenset[_Place]
    erased: set[str]

    def tables(
        self, saved: dict[str, Any], old: dict[str, Any], new: dict[str, Any], place: _Place
    ) -> dict[str, Any]:
        merged = dict(new)
        for name, value in saved.items():
            here = (*place, name)
            if here in self.skipped and new.get(name) != old.get(name):
                merged |= self._unless_erased(f"{name}.replaced", value)
            elif here in self.skipped or not (name in old or name in merged):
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
        skipped = [index for index in range(len(saved)) if (*place, index) in self.skipped]
        read = [item for index, item in enumerate(saved) if index not in skipped]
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
        staying = Counter(map(_identity_of, new))
        for n_skipped, index in enumerate(skipped):
            # It keeps its place among its neighbours, whichever of those before it have gone.
            before = Counter(map(_identity_of, old[: index - n_skipped]))
            merged.insert((before & staying).total() + n_skipped, saved[index])
        return merged

    def _unless_erased(self, name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, list):
            return {name: [item for item in value if not self._holds_erased(item)]}
        if isinstance(value, dict):
            entries = (self._unless_erased(key, item) for key, item in value.items())
            return {name: {key: item for entry in entries for key, item in entry.items()}}
        return {} if self._holds_erased(value) else {name: value}

    def _holds_erased(self, value: Any) -> bool:
        return any(text.strip() in self.erased for text in _texts_in(value))


def _identity_of(item: Any) -> str:
    names = [name for name in _IDENTIFIERS if name in item] if isinstance(item, dict) else []
    return repr(item[names[0]] if names else item)


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)
