"""Reading the plain format's events table, which has a row for each flash."""

import math
from dataclasses import replace
from pathlib import Path
from typing import get_args

from speller_models.decoding.trial_kinds import Purpose
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import (
    IDLE,
    RecordedFlash,
    Recording,
    number_trials_by_pauses,
)
from speller_runtime.recordings.table import Table, column_key, is_blank, name_and_unit
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.recordings.units import SECONDS_IN
from speller_runtime.text.files import open_text

_SIZE_LIMIT = 256 << 20
_CUT_SECONDS = 1.5  # after a power cut, the events may outlast the EEG by this much
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_TRUTH |= {"target": True, "nontarget": False, "non-target": False}


class _Row:
    """One row, whose cells are read by column name. An invalid cell raises InputError."""

    def __init__(self, table: Table, columns: dict[str, int], line: int, cells: list[str]) -> None:
        self._table = table
        self._columns = columns
        self.line = line
        self._cells = cells

    def text(self, name: str) -> str | None:
        cell = self._cells[self._columns[name]] if name in self._columns else ""
        return None if cell.casefold() in ("", "n/a") else cell

    def number(self, name: str) -> float:
        column = self._columns[name]
        value = self._table.number(self._cells[column], self.line, column)
        if math.isnan(value):
            raise self._table.fault(self.line, f"its {name} is empty")
        return value

    def whole_number(self, name: str) -> int:
        value = self.number(name)
        if not value.is_integer():
            raise self._table.fault(self.line, f"its {name}, {value:g}, is not a whole number")
        return int(value)

    def chance(self, name: str) -> float:
        value = self.number(name)
        if not 0 < value <= 1:
            raise self._table.fault(self.line, f"its {name}, {value:g}, is not a chance above 0")
        return value

    def flag(self, name: str) -> bool | None:
        cell = self.text(name)
        if cell is None or is_blank(cell):
            return None
        word = cell.casefold()
        if word not in _TRUTH and word[0].isdigit():
            word = f"{self.number(name):g}"
        if word not in _TRUTH:
            raise self._table.fault(self.line, f"its {name} is {cell[:40]!r}, not 1 or 0")
        return _TRUTH[word]

    def purpose(self) -> Purpose | None:
        cell = self.text("purpose")
        if cell is None:
            return None
        purposes: tuple[Purpose, ...] = get_args(Purpose)
        for purpose in purposes:
            if purpose == cell.casefold():
                return purpose
        choices = ", ".join(purposes)
        raise self._table.fault(self.line, f"its purpose is {cell[:40]!r}, not one of {choices}")

    def prior(self) -> dict[str, float]:
        pairs = [pair.rpartition("=") for pair in (self.text("prior") or "").split()]
        try:
            prior = {key: float(chance) for key, _, chance in pairs}
        except ValueError:
            prior = {"": 0.0}
        in_range = all(key and 0 <= chance < 1 for key, chance in prior.items())
        if not in_range or prior.get(IDLE) == 0:
            raise self._table.fault(self.line, "its prior is not a list like A=0.02 B=0.01")
        return prior


