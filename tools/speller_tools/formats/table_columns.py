"""Identifying the columns of another program's table, from its headings and preamble."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TextIO

from speller_bridge.drivers.brainflow_families import family_of
from speller_models.montage import position
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.table import Table, column_key, name_and_unit
from speller_tools.formats.channel_kinds import UNICORN, is_eeg, triggers_among

_ABSENT = -1
_TIME = re.compile(r"(lsl_|unix_?)?time(_?stamps?)?(_s|_ms)?(:\d+hz)?")
_NUMBERED = re.compile(r"(eeg|ch|chan|channel|exg_channel)[_.]?\d+")
_RATE = re.compile(
    r"(?i)(?:sampl(?:ing|(?:e|ing)[ _]?rate) *[=,;:\t] *(?:eeg_)?|time:(?=[\d.]+hz))(\d+(?:\.\d+)?)"
)
_MOST_ADDED = 64
_FEWEST_WIDE_ROWS = 20
_UNICORN_RATE = 250.0
_MUSE = ("TP9", "AF7", "AF8", "TP10")


@dataclass(frozen=True)
class Columns:
    """The role of each column in a table, by index, and what the file says of its device."""

    eeg: dict[int, str]  # with the channels' names
    time: int  # or _ABSENT
    counter: int  # or _ABSENT
    triggers: list[int]  # the likeliest first
    labels: list[int]  # of those, any that says which flashes are targets
    pins: list[int]  # each may be one bit of a trigger
    stimulations: list[int]  # OpenViBE's codes and their times
    time_is_text: bool  # a time of day, such as 12:30:05.250
    rate: float | None  # Hz, if it is known without the times
    sign: float  # negative if the board's wiring inverts
    sparse: bool  # a row with no EEG belongs to another sensor, and is not a lost sample
    is_bcipy: bool
    left_out: list[str]  # the headings that are neither EEG nor time

    @property
    def text_columns(self) -> list[int]:
        return [*self.triggers, *self.stimulations, *[self.time] * self.time_is_text]

    @property
    def other_numeric_columns(self) -> list[int]:
        time = _ABSENT if self.time_is_text else self.time
        return [column for column in (time, self.counter, *self.pins) if column != _ABSENT]


def is_header(keys: list[str]) -> bool:
    """Whether a row of `column_key`s names a time column or at least two channels."""
    named = sum(bool(position(key) or _NUMBERED.fullmatch(key)) for key in keys)
    return len(keys) > 1 and (named > 1 or any(map(_TIME.fullmatch, keys)))


def open_table(path: Path, file: TextIO, head: str) -> Table:
    """Open a table, making up headings if its program writes none. `head` is its first text."""
    file.seek(0)
    labels = re.match(r"title:.*labels:([^,\n]+)", head)  # Emotiv's TestBench
    is_openbci = head.lstrip('"').startswith("%OpenBCI") and "EXG Channel" not in head
    if not (labels or is_openbci):
        return Table(path, file, is_header, "a time column or the names of electrodes")
    table = Table(path, file, _is_numbers, "numbers", headless=True)
    headings = labels[1].split() if labels else _openbci_headings(table, head)
    table.headings = [*headings, *["Other"] * len(table.headings)][: len(table.headings)]
    return table


def added_marker_columns(table: Table) -> list[str]:
    """Headings for the cells beyond a table's header, if those hold markers. This reads the rows.

    Cells that change from row to row are not markers, but a channel or the halves of numbers with
    decimal commas. A few wide rows are damage.
    """
    width = len(table.headings)
    table.headings = [*table.headings, *[""] * _MOST_ADDED]
    tails = [tuple(cells[width:]) for _, cells in table.rows()]
    cells = {cell for tail in set(tails) for cell in tail}
    n_changes = sum(later != earlier for earlier, later in pairwise(tails))
    has_fractions = any(re.fullmatch(r"[-+]?\d*[.,]\d*[1-9].*", cell) for cell in cells)
    if has_fractions or n_changes > len(tails) / 4 or sum(map(any, tails)) < _FEWEST_WIDE_ROWS:
        return []
    n_added = max(n + 1 for tail in set(tails) for n, cell in enumerate(tail) if cell)
    return [f"Marker{n}" for n in range(n_added)]


def columns_of(table: Table, head: str, hints: Hints) -> Columns:
    """Work out each column's role. `head` is the first text of the file."""
    keys = list(map(column_key, table.headings))

    def find(pattern: str) -> list[int]:
        return [column for column, key in enumerate(keys) if re.fullmatch(pattern, key)]

    is_bcipy = head.startswith("daq_type")
    is_unicorn = "validation_indicator" in keys
    # BciPy's own timestamp is a count in some versions, and no true time in the others.
    times = find("lsl_timestamp" if is_bcipy else _TIME.pattern)
    time = next((each for each in times if not _is_clock_text(table, each)), [*times, _ABSENT][0])
    eeg = _eeg_columns(table, keys, is_unicorn)
    names = [name_and_unit(heading)[0] for heading in table.headings]
    eeg |= {n: name for n, name in enumerate(names) if n not in eeg and hints.keeps(name)}
    stimulations = find("event_id") + find("event_date")
    triggers = [] if stimulations else triggers_among(table.headings) + find("elements")
    labels = [column for column in find("(is_)?target|label|stimulus_?type") if column in triggers]
    is_cyton = _is_cyton(head, len(eeg))
    stated_rate = _stated_rate(table, head, find("sampling_rate"))
    return Columns(
        eeg=eeg,
        time=time,
        counter=[*find(r"sample_index|(eeg\.)?counter"), _ABSENT][0],
        triggers=sorted(triggers, key=labels.__contains__),
        labels=labels,
        pins=sorted(find(r"digital_channel_\d|aux(_\d)?|d\d+"), key=keys.__getitem__),
        stimulations=stimulations if len(stimulations) == 2 else [],
        time_is_text=time != _ABSENT and _is_clock_text(table, time),
        rate=stated_rate or (_UNICORN_RATE if is_unicorn else None),
        sign=family_of("cyton" if is_cyton else "").microvolts,
        sparse=bool(find(r"raw_tp9|acc_1|mot\..*")),
        is_bcipy=is_bcipy,
        left_out=[each for n, each in enumerate(table.headings) if n not in (*eeg, *times)],
    )


