"""Reader for tables of numbers with no header row: BrainFlow's, or any that the user explains."""

import re
from collections.abc import Sequence
from functools import partial
from io import TextIOBase
from itertools import count
from pathlib import Path
from typing import TextIO, cast

import numpy as np

from speller_models.arrays import Floats
from speller_models.channels import electrode
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.refusals import MissingHint, RowTooWide
from speller_runtime.recordings.table import Table, is_blank
from speller_runtime.text.files import open_text
from speller_runtime.training.leaks import is_a_counter
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.brainflow_file import parse_brainflow
from speller_tools.formats.channel_kinds import is_eeg, triggers_among
from speller_tools.formats.table_columns import added_marker_columns
from speller_tools.formats.tables import parse_table

_NUMBER_KEY = re.compile(r"[_−+]?[\d.,]+(e[_+]?\d+)?")  # `column_key` turns a minus into _
_SPACED_NUMBER = r"([-+]?(\d+([.,]\d+|\.)?|\.\d+)(e[-+]?\d+)?|nan)"
_SPACED_ROW = re.compile(rf"(?im)^ *{_SPACED_NUMBER}( +{_SPACED_NUMBER})+ *$")
_SAYS_OTHER = re.compile(r"(something )?else|none|nothing|skip|ignore|unused|[-–?]", re.I)
_PREVIEW_ROWS = 5
_CLOCK_ROWS = 100  # over so many rows, even timestamps that come in bunches advance evenly


def read(path: Path, hints: Hints) -> Recording:
    with open_text(path, FILE_SIZE_LIMIT) as file:
        head = file.read(65_536)
        if 2 * len(_SPACED_ROW.findall(head)) > len(list(filter(None, head.splitlines()))):
            file = cast(TextIO, _SpacesAsTabs(file))
        table = _open_table(path, file)
        try:
            values = table.numbers(range(len(table.headings)))
            added = []
        except RowTooWide:
            if not (added := added_marker_columns(_open_table(path, file))):
                raise
            table = _open_table(path, file, added)
            values = table.numbers(range(len(table.headings)))
        parsed = parse_brainflow(path, values, hints)
        if parsed is None:
            parsed = _parse_by_names(_open_table(path, file, added), values, hints)
    return parsed.assemble(path, hints)


class _SpacesAsTabs(TextIOBase):
    """The lines of a table that numpy or MATLAB spaced out, with tabs between their cells."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def readline(self, size: int = -1) -> str:  # type: ignore[override]
        line = self._file.readline(size)
        return "\t".join(line.split()) + "\n" * line.endswith("\n")


def _open_table(path: Path, file: TextIO, added: Sequence[str] = ()) -> Table:
    """Open the table from its start. `added` heads the columns that its first row lacks."""
    try:  # two numbers above a wider table are a title, such as its size
        file.seek(0)
        table = Table(path, file, partial(_is_numbers, 3), "numbers", headless=True)
    except InputError:
        file.seek(0)
        table = Table(path, file, partial(_is_numbers, 2), "numbers", headless=True)
    table.headings += added
    return table


def _is_numbers(fewest: int, keys: list[str]) -> bool:
    """Whether a row has at least `fewest` cells, and they are mostly numbers."""
    are_numbers = [bool(_NUMBER_KEY.fullmatch(key)) for key in keys if not is_blank(key)]
    # Two numbers with decimal commas, if split at those, would give two numbers in three.
    least_share = 1 / 2 if len(keys) > 3 else 2 / 3
    return len(keys) >= fewest and sum(are_numbers) > least_share * len(are_numbers)


def _parse_by_names(table: Table, values: Floats, hints: Hints) -> ParsedRecording:
    """Read a table with --names as its header row. A last column of markers needs no name."""
    n_columns = values.shape[1]
    ends_with_markers = _holds_markers(values[:, -1])
    names = ["other" if _SAYS_OTHER.fullmatch(name) else name for name in hints.names]
    adds_trigger = ends_with_markers and len(names) == n_columns - 1 and not triggers_among(names)
    if adds_trigger:
        names.append("trigger")
    if len(names) != n_columns:
        given = f", but --names gives {len(names)}" if names else ", which fit no BrainFlow board"
        last = " The last looks like a trigger." if ends_with_markers else ""
        raise _layout_question(
            table,
            values,
            f"{table.path} has no header row and {n_columns} columns{given}.{last} Name each "
            "column in order with --names: an electrode such as Cz, or time, trigger or other. "
            "If none is the time, give --rate too.",
        )
    electrodes = [electrode(name) for name in names if is_eeg(name)]
    if not electrodes or len(set(electrodes)) < len(electrodes):
        message = f"{table.path}: --names must name some electrodes, and none of them twice."
        raise _layout_question(table, values, message, names)
    table.headings = names
    parsed = parse_table(table, "", hints)
    if adds_trigger:
        parsed.notices.append(f"{table.path}: its last column has no name, and is read as markers.")
    return parsed


def _layout_question(
    table: Table, values: Floats, message: str, given: Sequence[str] = ()
) -> MissingHint:
    """The question, which suggests the names that were `given`, to be corrected, or a guess."""
    n_columns = values.shape[1]
    rows = [(row + [""] * n_columns)[:n_columns] for row in table.first_rows()[:_PREVIEW_ROWS]]
    return MissingHint(
        message,
        "names",
        "This table does not say what its columns hold. Give each electrode a name of its own, "
        "such as Cz. Call the rest “time”, “trigger”, or “other” for a column to leave out.",
        preview=rows,
        suggested=list(given) or _likely_headings(values),
    )


def _likely_headings(values: Floats) -> list[str]:
    """A guess at each column's role, for the user to correct. Electrodes are numbered."""
    headings: list[str] = []
    numbers = count(1)
    for column in values.T:
        known = column[np.isfinite(column)]
        later_by = known[_CLOCK_ROWS:] - known[:-_CLOCK_ROWS]
        # Drift can rise as steadily as a clock, but not along so straight a line.
        is_clock = len(later_by) > 0 and later_by.std() < 0.2 * later_by.mean()
        if _holds_markers(column):
            headings.append("other" if "trigger" in headings else "trigger")
        elif is_clock and "time" not in headings and not (np.diff(known) == 1).all():
            headings.append("time")
        elif is_clock or is_a_counter(column) or len(np.unique(known)) < 2:
            headings.append("other")
        else:
            headings.append(f"ch{next(numbers)}")
    return headings


def _holds_markers(column: Floats) -> bool:
    """Whether it has whole numbers only, and seldom changes."""
    codes = np.nan_to_num(column)
    return bool((codes % 1 == 0).all() and 0 < np.count_nonzero(np.diff(codes)) < len(codes) / 4)
