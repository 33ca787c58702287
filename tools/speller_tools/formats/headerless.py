"""Reader for tables of numbers with no header row: BrainFlow's, or any that the user explains."""

import re
from pathlib import Path
from typing import TextIO

import numpy as np

from speller_models.arrays import Floats
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.table import Table, is_blank
from speller_runtime.text.files import open_text
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.brainflow_file import parse_brainflow
from speller_tools.formats.channel_kinds import triggers_among
from speller_tools.formats.tables import parse_table

_NUMBER_KEY = re.compile(r"[_−+]?[\d.,]+(e[_+]?\d+)?")  # `column_key` turns a minus into _


def read(path: Path, hints: Hints) -> Recording:
    with open_text(path, FILE_SIZE_LIMIT) as file:
        table = _open_table(path, file)
        values = table.numbers(range(len(table.headings)))
        parsed = parse_brainflow(path, values, hints)
        if parsed is None:
            file.seek(0)
            parsed = _parse_by_names(_open_table(path, file), values, hints)
    return parsed.assemble(path, hints)


def _open_table(path: Path, file: TextIO) -> Table:
    def is_numbers(keys: list[str]) -> bool:
        filled = [key for key in keys if not is_blank(key)]
        return (
            len(keys) > 2
            and sum(bool(_NUMBER_KEY.fullmatch(key)) for key in filled) > len(filled) / 2
        )

    return Table(path, file, is_numbers, "numbers", headless=True)


def _parse_by_names(table: Table, values: Floats, hints: Hints) -> ParsedRecording:
    """Read a table with --names as its header row. A last column of markers needs no name."""
    n_columns = values.shape[1]
    ends_with_markers = _holds_markers(values[:, -1])
    names = list(hints.names)
    adds_trigger = ends_with_markers and len(names) == n_columns - 1 and not triggers_among(names)
    if adds_trigger:
        names.append("trigger")
    if len(names) != n_columns:
        given = f", but --names gives {len(names)}" if names else ", which fit no BrainFlow board"
        last = " The last looks like a trigger." if ends_with_markers else ""
        raise InputError(
            f"{table.path} has no header row and {n_columns} columns{given}.{last} Name each "
            "column in order with --names: an electrode such as Cz, or time, trigger or other. "
            "If none is the time, give --rate too."
        )
    table.headings = names
    parsed = parse_table(table, "", hints)
    if adds_trigger:
        parsed.notices.append(f"{table.path}: its last column has no name, and is read as markers.")
    return parsed


def _holds_markers(column: Floats) -> bool:
    """Whether it has whole numbers only, and seldom changes."""
    codes = np.nan_to_num(column)
    return bool((codes % 1 == 0).all() and 0 < np.count_nonzero(np.diff(codes)) < len(codes) / 4)
