"""Writing the plain format as it happens, so that a recording cut short still opens."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from speller_models.arrays import Floats
from speller_models.atomic import open_privately, write_atomically
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.schema import to_plain
from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.recordings.recording import Conditions, Count, RecordedFlash

_FORMULA = re.compile(r"\s*(?![-+]?[\d.]+%?\Z)[=+@-]")


class PlainWriter:
    """Writes one recording's EEG, events and conditions files, piece by piece.

    Its methods raise OSError. What was flushed survives a power cut.
    """

    def __init__(
        self, path: Path, channels: Sequence[str], rate: float, conditions: Conditions
    ) -> None:
        self._path = path
        self._rate = rate
        self._conditions = conditions
        self._n_samples = 0
        self._events: BinaryIO | None = None
        self._row = "%.6f" + ",%.3f" * len(channels) + "\n"
        self._write_conditions()
        self._eeg = _start(path, table_line(["time", *channels], ","))

    def add_samples(self, microvolts: Floats) -> None:
        """Append `(n_samples, n_channels)` microvolts. NaN becomes an empty cell."""
        # Round to the integer filter's step first, so that three decimals give back exactly the
        # counts that the filter saw.
        on_grid = np.rint(microvolts * COUNTS_PER_MICROVOLT) / COUNTS_PER_MICROVOLT
        times = (self._n_samples + np.arange(len(on_grid))) / self._rate
        self._n_samples += len(on_grid)
        values = tuple(np.column_stack([times, on_grid]).ravel().tolist())
        self._eeg.write((self._row * len(on_grid) % values).replace("nan", "").encode())

    def add_flash(
        self,
        flash: RecordedFlash,
        score: float | None = None,
        prior: dict[str, float] | None = None,
    ) -> None:
        cells = {**event_cells(flash, self._rate, prior), "score": score}
        if self._events is None:
            self._events = _start(events_path(self._path), table_line(cells.keys(), "\t"))
        self._events.write(table_line(cells.values(), "\t"))

    def add_count(self, count: Count) -> None:
        self._conditions = replace(self._conditions, counts=(*self._conditions.counts, count))
        self._write_conditions()

    def flush(self) -> None:
        for file in filter(None, (self._eeg, self._events)):  # EEG first: events refer to it
            file.flush()
            os.fsync(file.fileno())

    def close(self) -> None:
        with self._eeg, self._events or io.BytesIO():
            self.flush()

    def _write_conditions(self) -> None:
        content = json.dumps(to_plain(self._conditions), indent=1)
        write_atomically(conditions_path(self._path), content.encode())


def event_cells(
    flash: RecordedFlash, rate: float, prior: dict[str, float] | None
) -> dict[str, object]:
    """A flash's row of the events table, by heading. None is an empty cell."""
    return {
        "onset": f"{flash.sample / rate:.6f}",
        "trial": flash.trial,
        "symbols": " ".join(flash.symbols or ()) or None,
        "target": flash.target,
        "is_target": None if flash.is_target is None else int(flash.is_target),
        "ends_sequence": None if flash.ends_sequence is None else int(flash.ends_sequence),
        "void": int(flash.void),
        "paradigm": flash.paradigm,
        "light_delay": None if flash.light_delay is None else f"{flash.light_delay:.4f}",
        "late_frames": flash.late_frames,
        "attending": None if flash.attending == 1 else flash.attending,
        "purpose": flash.purpose,
        "late_refit": 1 if flash.late_refit else None,
        "prior": " ".join(f"{key}={chance!r}" for key, chance in (prior or {}).items()) or None,
    }


def _start(path: Path, header: bytes) -> BinaryIO:
    write_atomically(path, header)
    return open(path, "ab", opener=open_privately)


def table_line(cells: Iterable[object], delimiter: str) -> bytes:
    """One encoded line of a CSV or TSV file.

    An apostrophe keeps a spreadsheet from running text as a formula. `Table` takes it off.
    """
    cells = [
        f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in cells
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()