class EventsTable:
    """An events file, read and checked: its flashes, its trials' priors, and any notices.

    `axis` maps onsets to samples of the EEG in `eeg_path`. `from_device` says that the speller
    wrote the file, so that a last row without a line ending was cut short.
    """

    def __init__(self, path: Path, axis: TimeAxis, eeg_path: Path, from_device: bool) -> None:
        self.notices: list[str] = []
        self.priors: dict[int, dict[str, float]] = {}
        with open_text(path, _SIZE_LIMIT) as file:
            table = Table(path, file, lambda keys: "onset" in keys, "an onset column")
            lines = list(table.rows())
        self._table = table
        self._columns = self._find_columns()
        rows = [_Row(table, self._columns, line, cells) for line, cells in lines]
        if table.unterminated and from_device:  # the device ends every row
            rows.pop()
            table.cut_short = True
        if table.cut_short:
            self.notices.append(f"{path} was cut short; its last, partial row is left out.")
        samples = self._locate(rows, axis, eeg_path)
        if "trial" in self._columns:
            trials = [row.whole_number("trial") for row in rows]
        else:
            trials = number_trials_by_pauses(samples, axis.rate)
            self.notices.append(f"{path} has no trial column, so pauses are taken to end trials.")
        flashes = [self._flash(*entry) for entry in zip(rows, samples, trials, strict=True)]
        self.flashes = tuple(self._label(rows, flashes, from_device))

    def added_to(self, recording: Recording) -> Recording:
        """The recording, with these flashes, priors and notices."""
        notices = (*recording.notices, *self.notices)
        return replace(recording, flashes=self.flashes, priors=self.priors, notices=notices)

    def _find_columns(self) -> dict[str, int]:
        keys = [column_key(heading) for heading in self._table.headings]
        for key in keys:
            if key and keys.count(key) > 1:
                raise InputError(f"{self._table.path} has two {key} columns. Remove one.")
        if "symbols" not in keys and "is_target" not in keys and "target" in keys:
            raise InputError(
                f"{self._table.path} has a target column but no symbols column, so the target "
                "flashes cannot be told. Add symbols, or is_target with 1 or 0."
            )
        return {key: column for column, key in enumerate(keys)}

    def _locate(self, rows: list[_Row], axis: TimeAxis, eeg_path: Path) -> list[int]:
        """Each row's onset as a sample. Raises InputError if onsets repeat or miss the EEG."""
        path = self._table.path
        unit = name_and_unit(self._table.headings[self._columns["onset"]])[1].casefold()
        if unit not in SECONDS_IN:
            raise InputError(f"{path} gives onsets in {unit!r}. Give them in seconds.")
        onsets = [row.number("onset") * SECONDS_IN[unit] for row in rows]
        seen: set[float] = set()
        for row, onset in zip(rows, onsets, strict=True):
            if onset in seen:
                raise self._table.fault(row.line, f"another flash has the same onset, {onset:g}")
            seen.add(onset)
        outside = [t for t in onsets if not axis.start - 0.01 <= t <= axis.end + _CUT_SECONDS]
        if not outside:
            return [axis.sample_at(onset) for onset in onsets]
        spans = (
            f"the EEG runs from {axis.start:.1f} to {axis.end:.1f} s, but {len(outside)} of the "
            f"{len(onsets)} flashes in {path.name} ({min(onsets):.1f} to {max(onsets):.1f} s) "
            "lie outside it"
        )
        if axis.start <= min(onsets) <= axis.end or axis.end - axis.start < 10:
            raise InputError(
                f"{eeg_path} looks truncated, or its events are on another clock: {spans}. "
                "Copy the whole recording again, and check that onsets are in seconds."
            )
        raise InputError(
            f"{eeg_path} and its events are on different clocks: {spans}. "
            "Give the onsets in seconds on the same axis as the time column."
        )

    def _flash(self, row: _Row, sample: int, trial: int) -> RecordedFlash:
        if prior := row.prior():
            self.priors[trial] = prior
        symbols = row.text("symbols")
        if symbols is None and "symbols" in self._columns and row.flag("is_target") is None:
            raise self._table.fault(row.line, "its symbols are empty")
        return RecordedFlash(
            sample,
            trial,
            symbols=tuple(dict.fromkeys(symbols.split())) if symbols else None,
            target=row.text("target"),
            is_target=row.flag("is_target"),
            ends_sequence=row.flag("ends_sequence"),
            void=bool(row.flag("void")),
            paradigm=row.text("paradigm"),
            light_delay=row.number("light_delay") if row.text("light_delay") else None,
            late_frames=row.whole_number("late_frames") if row.text("late_frames") else 0,
            attending=row.chance("attending") if row.text("attending") else 1.0,
            purpose=row.purpose(),
            late_refit=bool(row.flag("late_refit")),
        )

    def _label(
        self, rows: list[_Row], flashes: list[RecordedFlash], from_device: bool
    ) -> list[RecordedFlash]:
        """Give every flash its trial's target, and check that the columns agree."""
        keys = {key for flash in flashes for key in flash.symbols or ()}
        keys.update(*self.priors.values())
        by_fold = {key.casefold(): key for key in keys} | {IDLE: IDLE}
        targets: dict[int, str] = {}
        for row, flash in zip(rows, flashes, strict=True):
            named = flash.target
            if named is None:
                continue
            # A recording that the device cut short may end before its target was ever lit.
            target = (
                named if named in keys or not keys or from_device else by_fold.get(named.casefold())
            )
            if target is None:
                raise self._table.fault(row.line, f"its target, {named[:40]!r}, is never lit")
            if targets.setdefault(flash.trial, target) != target:
                raise self._table.fault(row.line, f"trial {flash.trial} has a second target")
        labelled = []
        for row, flash in zip(rows, flashes, strict=True):
            target = targets.get(flash.trial)
            is_target = flash.is_target
            prior = self.priors.get(flash.trial)
            if prior and not prior.keys() >= set(flash.symbols or ()):
                raise self._table.fault(row.line, "it lights a key that its trial's prior lacks")
            if target is not None and flash.symbols is not None:
                if is_target is (target not in flash.symbols):
                    raise self._table.fault(row.line, "its is_target contradicts its symbols")
                is_target = target in flash.symbols
            labelled.append(replace(flash, target=target, is_target=is_target))
        return labelled
