"""The files beside a recording that hold its markers or its channels' types."""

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
_ONSETS, _VALUES = ("onset", "time"), ("value", "identifier")  # BIDS's, and OpenViBE's
_KINDS = ("trial_type", "event_type")
_BCIPY_LINE = re.compile(r"(?m)^(\S+) (\w+) (-?\d+\.?\d*(?:e[-+]?\d+)?) *$")


def listed_markers(path: Path, axis: TimeAxis) -> list[Marker] | None:
    """None if it is a table in the plain format, which says what was lit."""
    with open_text(path, _SIZE_LIMIT) as file:
        table = Table(path, file, lambda keys: bool({*_ONSETS} & {*keys}), "an onset column")
        keys = list(map(column_key, table.headings))
        if {"symbols", "is_target"} & {*keys} or not {*_KINDS, *_VALUES} & {*keys}:
            return None
        rows = [(line, dict(zip(keys, cells, strict=True))) for line, cells in table.rows()]
    onset, events = next(key for key in _ONSETS if key in keys), []
    for line, row in rows:
        kind, value = (_first_cell(row, columns) for columns in (_KINDS, _VALUES))
        time = table.number(row[onset], line, keys.index(onset))
        if abs(time) < 1e12:  # BIDS allows one to be unknown
            events.append((axis.sample_at(time), kind, value))
    n_values = Counter(kind for kind, _ in {(kind, value) for _, kind, value in events})
    return [
        Marker(sample, f"{kind}/{value}", kind)
        if kind and n_values[kind] > 1
        else Marker(sample, kind or value, value)
        for sample, kind, value in events
        if kind or value
    ]


def _first_cell(row: dict[str, str], columns: tuple[str, ...]) -> str:
    cells = (row[key] for key in columns if row.get(key, "n/a") != "n/a")
    return re.sub(r"(?<=\d)\.0+\Z", "", next(cells, ""))


def unwanted_channels(path: Path) -> set[str]:
    """Those that a BIDS table beside it calls bad, or other than EEG."""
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
    """From triggers.txt, whose offset makes its times count from the first sample."""
    names = (f"{path.stem}_triggers.txt", "triggers.txt")
    if not (beside := next(filter(Path.is_file, map(path.with_name, names)), None)):
        return None
    lines = _bcipy_lines(beside)
    offsets = {label: time for label, kind, time in lines if kind == "offset"}
    offset = offsets.get("starting_offset", offsets.get("starting_offset_EEG", 0.0))
    if lines and lines[-1][1] == "offset_correction":  # version 1: when the first line's was seen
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
    kinds = Counter(kind for _, kind, _ in _bcipy_lines(path))
    raise InputError(
        f"{path} holds BciPy's triggers ({kinds['target']} targets and {kinds['nontarget']} "
        "others), and no EEG. Give the folder that holds it, as triggers.txt, and its raw_data.csv."
    )


def _bcipy_lines(path: Path) -> list[tuple[str, str, float]]:
    with open_text(path, _SIZE_LIMIT) as file:
        lines = _BCIPY_LINE.findall(file.read())
    return [(label, kind, float(time)) for label, kind, time in lines]
