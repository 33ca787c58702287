"""Resampling a recording, and writing it in other formats.

Each writer returns the paths that it wrote, and may raise OSError.
"""

import math
import re
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from speller_models.arrays import Floats
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.fitting.guard import fit_guard
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import events_path
from speller_runtime.recordings.plain_writer import PlainWriter, event_cells, table_line
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.text.console import tell
from speller_runtime.training.dataset import collect

_ROWS_AT_ONCE = 8192
_COARSEST_STEP = 0.5  # microvolts
_LONGEST_LABEL = 16
_BIDS_COLUMNS = """onset duration sample trial_type trial symbols target is_target ends_sequence
    void paradigm attending purpose late_refit prior"""


def resampled(recording: Recording, rate: float) -> Recording:
    """The recording at another rate in Hz, with its onsets moved. Lost samples stay lost."""
    from scipy import signal

    ratio = Fraction(rate / recording.rate).limit_denominator(2000)
    values, lost = without_gaps(recording.microvolts)
    mean = values.mean(axis=0)
    values = signal.resample_poly(values - mean, ratio.numerator, ratio.denominator, padtype="edge")
    values += mean
    rows = np.arange(len(values)) / float(ratio)
    values[np.interp(rows, np.arange(len(lost)), lost) > 0] = np.nan
    flashes = tuple(replace(each, sample=round(each.sample * ratio)) for each in recording.flashes)
    return replace(recording, rate=rate, microvolts=values, flashes=flashes)


def write_plain(recording: Recording, path: Path) -> list[Path]:
    events_path(path).unlink(missing_ok=True)
    conditions = replace(recording.conditions, rate=recording.rate)
    priors = dict(recording.priors)
    with closing(PlainWriter(path, recording.channels, recording.rate, conditions)) as writer:
        for start in range(0, len(recording.microvolts), _ROWS_AT_ONCE):
            writer.add_samples(recording.microvolts[start : start + _ROWS_AT_ONCE])
        for flash in _with_targets(recording):
            writer.add_flash(flash, None, priors.pop(flash.trial, None))
    return [path, events_path(path)] if recording.flashes else [path]


def _with_targets(recording: Recording) -> list[RecordedFlash]:
    targets = {trial.number: trial.target for trial in recording.trials()}
    return [replace(flash, target=targets[flash.trial]) for flash in recording.flashes]


def write_edf(recording: Recording, path: Path) -> list[Path]:
    """Write EDF+ or BDF+, by the extension, with a BIDS events table beside it."""
    import edfio

    from speller_tools.formats.through_mne import LOST, TURNED_UPRIGHT

    wide = path.suffix.lower() == ".bdf"
    container, kind = (edfio.Bdf, edfio.BdfSignal) if wide else (edfio.Edf, edfio.EdfSignal)
    printable_ascii = f"[ -~]{{1,{_LONGEST_LABEL}}}"
    bad = [name for name in recording.channels if not re.fullmatch(printable_ascii, name)]
    if bad:
        raise InputError(f"EDF cannot hold the channel name {bad[0]!r}. Give others with --names.")
    per_record = round(recording.rate)
    seconds = round(per_record / recording.rate, 6)
    rate = per_record / seconds
    padding = np.full((-len(recording.microvolts) % per_record, len(recording.channels)), np.nan)
    values, lost = without_gaps(np.concatenate([recording.microvolts, padding]))
    ranges = [(math.floor(column.min()) - 1, math.ceil(column.max()) + 1) for column in values.T]
    if not wide and (step := max(high - low for low, high in ranges) / 2**16) > _COARSEST_STEP:
        tell(
            f"EDF's 16 bits give this recording steps of {step:.1f} µV. A .bdf file loses nothing."
        )
    signals = [
        kind(column, rate, label=name, physical_dimension="uV", physical_range=limits)
        for column, name, limits in zip(values.T, recording.channels, ranges, strict=True)
    ]
    notes = [edfio.EdfAnnotation(start, end - start, LOST) for start, end in gaps_in(lost, rate)]
    for flash in recording.flashes:
        notes.append(edfio.EdfAnnotation(flash.sample / rate, None, flash_kind(flash.is_target)))
    if recording.turned_upright:
        notes.append(edfio.EdfAnnotation(0, None, TURNED_UPRIGHT))
    container(signals, annotations=notes, data_record_duration=seconds).write(path)
    table = path.with_name(f"{path.stem.removesuffix('_eeg')}_events.tsv")
    return [path, *_write_bids_events(recording, rate, table)]


def write_epochs(recording: Recording, path: Path) -> list[Path]:
    """Write the epochs that a classifier sees on the device, in µV, as an .npz to train on."""
    data = collect([recording])
    epochs = fit_guard(data.counts, data.is_target).clipped(data.counts) / COUNTS_PER_MICROVOLT
    times = data.path.offsets / data.path.rate
    channels = np.array(data.channels)
    np.savez(
        path,
        epochs=epochs,
        is_target=data.is_target,
        trial=data.trials,
        times=times,
        channels=channels,
    )
    return [path]


def flash_kind(is_target: bool | None) -> str:
    return {True: "target", False: "nontarget", None: "flash"}[is_target]


def _write_bids_events(recording: Recording, rate: float, path: Path) -> list[Path]:
    if not recording.flashes:
        return []
    rows = [_BIDS_COLUMNS.split()]
    priors = dict(recording.priors)
    for flash in _with_targets(recording):
        own = {"duration": 0, "sample": flash.sample, "trial_type": flash_kind(flash.is_target)}
        cells = event_cells(flash, rate, priors.pop(flash.trial, None)) | own
        rows.append(["n/a" if cells[name] is None else str(cells[name]) for name in rows[0]])
    path.write_bytes(b"".join(table_line(row, "\t") for row in rows))
    return [path]


def without_gaps(microvolts: Floats) -> tuple[Floats, Floats]:
    """The EEG with lost values interpolated, and `(n_samples,)` with 1 for each row that had one.

    A channel with no values at all becomes 0, and marks no row.
    """
    values = microvolts.copy()
    missing = np.isnan(microvolts)
    rows = np.arange(len(microvolts))
    for column, gaps in zip(values.T, missing.T, strict=True):
        column[gaps] = 0 if gaps.all() else np.interp(rows[gaps], rows[~gaps], column[~gaps])
    return values, np.array(missing[:, ~missing.all(axis=0)].any(axis=1), np.float64)


def gaps_in(lost: Floats, rate: float) -> list[list[float]]:
    """The start and the end of each run of lost rows, in seconds."""
    edges = np.flatnonzero(np.diff(lost, prepend=0, append=0)).reshape(-1, 2) / rate
    return list(edges.tolist())
