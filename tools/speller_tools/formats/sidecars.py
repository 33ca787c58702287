"""Readers for the files beside a recording that hold its markers or its channels' types."""

import re
from collections import Counter
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import RecordedFlash
from speller_runtime.recordings.table import Table, column_key
from speller_runtime.recordings.time_axis import TimeAxis
from speller_runtime.text.files import open_text
from speller_tools.formats.markers import in_trials
from speller_tools.formats.triggers import Marker

_SIZE_LIMIT = 256 << 20
# Column names: first BIDS's, then OpenViBE's.
_ONSETS = ("onset", "time")
_VALUES = ("value", "identifier")
_KINDS = ("trial_type", "event_type")
_BCIPY_LINE = re.compile(r"(?m)^(\S+) (\w+) (-?\d+\.?\d*(?:e[-+]?\d+)?) *$")


def listed_markers(path: Path, axis: TimeAxis) -> list[Marker] | None:
    """The markers in a BIDS or OpenViBE table of events.

    Returns None for a table in the plain format, which says what was lit and has its own reader.
    """
    with open_text(path, _SIZE_LIMIT) as file:
        table = Table(path, file, lambda keys: bool({*_ONSETS} & {*keys}), "an onset column")
        keys = list(map(column_key, table.headings))
        if {"symbols", "is_target"} & {*keys} or not {*_KINDS, *_VALUES} & {*keys}:
            return None
        rows = [(line, dict(zip(keys, cells, strict=True))) for line, cells in table.rows()]
    onset = next(key for key in _ONSETS if key in keys)
    events = []
    for line, row in rows:
        kind, value = (_first_cell(row, columns) for columns in (_KINDS, _VALUES))
        time = table.number(row[onset], line, keys.index(onset))
        if abs(time) < 1e12:  # false for NaN too: BIDS allows an onset to be unknown
            events.append((axis.sample_at(time), kind, value))
    # A kind of event that has several values is named with its value, as in `stimulus/3`.
    n_values = Counter(kind for kind, _ in {(kind, value) for _, kind, value in events})
    return [
        Marker(sample, f"{kind}/{value}", kind)
        if kind and n_values[kind] > 1
        else Marker(sample, kind or value, value)
        for sample, kind, value in events
        if kind or value
    ]


def _first_cell(row: dict[str, str], columns: tuple[str, ...]) -> str:
    """The first of these columns' cells that is not n/a, with `3.0` written as `3`."""
    cells = (row[key] for key in columns if row.get(key, "n/a") != "n/a")
    return re.sub(r"(?<=\d)\.0+\Z", "", next(cells, ""))


def unwanted_channels(path: Path) -> set[str]:
    """The channels that a BIDS table beside the recording marks as bad or as not EEG."""
    beside = path.with_name(f"{path.stem.removesuffix('_eeg')}_channels.tsv")
    if not beside.is_file():
        return set()
    with open_text(beside, _SIZE_LIMIT) as file:
        table = Table(beside, file, lambda keys: "name" in keys, "a name column")
        keys = list(map(column_key, table.headings))
        rows = [dict(zip(keys, cells, strict=True)) for _, cells in table.rows()]
    return {
        row["name"]
        for row in rows
        if row.get("type", "EEG").upper() not in ("EEG", "N/A") or row.get("status") == "bad"
    }


def bcipy_flashes(path: Path, axis: TimeAxis) -> list[RecordedFlash] | None:
    """The flashes in BciPy's triggers.txt beside `path`, or None if there is no such file.

    The offset in that file makes its times count from the first sample.
    """
    names = (f"{path.stem}_triggers.txt", "triggers.txt")
    beside = next(filter(Path.is_file, map(path.with_name, names)), None)
    if not beside:
        return None
    lines = _bcipy_lines(beside)
    offsets = {label: time for label, kind, time in lines if kind == "offset"}
    offset = offsets.get("starting_offset", offsets.get("starting_offset_EEG", 0.0))
    # In version 1, the last line gives the time in the EEG at which the first trigger was seen.
    if lines and lines[-1][1] == "offset_correction":
        offset = lines[-1][2] - lines[0][2]
    flashes = [
        RecordedFlash(
            axis.sample_at(axis.start + time + offset), 0, (label,), None, kind == "target"
        )
        for label, kind, time in lines
        if kind in ("target", "nontarget")
    ]
    return in_trials(flashes, axis.rate)


def refuse_bcipy_triggers(path: Path, hints: object) -> None:
    """The reader for a triggers.txt that was given alone. It only says what to give instead."""
    kinds = Counter(kind for _, kind, _ in _bcipy_lines(path))
    raise InputError(
        f"{path} holds BciPy's triggers ({kinds['target']} targets and {kinds['nontarget']} "
        "others), and no EEG. Give the folder that holds it, as triggers.txt, and its raw_data.csv."
    )


def _bcipy_lines(path: Path) -> list[tuple[str, str, float]]:
    """Each trigger's label, type and time."""
    with open_text(path, _SIZE_LIMIT) as file:
        lines = _BCIPY_LINE.findall(file.read())
    return [(label, kind, float(time)) for label, kind, time in lines]
