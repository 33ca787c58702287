"""What each column of another program's table is, going by its headings and the lines above."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from speller_bridge.drivers.brainflow_families import family_of
from speller_models.montage import position
from speller_runtime.recordings.table import Table, column_key, name_and_unit
from speller_tools.formats.channel_kinds import UNICORN, is_eeg, triggers_among

_ABSENT = -1
_TIME = re.compile(r"(lsl_|unix_?)?time(_?stamps?)?(_s|_ms)?(:\d+hz)?")
_NUMBERED = re.compile(r"(eeg|ch|chan|channel|exg_channel)[_.]?\d+")
_RATE = re.compile(
    r"(?i)(?:sampl(?:ing|(?:e|ing)[ _]?rate) *[=,;:\t] *(?:eeg_)?|time:(?=[\d.]+hz))(\d+(?:\.\d+)?)"
)
_UNICORN_RATE = 250.0
_MUSE = ("TP9", "AF7", "AF8", "TP10")


@dataclass(frozen=True)
class Columns:
    eeg: dict[int, str]  # with their names
    time: int
    counter: int
    triggers: list[int]  # the likeliest first
    labels: list[int]  # of those, any that says which flashes are targets
    pins: list[int]  # each may be one bit of a trigger
    stimulations: list[int]  # OpenViBE's codes and their times
    time_is_text: bool
    rate: float | None
    sign: float
    sparse: bool  # a row with no EEG is no lost sample
    is_bcipy: bool
    left_out: list[str]

    @property
    def textual(self) -> list[int]:
        return [*self.triggers, *self.stimulations, *[self.time] * self.time_is_text]

    @property
    def others(self) -> list[int]:
        time = _ABSENT if self.time_is_text else self.time
        return [column for column in (time, self.counter, *self.pins) if column != _ABSENT]


def is_header(keys: list[str]) -> bool:
    named = sum(bool(position(key) or _NUMBERED.fullmatch(key)) for key in keys)
    return len(keys) > 1 and (named > 1 or any(map(_TIME.fullmatch, keys)))


def open_table(path: Path, file: TextIO, head: str) -> Table:
    """Headings are made up for the programs that write none."""
    labels = re.match(r"title:.*labels:([^,\n]+)", head)  # Emotiv's TestBench
    is_openbci = head.lstrip('"').startswith("%OpenBCI") and "EXG Channel" not in head
    if not (labels or is_openbci):
        return Table(path, file, is_header, "a time column or the names of electrodes")
    table = Table(path, file, _is_numbers, "numbers", headless=True)
    headings = labels[1].split() if labels else _openbci_headings(table, head)
    table.headings = [*headings, *["Other"] * len(table.headings)][: len(table.headings)]
    return table


def columns_of(table: Table, head: str) -> Columns:
    keys = list(map(column_key, table.headings))

    def find(pattern: str) -> list[int]:
        return [column for column, key in enumerate(keys) if re.fullmatch(pattern, key)]

    is_bcipy, is_unicorn = head.startswith("daq_type"), "validation_indicator" in keys
    # BciPy's own timestamp is a count in some versions, and no true time in the others.
    times = find("lsl_timestamp" if is_bcipy else _TIME.pattern)
    time = next((each for each in times if not _is_clock(table, each)), [*times, _ABSENT][0])
    eeg, stimulations = _eeg_columns(table, keys, is_unicorn), find("event_id") + find("event_date")
    triggers = [] if stimulations else triggers_among(table.headings) + find("elements")
    labels = [column for column in find("(is_)?target|label|stimulus_?type") if column in triggers]
    return Columns(
        eeg,
        time,
        [*find(r"sample_index|(eeg\.)?counter"), _ABSENT][0],
        sorted(triggers, key=labels.__contains__),
        labels,
        sorted(find(r"digital_channel_\d|aux(_\d)?|d\d+"), key=keys.__getitem__),
        stimulations if len(stimulations) == 2 else [],
        time != _ABSENT and _is_clock(table, time),
        _stated_rate(table, head, find("sampling_rate")) or (_UNICORN_RATE if is_unicorn else None),
        family_of("cyton" if _is_cyton(head, len(eeg)) else "").microvolts,
        bool(find(r"raw_tp9|acc_1|mot\..*")),
        is_bcipy,
        [each for column, each in enumerate(table.headings) if column not in (*eeg, *times)],
    )


def _eeg_columns(table: Table, keys: list[str], is_unicorn: bool) -> dict[int, str]:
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
    return {n: f"ch{name}" if name.isdecimal() else name for n, name in raw.items()} or names


def _stated_rate(table: Table, head: str, in_column: list[int]) -> float | None:
    if in_column and (cells := table.first_cells(in_column[0])):
        return table.number(cells[0], 0, in_column[0])
    return float(stated[1]) if (stated := _RATE.search(head)) else None


def _is_clock(table: Table, column: int) -> bool:
    return any(":" in cell for cell in table.first_cells(column))


def _is_numbers(keys: list[str]) -> bool:
    return len(keys) > 4 and all(re.fullmatch(r"_?[\d.,]+(e[_+]?\d+)?", key) for key in keys[:5])


def _is_cyton(head: str, n_channels: int) -> bool:
    """Before the GUI named the board, it had no other with eight channels or more."""
    if board := re.search(r"(?i)%board *=(.*)", head):
        return "cyton" in board[1].casefold()
    return "%First Column" in head and n_channels >= 8


def _openbci_headings(table: Table, head: str) -> list[str]:
    width, stated = len(table.headings), re.search(r"(?i)number of channels *= *(\d\d?)", head)
    is_ganglion = re.search(r"Rate *= *200", head)
    n_channels = int(stated[1]) if stated else 4 if is_ganglion else 16 if width > 16 else 8
    headings = ["Sample Index", *(f"EXG Channel {n}" for n in range(n_channels))]
    for column in range(len(headings), width):
        last = "".join(table.first_cells(column)[-1:])
        is_time = re.fullmatch(r"1\d{9}(\d{3})?([.,]\d*)?|1\.\d+E(9|12)", last)
        headings.append("Timestamp" if is_time else "Other" if ":" in last else "Aux")
    return headings
