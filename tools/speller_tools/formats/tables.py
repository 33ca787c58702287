"""Reader for tables of EEG among other columns: OpenViBE, OpenBCI, Unicorn, Emotiv, Muse, BciPy."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TextIO

import numpy as np

from speller_bridge.source import MICROVOLTS_IN
from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.recording import Conditions, Recording
from speller_runtime.recordings.refusals import MissingHint, RowTooWide
from speller_runtime.recordings.table import Table, name_and_unit
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.recordings.timestamps import axis_of, rows_from_times
from speller_runtime.text.files import open_text
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.channel_kinds import triggers_among
from speller_tools.formats.lost_samples import rows_from_counter, with_nan_gaps
from speller_tools.formats.sidecars import bcipy_flashes
from speller_tools.formats.states import with_consistent_keys
from speller_tools.formats.table_columns import (
    Columns,
    added_marker_columns,
    columns_of,
    open_table,
)
from speller_tools.formats.triggers import Marker, combine_pins, pulses_in

_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_NO_MARKER = re.compile(r"0*\.?0*|n/?an?|/muse/elements/.*|/muse/event/.*", re.I)


def read(path: Path, hints: Hints) -> Recording:
    with open_text(path, FILE_SIZE_LIMIT) as file:
        head = file.read(4000)
        table = open_table(path, file, head)
        # muse-lsl writes its header with the first samples, which may precede any marker. A
        # spreadsheet then saves the markers under an empty heading.
        has_blank_heading = not (table.headings[-1] or triggers_among(table.headings))
        try:
            parsed = parse_table(table, head, hints)
        except RowTooWide:
            if not (with_markers := _parse_with_added_markers(path, file, head, hints)):
                raise
            parsed = with_markers
        else:
            if has_blank_heading and not parsed.markers:
                parsed = _parse_with_added_markers(path, file, head, hints) or parsed
    return parsed.assemble(path, hints)


def _parse_with_added_markers(
    path: Path, file: TextIO, head: str, hints: Hints
) -> ParsedRecording | None:
    """Parse the table with the cells beyond its last heading as markers, if they can be those."""

    def trimmed_table() -> Table:
        table = open_table(path, file, head)
        while not table.headings[-1]:
            table.headings.pop()
        return table

    added = added_marker_columns(trimmed_table())
    if not added:
        return None
    table = trimmed_table()
    table.headings += added
    parsed = parse_table(table, head, hints)
    parsed.left_out = [name for name in parsed.left_out if name not in added]
    parsed.notices.append(f"{path}: the cells beyond its headings are read as markers.")
    return parsed


def parse_table(table: Table, head: str, hints: Hints) -> ParsedRecording:
    """Read the rows of an open table, by its headings. `head` is the first text of the file."""
    columns = columns_of(table, head, hints)
    numeric = [*columns.eeg, *columns.other_numeric_columns]
    values, texts = table.numbers_and_texts(numeric, columns.text_columns)
    if not columns.eeg or len(values) < 2:
        raise InputError(
            f"{table.path} holds no EEG. Export the raw EEG, with a column for each channel."
        )
    by_column = dict(zip(numeric, values.T, strict=True))
    cells = dict(zip(columns.text_columns, texts, strict=True))
    return _TableParser(table, columns, by_column, cells).parse(hints)


def parse_rows(
    path: Path, eeg: Floats, names: Sequence[str], rows: Integers, rate: float, sign: float = 1.0
) -> ParsedRecording:
    """Put samples on an even time grid, with NaN for lost ones, and correct their polarity.

    `eeg` is `(n_received, n_channels)`, and `rows` gives each one's sample number. `sign`
    multiplies the EEG, and is negative if the board's wiring inverts.
    """
    parsed = ParsedRecording(rate, names, with_nan_gaps(path, rows, eeg * sign))
    if sign < 0:
        parsed.conditions = Conditions(polarity="corrected")
        parsed.notices.append(
            f"{path} is from a Cyton, which inverts EEG, so it is turned upright."
        )
    if n_lost := len(parsed.values) - len(rows):
        parsed.notices.append(f"{path} skips {n_lost} samples, which are taken as lost.")
    return parsed


class _TableParser:
    """Turns a table's columns of numbers and of text into EEG, a time axis and markers."""

    def __init__(
        self,
        table: Table,
        columns: Columns,
        numbers: dict[int, Floats],
        cells: dict[int, list[str]],
    ) -> None:
        self._table = table
        self._path = table.path
        self._columns = columns
        self._numbers = numbers
        self._cells = cells
        units = (name_and_unit(table.headings[column])[1].casefold() for column in columns.eeg)
        scales = [MICROVOLTS_IN.get(unit, 1.0) for unit in units]
        eeg = np.column_stack([numbers[column] for column in columns.eeg]) * scales
        self._times = self._read_times()
        # Some programs give events and other sensors rows of their own, or begin with one of zeros.
        self._is_sample = np.asarray(~np.isnan(eeg).all(axis=1) | (not columns.sparse))
        if self._times is not None and self._times[0] == 0 and self._times[1] > 1e8:
            self._is_sample[0] = False
        self._eeg = eeg[self._is_sample]

    def parse(self, hints: Hints) -> ParsedRecording:
        columns = self._columns
        rows, rate, axis = self._timing(hints.rate)
        names = list(columns.eeg.values())
        parsed = parse_rows(self._path, self._eeg, names, rows, rate, columns.sign)
        row_of_line = rows[(self._is_sample.cumsum() - 1).clip(0)]
        parsed.axis = axis
        parsed.markers, used = self._markers(row_of_line, axis)
        if columns.is_bcipy:
            flashes = bcipy_flashes(self._path, axis)
            parsed.flashes = with_consistent_keys(flashes) if flashes else None
        parsed.left_out = columns.left_out
        parsed.marker_channels = [self._table.headings[column] for column in used]
        parsed.notices += [] if columns.sparse else self._table.notices()
        return parsed

    def _timing(self, given: float | None) -> tuple[Integers, float, TimeAxis]:
        """Each sample's row, the rate in Hz, and the time axis. `given` is the user's rate."""
        stated = given or self._columns.rate
        times = None if self._times is None else self._times[self._is_sample]
        counter = self._numbers.get(self._columns.counter)
        counter = None if counter is None else counter[self._is_sample]
        if times is not None and self._counts_samples(times):
            times, counter = None, times
        if times is not None:
            from_zero = self._columns.is_bcipy or self._columns.time_is_text
            times = (times - times[0] * from_zero) * self._seconds_per_unit(times)
            rows, measured = rows_from_times(self._path, times, stated)
            rate = stated or measured
            if not given and abs(measured / rate - 1) > 0.1:
                raise MissingHint(
                    f"{self._path} states {rate:g} Hz, but its times give {measured:g} Hz. Give "
                    "the true one with --rate."
                )
        elif stated:
            rows = np.arange(len(self._eeg))
            rate = stated
        else:
            raise MissingHint(f"{self._path} has no column of times. Give its rate with --rate.")
        rows = rows if counter is None else rows_from_counter(counter, rows)
        axis = TimeAxis(0.0, rate, rows) if times is None else axis_of(times, rows, rate)
        return rows, rate, axis

    def _read_times(self) -> Floats | None:
        """The time column as numbers, if there is one. Dates and times of day become seconds."""
        column = self._columns.time
        if column not in self._cells:
            return self._numbers.get(column)
        times = np.full(len(self._cells[column]), np.nan)
        for line, cell in enumerate(self._cells[column]):
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell if cell[4:5] == "-" else f"2000-01-01 {cell}")
                times[line] = (moment.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
        return times

    def _counts_samples(self, times: Floats) -> bool:
        """Whether the time column is really a sample counter."""
        unit = name_and_unit(self._table.headings[self._columns.time])[1]
        by_ones = len(times) > 1 and np.median(np.diff(times)) == 1 and (times % 1 == 0).all()
        return bool(by_ones and not unit and self._columns.time in self._numbers)

    def _seconds_per_unit(self, times: Floats) -> float:
        """The time column's unit: as stated, or else the largest that gives over 40 Hz."""
        unit = name_and_unit(self._table.headings[self._columns.time])[1].casefold()
        if unit in _SECONDS_IN or self._columns.time in self._cells or len(times) < 2:
            return _SECONDS_IN.get(unit, 1.0)
        span = min(len(times) - 1, 200)
        step = np.median(times[span:] - times[:-span]) / span
        return next((each for each in _SECONDS_IN.values() if step * each < 0.025), 1.0)

    def _markers(self, row_of_line: Integers, axis: TimeAxis) -> tuple[list[Marker], list[int]]:
        """OpenViBE's stimulations, or the first trigger column's markers, or else the pins'.

        The columns that gave them come second.
        """
        columns = self._columns
        if columns.stimulations:
            return self._stimulations(axis), columns.stimulations
        pins = {column: self._numbers[column] for column in columns.pins}
        pins = {
            n: pin for n, pin in pins.items() if set(np.unique(pin[np.isfinite(pin)])) == {0, 1}
        }
        for column in columns.triggers:
            if markers := self._markers_in(column, axis.rate):
                used = [column]
                break
        else:
            markers = pulses_in(combine_pins(list(pins.values())), axis.rate) if pins else []
            used = list(pins)
        if columns.labels:
            labelled = self._labelled(markers, self._cells[columns.labels[0]])
            used += columns.labels[:1] if labelled != markers else []
            markers = labelled
        return [each._replace(sample=int(row_of_line[each.sample])) for each in markers], used

    def _markers_in(self, column: int, rate: float) -> list[Marker]:
        """One column's markers, with the table's row as their sample."""
        cells = self._cells[column]
        changed = [n for n, cell in enumerate(cells) if not n or cell != cells[n - 1]]
        try:
            codes = {cell: self._table.number(cell, 0, column) for cell in set(cells)}
        except InputError:  # they are words
            return [Marker(n, cells[n]) for n in changed if not _NO_MARKER.fullmatch(cells[n])]
        line = np.array([codes[cell] for cell in cells])
        # Among blanks, a 0 is a marker too; but not in a column that starts late or ends early.
        filled = np.flatnonzero(np.isfinite(line))
        is_unbroken = (
            len(filled) > 1 and np.median(np.diff(filled)) == 1 and np.median(line[filled]) == 0
        )
        if np.isnan(line).mean() > 0.5 and not is_unbroken:
            return [Marker(n, f"{line[n]:.10g}") for n in changed if np.isfinite(line[n])]
        return pulses_in(line, rate)

    def _labelled(self, markers: list[Marker], cells: list[str]) -> list[Marker]:
        """Rename markers as target and nontarget, if `cells` is a column of 1 and 0."""
        ones = [bool(re.fullmatch(r"1([.,]0*)?", cells[each.sample])) for each in markers]
        if len(set(ones)) < 2 or not all(re.fullmatch(r"[01]?([.,]0*)?", c) for c in set(cells)):
            return markers
        return [
            Marker(marker.sample, "target" if one else "nontarget", marker.name)
            for marker, one in zip(markers, ones, strict=True)
        ]

    def _stimulations(self, axis: TimeAxis) -> list[Marker]:
        """OpenViBE's stimulations. A row may have several, each with its own time."""
        codes, dates = (self._cells[column] for column in self._columns.stimulations)
        return [
            Marker(axis.sample_at(self._table.number(date, 0, self._columns.stimulations[1])), code)
            for row_codes, row_dates in zip(codes, dates, strict=True)
            if row_codes
            for code, date in zip(row_codes.split(":"), row_dates.split(":"), strict=True)
        ]