def _eeg_columns(table: Table, keys: list[str], is_unicorn: bool) -> dict[int, str]:
    """The channels' names, by column."""
    names = {
        column: name_and_unit(heading)[0]
        for column, heading in enumerate(table.headings)
        if heading and is_eeg(heading) and not table.holds_words(column)
    }
    exg = {n: re.fullmatch(r"exg_channel_(\d+)", keys[n]) for n in names}
    if numbers := sorted((int(match[1]), column) for column, match in exg.items() if match):
        return {column: f"ch{number + 1}" for number, column in numbers}
    # Where some columns are marked as raw EEG, the others are band powers and the like.
    marked = {n: re.fullmatch(r"(?i)(?:eeg[._ ]|raw_)(.+)", name) for n, name in names.items()}
    raw = {column: match[1] for column, match in marked.items() if match}
    in_order = sorted(raw, key=raw.__getitem__)
    if is_unicorn and len(raw) == len(UNICORN):
        return dict(zip(in_order, UNICORN, strict=True))
    if "acc_1" in keys and len(raw) >= len(_MUSE):  # Muse Direct
        return dict(zip(in_order, _MUSE, strict=False))
    if raw:  # Nihon Kohden marks only the electrodes of the 10-20 system as EEG
        raw = {n: raw.get(n, name) for n, name in names.items() if n in raw or position(name)}
    return {n: f"ch{name}" if name.isdecimal() else name for n, name in raw.items()} or names


def _stated_rate(table: Table, head: str, in_column: list[int]) -> float | None:
    if in_column and (cells := table.first_cells(in_column[0])):
        return table.number(cells[0], 0, in_column[0])
    return float(stated[1]) if (stated := _RATE.search(head)) else None


def _is_clock_text(table: Table, column: int) -> bool:
    return any(":" in cell for cell in table.first_cells(column))


def _is_numbers(keys: list[str]) -> bool:
    return len(keys) > 4 and all(re.fullmatch(r"_?[\d.,]+(e[_+]?\d+)?", key) for key in keys[:5])


def _is_cyton(head: str, n_channels: int) -> bool:
    """Whether an OpenBCI GUI file is from a Cyton.

    Old versions do not name the board, but then no other had eight channels or more.
    """
    if board := re.search(r"(?i)%board *=(.*)", head):
        return "cyton" in board[1].casefold()
    return "%First Column" in head and n_channels >= 8


def _openbci_headings(table: Table, head: str) -> list[str]:
    """Headings for a file from an old OpenBCI GUI, which wrote none."""
    width = len(table.headings)
    stated = re.search(r"(?i)number of channels *= *(\d\d?)", head)
    is_ganglion = re.search(r"Rate *= *200", head)
    if stated:
        n_channels = int(stated[1])
    elif is_ganglion:
        n_channels = 4
    else:
        n_channels = 16 if width > 16 else 8
    headings = ["Sample Index", *(f"EXG Channel {n}" for n in range(n_channels))]
    for column in range(len(headings), width):
        last = "".join(table.first_cells(column)[-1:])
        is_time = re.fullmatch(r"1\d{9}(\d{3})?([.,]\d*)?|1\.\d+E(9|12)", last)
        if is_time:
            headings.append("Timestamp")
        else:
            headings.append("Other" if ":" in last else "Aux")
    return headings
