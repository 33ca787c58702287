"""EEG among other columns: OpenViBE, OpenBCI, Unicorn, Emotiv, Muse, BciPy and the like."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from speller_bridge.source import MICROVOLTS_IN
from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.recording import Conditions, Recording
from speller_runtime.recordings.table import Table, name_and_unit
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.text.files import open_text
from speller_tools.formats.assembly import Found
from speller_tools.formats.sidecars import bcipy_flashes
from speller_tools.formats.states import with_consistent_keys
from speller_tools.formats.table_columns import Columns, columns_of, open_table
from speller_tools.formats.timestamps import (
    axis_of,
    rows_from_counter,
    rows_from_times,
    spread_over,
)
from speller_tools.formats.triggers import Marker, port_of, pulses_in

_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_NO_MARKER = re.compile(r"0*\.?0*|n/?an?|/muse/elements/.*|/muse/event/.*", re.I)


def read(path: Path, hints: Hints) -> Recording:
    with open_text(path, FILE_SIZE_LIMIT) as file:
        head = file.read(4000)
        file.seek(0)
        table = open_table(path, file, head)
        columns = columns_of(table, head)
        numeric = [*columns.eeg, *columns.others]
        values, texts = table.numbers_and_texts(numeric, columns.textual)
    if not columns.eeg or len(values) < 2:
        raise InputError(
            f"{path} holds no EEG. Export the raw EEG, with a column for each channel."
        )
    by_column = dict(zip(numeric, values.T, strict=True))
    cells = dict(zip(columns.textual, texts, strict=True))
    return _Sheet(table, columns, by_column, cells).found(hints).assemble(path, hints)


def found_in_rows(
    path: Path, eeg: Floats, names: Sequence[str], rows: Integers, rate: float, sign: float = 1.0
) -> Found:
    """`rows` gives each sample's place. `sign` is negative if the board's wiring inverts."""
    found = Found(rate, names, spread_over(path, rows, eeg * sign))
    if sign < 0:
        found.conditions = Conditions(polarity="corrected")
        found.notices.append(f"{path} is from a Cyton, which inverts EEG, so it is turned upright.")
    if n_lost := len(found.values) - len(rows):
        found.notices.append(f"{path} skips {n_lost} samples, which are taken as lost.")
    return found


class _Sheet:
    def __init__(
        self,
        table: Table,
        columns: Columns,
        numbers: dict[int, Floats],
        cells: dict[int, list[str]],
    ) -> None:
        self._table, self._path, self._columns = table, table.path, columns
        self._numbers, self._cells = numbers, cells
        units = (name_and_unit(table.headings[column])[1].casefold() for column in columns.eeg)
        scales = [MICROVOLTS_IN.get(unit, 1.0) for unit in units]
        eeg = np.column_stack([numbers[column] for column in columns.eeg]) * scales
        self._times = self._read_times()
        # Some programs give events and other sensors rows of their own, or begin with one of zeros.
        self._is_sample = np.asarray(~np.isnan(eeg).all(axis=1) | (not columns.sparse))
        if self._times is not None and self._times[0] == 0 and self._times[1] > 1e8:
            self._is_sample[0] = False
        self._eeg = eeg[self._is_sample]

    def found(self, hints: Hints) -> Found:
        columns = self._columns
        rows, rate, axis = self._place(hints.rate)
        names = list(columns.eeg.values())
        found = found_in_rows(self._path, self._eeg, names, rows, rate, columns.sign)
        row_of_line = rows[(self._is_sample.cumsum() - 1).clip(0)]
        found.axis, found.markers = axis, self._markers(row_of_line, axis)
        if columns.is_bcipy:
            flashes = bcipy_flashes(self._path, axis)
            found.flashes = with_consistent_keys(flashes) if flashes else None
        found.left_out = columns.left_out
        return found

    def _place(self, given: float | None) -> tuple[Integers, float, TimeAxis]:
        """Each sample's row, the rate, and the time axis."""
        stated = given or self._columns.rate
        times = None if self._times is None else self._times[self._is_sample]
        counter = self._numbers.get(self._columns.counter)
        counter = None if counter is None else counter[self._is_sample]
        if times is not None and self._counts_samples(times):
            times, counter = None, times
        if times is not None:
            from_zero = self._columns.is_bcipy or self._columns.time_is_text
            times = (times - times[0] * from_zero) * self._seconds_in(times)
            rows, measured = rows_from_times(self._path, times, stated)
            rate = stated or measured
            if not given and abs(measured / rate - 1) > 0.1:
                raise InputError(
                    f"{self._path} states {rate:g} Hz, but its times give {measured:g} Hz. Give "
                    "the true one with --rate."
                )
        elif stated:
            rows, rate = np.arange(len(self._eeg)), stated
        else:
            raise InputError(f"{self._path} has no column of times. Give its rate with --rate.")
        rows = rows if counter is None else rows_from_counter(counter, rows)
        return (
            rows,
            rate,
            TimeAxis(0.0, rate, rows) if times is None else axis_of(times, rows, rate),
        )

    def _read_times(self) -> Floats | None:
        if (column := self._columns.time) not in self._cells:
            return self._numbers.get(column)
        times = np.full(len(self._cells[column]), np.nan)
        for line, cell in enumerate(self._cells[column]):
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell if cell[4:5] == "-" else f"2000-01-01 {cell}")
                times[line] = (moment.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()
        return times

    def _counts_samples(self, times: Floats) -> bool:
        unit = name_and_unit(self._table.headings[self._columns.time])[1]
        by_ones = len(times) > 1 and np.median(np.diff(times)) == 1 and (times % 1 == 0).all()
        return bool(by_ones and not unit and self._columns.time in self._numbers)

    def _seconds_in(self, times: Floats) -> float:
        unit = name_and_unit(self._table.headings[self._columns.time])[1].casefold()
        if unit in _SECONDS_IN or self._columns.time in self._cells or len(times) < 2:
            return _SECONDS_IN.get(unit, 1.0)
        span = min(len(times) - 1, 200)
        step = np.median(times[span:] - times[:-span]) / span
        return next((each for each in _SECONDS_IN.values() if step * each < 0.025), 1.0)

    def _markers(self, row_of_line: Integers, axis: TimeAxis) -> list[Marker]:
        """From the first column that has any, or else from the pins."""
        columns = self._columns
        if columns.stimulations:
            return self._stimulations(axis)
        pins = [self._numbers[column] for column in columns.pins]
        pins = [pin for pin in pins if set(np.unique(pin[np.isfinite(pin)])) == {0, 1}]
        for column in columns.triggers:
            if markers := self._markers_in(column, axis.rate):
                break
        else:
            markers = pulses_in(port_of(pins), axis.rate) if pins else []
        if columns.labels:
            markers = self._labelled(markers, self._cells[columns.labels[0]])
        return [each._replace(sample=int(row_of_line[each.sample])) for each in markers]

    def _markers_in(self, column: int, rate: float) -> list[Marker]:
        cells = self._cells[column]
        changed = [n for n, cell in enumerate(cells) if not n or cell != cells[n - 1]]
        try:
            codes = {cell: self._table.number(cell, 0, column) for cell in set(cells)}
        except InputError:  # they are words
            return [Marker(n, cells[n]) for n in changed if not _NO_MARKER.fullmatch(cells[n])]
        line = np.array([codes[cell] for cell in cells])
        if np.isnan(line).mean() > 0.5:  # among blanks, a 0 is a marker too
            return [Marker(n, f"{line[n]:.10g}") for n in changed if np.isfinite(line[n])]
        return pulses_in(line, rate)

    def _labelled(self, markers: list[Marker], cells: list[str]) -> list[Marker]:
        """By a column of 1 and 0 that says which are the targets."""
        ones = [bool(re.fullmatch(r"1([.,]0*)?", cells[each.sample])) for each in markers]
        if len(set(ones)) < 2 or not all(re.fullmatch(r"[01]?([.,]0*)?", c) for c in set(cells)):
            return markers
        return [
            Marker(marker.sample, "target" if one else "nontarget", marker.name)
            for marker, one in zip(markers, ones, strict=True)
        ]

    def _stimulations(self, axis: TimeAxis) -> list[Marker]:
        """OpenViBE's, of which a row may have several, each with its own time."""
        codes, dates = (self._cells[column] for column in self._columns.stimulations)
        return [
            Marker(axis.sample_at(self._table.number(date, 0, self._columns.stimulations[1])), code)
            for row_codes, row_dates in zip(codes, dates, strict=True)
            if row_codes
            for code, date in zip(row_codes.split(":"), row_dates.split(":"), strict=True)
        ]
