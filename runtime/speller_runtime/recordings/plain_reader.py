"""Reading the plain format: NAME.csv, NAME_events.tsv and the device's NAME_conditions.json."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from speller_bridge.source import MICROVOLTS_IN
from speller_models.arrays import Floats
from speller_models.channels import electrode, plain_name
from speller_models.schema import from_plain
from speller_runtime.errors import InputError
from speller_runtime.recordings.events_table import EventsTable
from speller_runtime.recordings.presses import presses_path, read_presses
from speller_runtime.recordings.recording import Conditions, Recording
from speller_runtime.recordings.table import Table, column_key, name_and_unit
from speller_runtime.recordings.time_axis import (
    TimeAxis,
    check_every_time,
    check_rate,
    fit_time_axis,
)
from speller_runtime.recordings.timestamps import axis_of, has_jitter, rows_from_times
from speller_runtime.recordings.units import SECONDS_IN, guess_unit
from speller_runtime.text.files import open_text, read_text

FILE_SIZE_LIMIT = 16 << 30
VALUE_LIMIT = 2_000_000_000  # samples times channels: over four hours of 64 channels at 2048 Hz
_CYTON_SOURCES = ("The Cyton ", "brainflow:cyton")  # format 1 recorded these upside down


def events_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}_events.tsv")


def conditions_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}_conditions.json")


def check_size(path: Path, n_samples: int, n_channels: int) -> None:
    """Raise InputError if the recording has too many values to load."""
    if n_samples * n_channels > VALUE_LIMIT:
        raise InputError(
            f"{path} spans {n_samples:,} samples of {n_channels} channels, more than the limit "
            f"of {VALUE_LIMIT:,} values. Split it into shorter recordings."
        )


def check_has_flashes(recording: Recording) -> None:
    if not recording.flashes:
        raise InputError(
            f"{recording.name} has no flashes. Put its table of flashes, "
            f"{events_path(Path(recording.name)).name}, beside it."
        )


def read_plain(path: Path) -> Recording:
    """Read NAME.csv, with its events, conditions and presses if they are beside it.

    The EEG is in microvolts, `(n_samples, n_channels)`, with NaN for lost samples.
    """
    conditions = _read_conditions(conditions_path(path))
    from_device = conditions.rate is not None
    with open_text(path, FILE_SIZE_LIMIT) as file:
        table = Table(path, file, lambda keys: "time" in keys and len(keys) > 1, "a time column")
        time_column, columns = _find_columns(table)
        values = table.numbers([time_column, *columns])
    if table.unterminated and from_device:  # the device ends every row
        values = values[:-1]
        table.cut_short = True
    times = values[:, 0]
    microvolts = values[:, 1:]
    _check_rows(path, times, microvolts)
    axis = _time_axis(path, times * _seconds_in(table, time_column), microvolts)
    rate = conditions.rate or axis.nominal_rate
    notices = (
        [f"{path} was cut short; its last, partial row is left out."] if table.cut_short else []
    )
    notices += table.notices()
    notices += _convert_to_microvolts(table, columns, microvolts, rate, guess=not from_device)
    if conditions.polarity == "inverted":
        microvolts *= -1
        conditions = replace(conditions, polarity="corrected")
    if missing := int(axis.samples[-1]) + 1 - len(times):
        check_size(path, len(times) + missing, len(columns))
        complete = np.full((len(times) + missing, len(columns)), np.nan)
        complete[axis.samples] = microvolts
        microvolts = complete
        notices.append(f"{path} skips {missing} rows, which are taken as lost samples.")
    channels = tuple(plain_name(name_and_unit(table.headings[column])[0]) for column in columns)
    recording = Recording(str(path), rate, channels, microvolts, (), {}, conditions, tuple(notices))
    events_file = find_events(path)
    if events_file is None:
        return recording
    if presses_path(path).exists():
        trials = read_presses(presses_path(path))[1]
        recording = replace(recording, presses={trial.number: trial for trial in trials})
    return EventsTable(events_file, axis, path, from_device).added_to(recording)


def find_events(path: Path) -> Path | None:
    """The events table beside this EEG file, under any accepted name, or None."""
    if events_path(path).exists():
        return events_path(path)
    stems = (path.stem, path.stem.removesuffix("_eeg"))  # the second is how BIDS names them
    names = [f"{stem}_events.{end}".casefold() for stem in stems for end in ("tsv", "csv", "txt")]
    beside = {other.name.casefold(): other for other in path.parent.iterdir()}
    return next((beside[name] for name in names if name in beside), None)


def _read_conditions(path: Path) -> Conditions:
    if not path.exists():
        return Conditions()
    try:
        content = json.loads(read_text(path))
        if isinstance(content, dict) and content.get("format", 1) == 1:
            from_cyton = str(content.get("source")).startswith(_CYTON_SOURCES)
            content.setdefault("polarity", "inverted" if from_cyton else "upright")
            content["format"] = 1
        if isinstance(content, dict) and content["format"] not in range(1, Conditions.format + 1):
            raise InputError(f"{path} is from a newer version of the speller. Update it here.")
        return from_plain(Conditions, content).upgraded()
    except ValueError as error:
        raise InputError(
            f"{path} is damaged: {error} Copy it again, or delete it to read the EEG without it."
        ) from error


def _find_columns(table: Table) -> tuple[int, list[int]]:
    keys = [column_key(heading) for heading in table.headings]
    names = [electrode(name_and_unit(heading)[0]) for heading in table.headings]
    for heading, name in zip(table.headings, names, strict=True):
        if name and names.count(name) > 1:
            raise InputError(f"{table.path} has two columns for {heading}. Rename or remove one.")
    columns = [
        column
        for column, key in enumerate(keys)
        if key not in ("", "time") and not table.holds_words(column)
    ]
    if not columns:
        raise InputError(f"{table.path} has no channel beside its time column. Export it again.")
    return keys.index("time"), columns


def _check_rows(path: Path, times: Floats, microvolts: Floats) -> None:
    if len(times) < 2 or np.isnan(microvolts).all():
        raise InputError(f"{path} is empty: it holds no EEG. Copy it again, or record anew.")
    check_every_time(path, times)


def _time_axis(path: Path, times: Floats, microvolts: Floats) -> TimeAxis:
    """The axis of an amplifier's own clock, or of times of arrival if they jitter."""
    if not has_jitter(times) or _is_spoilt(times, microvolts):
        return fit_time_axis(path, times)
    rows, rate = rows_from_times(path, times)
    check_rate(path, rate)
    return axis_of(times, rows, rate)


