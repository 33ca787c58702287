"""Reader for the CSV of MuseLab and MusePlayer: each row is a time, an address and values."""

import csv
from pathlib import Path

import numpy as np

from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.timestamps import axis_of, rows_from_times
from speller_runtime.text.files import open_text
from speller_tools.formats.tables import parse_rows
from speller_tools.formats.triggers import Marker

_CHANNELS = ("TP9", "AF7", "AF8", "TP10")


def read(path: Path, hints: Hints) -> Recording:
    samples = []
    notes = []
    with open_text(path, FILE_SIZE_LIMIT) as file:
        for row in csv.reader(file, skipinitialspace=True):
            if len(row) >= 2 + len(_CHANNELS) and row[1].endswith("/eeg"):
                samples.append([float(cell) for cell in (row[0], *row[2 : 2 + len(_CHANNELS)])])
            elif len(row) > 1 and ("/marker" in row[1].lower() or row[1].endswith("annotation")):
                notes.append((float(row[0]), "/".join(row[1:3]).strip("/ ")))
    values = np.array(samples).reshape(-1, 1 + len(_CHANNELS))
    rows, rate = rows_from_times(path, values[:, 0])
    parsed = parse_rows(path, values[:, 1:], _CHANNELS, rows, rate)
    parsed.axis = axis = axis_of(values[:, 0], rows, rate)
    parsed.markers = [Marker(axis.sample_at(time), name) for time, name in notes]
    return parsed.assemble(path, hints)
