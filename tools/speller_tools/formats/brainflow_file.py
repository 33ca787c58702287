"""Reader for BrainFlow's CSV. It has no header, so the board is inferred from the columns."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_bridge.drivers.brainflow_board import board_descriptions
from speller_bridge.drivers.brainflow_families import family_of
from speller_bridge.source import numbered_channels
from speller_models.arrays import Floats
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.refusals import MissingHint
from speller_runtime.recordings.timestamps import axis_of, rows_from_times
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.lost_samples import rows_from_counter
from speller_tools.formats.tables import parse_rows
from speller_tools.formats.triggers import pulses_in

_UNIX_TIME = (1e9, 1e10)  # the range of plausible timestamps, in seconds


class _Columns(NamedTuple):
    """Where one board's file keeps each kind of value, as column indices."""

    eeg: tuple[int, ...]
    names: tuple[str, ...]
    time: int
    marker: int | None
    counter: int | None
    rate: float
    microvolts: float  # per unit of the file; negative if the board's wiring inverts


def parse_brainflow(path: Path, values: Floats, hints: Hints) -> ParsedRecording | None:
    """The recording in a table's numbers, or None if its columns fit no board."""
    columns = _columns_of(path, values, hints.board)
    if columns is None:
        return None
    times = values[:, columns.time]
    rate = hints.rate or columns.rate
    rows = rows_from_times(path, times, rate)[0]
    if columns.counter is not None:
        rows = rows_from_counter(values[:, columns.counter], rows)
    eeg = values[:, columns.eeg]
    parsed = parse_rows(path, eeg, columns.names, rows, rate, columns.microvolts)
    markers = [] if columns.marker is None else pulses_in(values[:, columns.marker], rate)
    parsed.markers = [each._replace(sample=int(rows[each.sample])) for each in markers]
    parsed.axis = axis_of(times, rows, rate)
    return parsed


def _columns_of(path: Path, values: Floats, board: str | None) -> _Columns | None:
    """The layout of the board whose column count, timestamps and rate fit the file.

    The rate is not checked if `board` is given. If several boards share the layout but name their
    channels differently, the channels are numbered.
    """
    candidates: dict[_Columns, str] = {}
    for name, each in board_descriptions(board).items():
        time = each["timestamp_channel"]
        rate = each["sampling_rate"]
        if each["num_rows"] != values.shape[1]:
            continue
        if not _UNIX_TIME[0] < np.median(values[:, time]) < _UNIX_TIME[1]:
            continue
        if board or abs(rows_from_times(path, values[:, time])[1] / rate - 1) < 0.1:
            eeg = tuple(each["eeg_channels"])
            scale = family_of(name).microvolts
            others = time, each.get("marker_channel"), each.get("package_num_channel")
            candidates.setdefault(_Columns(eeg, each["names"], *others, rate, scale), name)
    if not candidates:
        return None
    if len({columns._replace(names=()) for columns in candidates}) > 1:
        raise MissingHint(
            f"{path} could be from: {', '.join(candidates.values())}. Name the board with --board.",
            "board",
            "Which board recorded it?",
            choices=list(candidates.values()),
        )
    first = next(iter(candidates))
    if len(candidates) == 1:
        return first
    return first._replace(names=numbered_channels(len(first.eeg)))