def _is_spoilt(times: Floats, microvolts: Floats) -> bool:
    """Whether rows were sorted or repeated, or times rounded to 0.01 s, which is no jitter."""
    steps = np.diff(times)
    tied = np.flatnonzero(steps == 0)
    is_sorted = (steps < 0).mean() > 0.5 or (steps < -1).mean() > 0.001
    is_repeated = (microvolts[tied] == microvolts[tied + 1]).all(axis=1).sum() > len(tied) / 2
    return bool(is_sorted or is_repeated or np.allclose(steps, steps.round(2), rtol=0, atol=1e-5))


def _seconds_in(table: Table, column: int) -> float:
    unit = name_and_unit(table.headings[column])[1].casefold()
    if unit not in SECONDS_IN:
        raise InputError(f"{table.path} gives the time in {unit!r}. Give it in seconds.")
    return SECONDS_IN[unit]


def _convert_to_microvolts(
    table: Table, columns: list[int], values: Floats, rate: float, guess: bool
) -> list[str]:
    """Scale `values` in place, and return a notice if their unit had to be guessed."""
    units = [name_and_unit(table.headings[column])[1].casefold() for column in columns]
    if any(units) or not guess:
        for unit in units:
            if unit and unit not in MICROVOLTS_IN:
                raise InputError(f"{table.path} has a column in {unit!r}. Give EEG in µV, mV or V.")
        values *= [MICROVOLTS_IN.get(unit, 1.0) for unit in units]
        return []
    unit, factor = guess_unit(values, rate)
    if factor == 1:
        return []
    values *= factor
    return [f"{table.path} cannot be in microvolts, by its size, so it is read as {unit}."]
