"""A clinician's own layout: a row of keys a line, typed or saved from a spreadsheet."""

import csv
import re
import unicodedata
from pathlib import Path

from speller_models.errors import unknown_name
from speller_runtime.errors import InputError
from speller_runtime.paradigms.keys import NAMED, typing_key
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.text.files import read_text

_MOST_KEYS = 144
_MOST_IN_LINE = 16
_WORD = "word"
_WORD_STAND_INS = ".,?!'-:;"  # what a word key types while there is no word to offer
_BY_NAME = {name.casefold(): key for name, key in NAMED.items()} | {"space": NAMED["_"]}
_ESSENTIAL = ("delete", "more", "help")


def read_layout(path: Path, exact: bool = False) -> Layout:
    """Read a layout file, or raise InputError.

    Unless `exact`, a row is added for any of delete, more and help that the file lacks.
    """
    lines = _cells_by_line(read_text(path))
    while lines and _is_title(lines[0][1]):
        lines.pop(0)
    used = {key.name for _, cells in lines for key in map(_key, cells) if key}
    stand_ins = [key for key in map(typing_key, _WORD_STAND_INS) if key.name not in used]
    rows: list[tuple[Key, ...]] = []
    slots = []
    seen = set()
    for number, cells in lines:
        row = []
        for cell in cells:
            if cell.casefold() == _WORD and stand_ins:
                key = stand_ins.pop(0)
                slots.append(key.name)
            elif found := _key(cell):
                key = found
            else:
                hint = unknown_name("key", cell[:40], [n for n in _BY_NAME if len(n) > 1])
                raise InputError(f"{path}, line {number}: {hint} A phrase starts with say:")
            if key.name in seen:
                raise InputError(f"{path}, line {number}: {cell} is there twice. Remove one.")
            seen.add(key.name)
            row.append(key)
        rows.append(tuple(row))
    if not 2 <= len(seen) <= _MOST_KEYS or max(len(rows), *map(len, rows)) > _MOST_IN_LINE:
        raise InputError(
            f"{path} has {len(seen)} keys in {len(rows)} rows. Give 2 to {_MOST_KEYS} keys, "
            f"with at most {_MOST_IN_LINE} rows and {_MOST_IN_LINE} in a row."
        )
    missing = tuple(NAMED[name] for name in _ESSENTIAL if name not in seen)
    if missing and not exact:
        rows.append(missing)
    return Layout(path.name, tuple(rows), word_slots=tuple(slots))


def _cells_by_line(text: str) -> list[tuple[int, list[str]]]:
    """Each line's number and cells. The separator is guessed: tab, semicolon, comma or space."""
    lines = [
        (number, re.sub("[“”]", '"', line).replace("\xa0", " "))
        for number, line in enumerate(unicodedata.normalize("NFC", text).splitlines(), start=1)
        if line.strip() and not re.match(r"##|sep=", line)
    ]
    # A comma or a semicolon with a space on each side is a key, not a separator.
    unquoted = [re.sub(r'"[^"]*"', "x", line) for _, line in lines]
    counts = {
        mark: sum(bool(re.search(f"[^ ]{mark}", line)) for line in unquoted) for mark in "\t;,"
    }
    separator = max(counts, key=counts.__getitem__)
    separator = separator if 2 * counts[separator] >= len(lines) else " "
    split = []
    for number, line in lines:
        if separator == " ":
            line = line.replace("\t", " ")
            line = re.sub(r'(?<![^ ])"(?![^ ])', "quote", line)  # a lone " is the key
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if cells := [cell.strip() for cell in cells if cell.strip()]:
            split.append((number, cells))
    return split


def _is_title(cells: list[str]) -> bool:
    """Whether a line is a heading: most of its cells name no key."""
    return 2 * sum(_key(cell) is None and cell.casefold() != _WORD for cell in cells) > len(cells)


def _key(cell: str) -> Key | None:
    if cell.casefold().startswith("say:") and (text := cell[4:].strip()):
        return Key("say:" + re.sub(r"\W+", "-", text), text, Action.SAY, text)
    if len(cell) == 1 and cell != "_" and cell.isprintable() and cell != "\ufffd":
        return typing_key(cell.upper() if len(cell.upper()) == 1 else cell)
    return _BY_NAME.get(cell.casefold())
