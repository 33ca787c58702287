"""Reading delimited text, with any separator, decimal mark, title rows or blank rows."""

import csv
import math
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np

from speller_models.arrays import Floats
from speller_runtime.errors import InputError
from speller_runtime.recordings.refusals import RowTooWide

_DELIMITERS = ("\t", ",", ";", "|")
_HEAD_LINES = 400
_BLOCK_LINES = 4096
_SETTLED_ROWS = 50  # after so many rows of one width, a narrower row has lost cells
_LONGEST_LINE = 1 << 16
_BLANK = frozenset({"", "n/a", "na", "nan", "#n/a", "null", "none"})
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?")  # with thousands separators
# The apostrophe that stops a spreadsheet from taking a cell for a formula.
_FORMULA_ESCAPE = re.compile(r"\A'(?=[=+@-])")
_COMMENT = re.compile(r"#(?![A-Z/]+[0!?]|N/A)")  # but not a spreadsheet's #DIV/0!
_WELL_QUOTED = re.compile(r'[^"]*|"[^"]*"')
_SWAP_MARKS = str.maketrans(",.", ".,")
_UNIT = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]")


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading into its name and its unit: `Pz (mV)` is `Pz` and `mV`."""
    match = _UNIT.fullmatch(heading)
    return (match[1], match[2]) if match else (heading, "")


def column_key(heading: str) -> str:
    """The form in which two spellings of a heading compare equal."""
    return re.sub(r"[\s_-]+", "_", name_and_unit(heading)[0].strip().casefold())


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANK


class Table:
    """A delimited text file, whose header row, separator and decimal mark are detected.

    The rows can be read only once, through `rows`, `numbers` or `numbers_and_texts`.
    """

    def __init__(
        self,
        path: Path,
        file: TextIO,
        is_header: Callable[[list[str]], bool],
        needs: str,
        headless: bool = False,
    ) -> None:
        """Find the first row whose `column_key`s satisfy `is_header`.

        `needs` describes that row, for the error if there is none. With `headless` it is the first
        row of data, and the headings are made up.
        """
        self.path = path
        self.cut_short = False  # the last row was incomplete, and was left out
        self.unterminated = False  # the last row has no line end
        self._narrow_lines: list[int] = []  # the rows that have lost cells
        self._settled_width = 0
        self._last_widths: deque[int] = deque(maxlen=_SETTLED_ROWS)
        lines = iter(lambda: file.readline(_LONGEST_LINE), "")
        head = list(islice(lines, _HEAD_LINES))
        self._line, self._delimiter, self.headings = self._find_header(head, is_header, needs)
        if headless:  # the row that was found is data
            cells = self.headings if self.headings[-1] else self.headings[:-1]
            self.headings = [f"column {n + 1}" for n in range(len(cells))]
            self._line -= 1
        self._lines = chain(head[self._line :], lines)
        self._first_rows = [_split(line, self._delimiter) for line in head[self._line :]]
        self._decimal_comma = self._uses_decimal_comma()

    def first_rows(self) -> list[list[str]]:
        """The cells of the first few hundred rows, without the blank rows."""
        return [row for row in self._first_rows if any(row)]

    def notices(self) -> list[str]:
        """What the user should know about the rows that have been read."""
        if not self._narrow_lines:
            return []
        return [
            f"{self.path}: {len(self._narrow_lines):,} rows, the first on line "
            f"{self._narrow_lines[0]}, have fewer cells than those before. Their last columns are "
            "taken as empty. If it is another column that they lack, correct the file."
        ]

    def first_cells(self, column: int) -> list[str]:
        """A column's cells in the first few hundred rows, without the blank ones."""
        cells = (row[column] for row in self._first_rows if column < len(row))
        return [cell for cell in cells if not is_blank(cell)]

    def holds_words(self, column: int) -> bool:
        """Whether it is a column of remarks, going by the first rows."""
        cells = self.first_cells(column)
        return bool(cells) and not any(re.match(r"[-−+(]?[.,]?\d", cell) for cell in cells)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and cells."""
        return self._parse(self._lines)

    def numbers(self, columns: Sequence[int]) -> Floats:
        """Read these columns as `(n_rows, n_columns)`, with NaN for an empty cell."""
        return self.numbers_and_texts(columns, ())[0]

    def numbers_and_texts(
        self, columns: Sequence[int], textual: Sequence[int]
    ) -> tuple[Floats, list[list[str]]]:
        """Read `columns` as `numbers` does, and each `textual` column as a list of its cells."""
        blocks = [np.empty((0, len(columns)))]
        texts: list[list[str]] = [[] for _ in textual]
        while lines := list(islice(self._lines, _BLOCK_LINES)):
            block = self._fast_numbers(lines, columns)
            if block is None:
                rows = list(self._parse(iter(lines)))
                parsed = [[self.number(cells[n], line, n) for n in columns] for line, cells in rows]
                block = np.array(parsed).reshape(len(rows), len(columns))
                split_rows = [cells for _, cells in rows]
            else:
                split_rows = [line.split(self._delimiter) for line in lines] if textual else []
            for column, own in zip(textual, texts, strict=True):
                own += [sys.intern(cells[column].strip('"\n ')) for cells in split_rows]
            blocks.append(block)
        return np.concatenate(blocks), texts

    def number(self, cell: str, line: int, column: int) -> float:
        """Parse a cell, giving NaN if it is blank. `line` and `column` are for the error."""
        if (value := self._as_number(cell)) is not None:
            return value
        heading = self.headings[column]
        example = "12,5" if self._decimal_comma else "12.5"
        if _are_most([self._as_number(each) is None for each in self.first_cells(column)]):
            raise InputError(
                f"{self.path}: the column {heading} holds values such as {cell[:40]!r}. Give them "
                f"as plain numbers like {example}, or remove that column if it is not needed."
            )
        raise self.fault(line, f"{cell[:40]!r} under {heading} is not a number like {example}")

    def fault(self, line: int, cause: str) -> InputError:
        """The error to raise for one bad line."""
        return InputError(f"{self.path}, line {line}: {cause}. Correct it, and any line like it.")

    def _as_number(self, cell: str) -> float | None:
        if is_blank(cell):
            return math.nan
        text = cell.replace("−", "-")
        if self._decimal_comma:
            text = text.translate(_SWAP_MARKS)
        if _GROUPED.fullmatch(text):
            text = re.sub(r"[,'’\s]", "", text)
        if not _NUMBER.fullmatch(text):
            return None
        value = float(text)
        return value if math.isfinite(value) else None

    def _too_wide(self, n_cells: int) -> RowTooWide:
        width = len(self.headings)
        if _are_most([any(row[width:]) for row in self._first_rows]):
            return RowTooWide(
                f"{self.path} has {n_cells} cells in a row, under {width} headings. Give every "
                "column a heading; or, if its numbers have decimal commas, save it with "
                "semicolons.",
                n_cells,
            )
        fault = self.fault(self._line, f"it has {n_cells} cells under {width} headings")
        return RowTooWide(str(fault), n_cells)

    def _find_header(
        self, head: list[str], is_header: Callable[[list[str]], bool], needs: str
    ) -> tuple[int, str, list[str]]:
        """The header's line number, the delimiter and the headings."""
        for number, line in enumerate(head, start=1):
            splits = [(_split(line, delimiter), delimiter) for delimiter in _DELIMITERS]
            for cells, delimiter in sorted(splits, key=lambda split: -len(split[0])):
                if is_header([column_key(cell) for cell in cells]):
                    return number, delimiter, cells
        if not "".join(head).strip("\0 \t\n"):
            raise InputError(f"{self.path} is empty. Copy it again, or make a new recording.")
        raise InputError(
            f"{self.path} has no header row with {needs}. Check that it is the right file."
        )

    def _uses_decimal_comma(self) -> bool:
        cells = [cell for row in self._first_rows for cell in row]
        commas = sum(bool(re.fullmatch(r"[-−+]?[\d.\s]*,\d+([eE].*)?", cell)) for cell in cells)
        points = sum(bool(re.fullmatch(r"[-−+]?[\d,\s]*\.\d+([eE].*)?", cell)) for cell in cells)
        return commas > points

    def _fast_numbers(self, lines: list[str], columns: Sequence[int]) -> Floats | None:
        """Parse a block of lines with numpy, or return None unless it is perfectly regular."""
        text = "".join(lines)
        if text.count(self._delimiter) != len(lines) * (len(self.headings) - 1):
            return None
        if self._decimal_comma:
            if self._delimiter == "," or "." in text:
                return None
            lines = text.replace(",", ".").splitlines()
        try:
            block = np.loadtxt(
                lines, delimiter=self._delimiter, usecols=columns, ndmin=2, comments=None
            )
        except ValueError:
            return None
        if np.isinf(block).any() or not text.endswith("\n"):
            return None
        self._line += len(lines)
        self._settled_width = len(self.headings)
        return block

    def _parse(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        """Split lines into cells, skipping blank rows, repeated headers and comments."""
        width = len(self.headings)
        for line in lines:
            self._line += 1
            cells = _split(line, self._delimiter)
            if not any(cells) or cells == self.headings or _COMMENT.match(line):
                continue
            self.unterminated = not line.endswith("\n")
            if len(cells) != width and '"' in line:  # a key may be a quotation mark
                bare = [cell.strip() for cell in line.split(self._delimiter)]
                cells = cells if all(map(_WELL_QUOTED.fullmatch, bare)) else bare
            if any(cells[width:]):
                raise self._too_wide(len(cells))
            if self.unterminated and (any(self.headings[len(cells) :]) or cells[-1] == "-"):
                self.cut_short = True
                self.unterminated = False
                continue
            self._note_width(min(width, len(cells)))
            yield self._line, cells[:width] + [""] * (width - len(cells))

    def _note_width(self, n_cells: int) -> None:
        if n_cells < self._settled_width:
            self._narrow_lines.append(self._line)
        elif n_cells > self._settled_width and self._last_widths.count(n_cells) == _SETTLED_ROWS:
            self._settled_width = n_cells
        self._last_widths.append(n_cells)


def _are_most(flags: list[bool]) -> bool:
    return len(flags) > 2 and 2 * sum(flags) > len(flags)


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip("\0\x1a\n\ufeff")  # a power cut can leave zeros at the end
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return cells
    return [
        _FORMULA_ESCAPE.sub("", cell).strip() if "'" in cell else cell.strip() for cell in cells
    ]
