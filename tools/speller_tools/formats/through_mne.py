"""Readers for GDF and FIF by way of MNE, and the parsing of any MNE Raw."""

import re
import shutil
import struct
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from speller_models.arrays import Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import check_size
from speller_runtime.recordings.recording import Conditions, RecordedFlash, Recording
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.channel_kinds import is_eeg, triggers_among
from speller_tools.formats.markers import annotations_or_pulses
from speller_tools.formats.raw_extras import (
    Annotation,
    annotations_of,
    flashes_in_annotations,
    metadata_in,
)
from speller_tools.formats.states import flashes_in, key_names, onsets_in, with_consistent_keys
from speller_tools.formats.triggers import Marker, pulses_in

LOST = "BAD_ACQ_SKIP"  # MNE's name for samples that were never taken
TURNED_UPRIGHT = "Comment/polarity corrected"  # marks EEG whose inverted polarity we corrected
_HOUSEKEEPING = re.compile(r"(?i)bad|edge|boundary|new segment|syncstatus")
_NO_HINTS = Hints()
_MOST_REMARKS = 4  # of one text; a comment that comes more often is a marker
_TRUNCATION_WARNING = re.compile(r"(?i)number of records|omitted|outside|invalid tag")
_KEY_CHANNEL = re.compile(r"(.+)_(\d+)_(\d+)")  # bigP3BCI's channel for a key: label, row, column
_STATES = ("StimulusCode", "StimulusType", "StimulusBegin", "PhaseInSequence")
_GDF_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}  # by type of sample
HOLDS_EPOCHS = "holds epochs that were cut from a recording. Give the continuous recording."
_LATE_EVENT_SAMPLES = 512  # how far past the end of a GDF file an event is still moved onto its end


def read_gdf(path: Path, hints: Hints) -> Recording:
    with patched_copy(path, ".gdf") as copy:
        _repair_gdf_events(copy)
        return read_with(path, hints, partial(mne.io.read_raw_gdf, copy, stim_channel=None))


def read_fif(path: Path, hints: Hints) -> Recording:
    # MNE goes by the extension, and finds a split file's other parts by their names.
    with nullcontext(path) if path.suffix == ".fif" else patched_copy(path, ".fif") as named:
        if mne.what(named) in ("epochs", "evoked"):
            raise InputError(f"{path} {HOLDS_EPOCHS}")
        return read_with(path, hints, partial(mne.io.read_raw_fif, named))


@contextmanager
def patched_copy(path: Path, suffix: str, header: bytes = b"") -> Iterator[Path]:
    """A temporary copy of the file, with that suffix, and `header` written over its start."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder, f"copy{suffix}")))
        with copy.open("r+b") as file:
            file.write(header)
        yield copy


@contextmanager
def opened(path: Path, read_raw: Callable[[], Any]) -> Iterator[tuple[Any, list[str]]]:
    """Open a Raw while capturing MNE's warnings.

    Yields the Raw and a list. After the block, that holds a notice for each warning that suggests a
    truncated file.
    """
    notices: list[str] = []
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
        warnings.simplefilter("always")
        mne.utils.logger.disabled = True  # it writes to standard output, which may carry JSON
        raw = read_raw()
        check_size(path, raw.n_times, len(raw.ch_names))
        yield raw, notices
    messages = (str(each.message) for each in caught)
    notices += [
        f"{path} may be cut short: {text}" for text in messages if _TRUNCATION_WARNING.search(text)
    ]


def read_with(path: Path, hints: Hints, read_raw: Callable[[], Any]) -> Recording:
    """Read a recording through `read_raw`, which opens it as an MNE Raw."""
    with opened(path, read_raw) as (raw, notices):
        parsed = parse_raw(raw, hints=hints)
    parsed.notices += notices
    return parsed.assemble(path, hints)


def find_beside(path: Path, *names: str) -> Path | None:
    """The first of these files that is in the same folder as `path`, ignoring case."""
    files = {each.name.casefold(): each for each in path.parent.iterdir() if each.is_file()}
    return next((files[name.casefold()] for name in names if name.casefold() in files), None)


def _repair_gdf_events(copy: Path) -> None:
    """Rewrite, in place, a GDF file's event table so that MNE can read it.

    OpenViBE leaves an empty table out, and on some systems writes its count in eight bytes.
    """
    with copy.open("r+b") as file:
        fixed = file.read(256)
        is_version_1 = fixed[4:5] == b"1"
        n_records, n_signals = struct.unpack("<q8xI" if is_version_1 else "<q8xH2x", fixed[236:])
        if is_version_1:
            start = struct.unpack("<q", fixed[184:192])[0]
        else:  # the header's length is in blocks of 256 bytes
            start = 256 * fixed[184] + 65536 * fixed[185]
        if not 256 * (n_signals + 1) <= start <= copy.stat().st_size:
            raise ValueError("its header does not fit its signals")  # MNE would take minutes
        file.seek(256 + 216 * n_signals)
        counts, kinds = np.frombuffer(file.read(8 * n_signals), "<u4").reshape(2, -1).tolist()
        start += n_records * sum(n * _GDF_BYTES[k] for n, k in zip(counts, kinds, strict=True))
        if not 0 < start <= copy.stat().st_size:
            return
        file.seek(start)
        table = file.read()
        n_events = int.from_bytes(table[4:8], "little")
        if is_version_1 and n_events and len(table) - 12 in (6 * n_events, 12 * n_events):
            table = table[:8] + table[12:]
        if is_version_1 and len(table) >= 8 + 4 * n_events > 8:
            # OpenViBE's last events come just after the last sample, and MNE would warn of that.
            places = np.frombuffer(table, "<u4", n_events, 8)
            end = n_records * max(counts)
            places = np.where(places < end + _LATE_EVENT_SAMPLES, places.clip(max=end), places)
            table = table[:8] + places.astype("<u4").tobytes() + table[8 + 4 * n_events :]
        file.seek(start)
        file.write(table or b"\1" + bytes(7))
        file.truncate()


def parse_raw(
    raw: Any,
    in_memory: bool = False,
    notes: Sequence[Annotation] | None = None,
    open_channel: Callable[[str], Any] | None = None,
    hints: Hints = _NO_HINTS,
) -> ParsedRecording:
    """The EEG and the events of an `mne.io.Raw`.

    Channels and spans that are marked bad are left out if the Raw is `in_memory` or was written by
    `to_raw`, but not in another program's file. `notes` replaces the Raw's annotations.
    `open_channel` opens one channel at its own rate, since resampling would blur a trigger's codes.
    """
    rate = raw.info["sfreq"]
    kinds = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    saved = metadata_in(raw)
    notes = annotations_of(raw) if notes is None else notes
    if saved or in_memory:
        bads = raw.info["bads"]
        lost = "BAD"
    else:
        bads = []
        lost = LOST
    names = [name for name, kind in kinds.items() if kind == "eeg" and name not in bads]
    names = names if saved else [name for name in names if is_eeg(name) or hints.keeps(name)]
    has_states = "StimulusBegin" in kinds and "StimulusCode" in kinds
    if has_states:
        names = [name for name in names if name.upper().startswith("EEG")]
    values = raw.get_data(names).T if names else np.empty((0, 0))
    values *= 1e6
    markers = []
    counts = Counter(note.text for note in notes)
    for sample, text, seconds, _ in notes:
        is_remark = text.casefold().startswith("comment/") and counts[text] <= _MOST_REMARKS
        if text.upper().startswith(lost):
            values[max(0, sample) : sample + round(seconds * rate)] = np.nan
        elif not (is_remark or _HOUSEKEEPING.match(text)):
            markers.append(Marker(sample, text))
    while len(values) and np.isnan(values[-1, 0]):  # padding to a whole record
        values = values[:-1]
    unused: list[Marker] = []
    marker_channels: list[str] = []
    if not has_states:
        annotated = markers
        line = cache(partial(_trigger_channel_markers, raw, open_channel))
        markers, unused = annotations_or_pulses(annotated, lambda: line()[1])
        marker_channels = [] if markers is annotated else [line()[0]]
    flashes = _bigp3_flashes(raw) if has_states else flashes_in_annotations(notes)
    parsed = ParsedRecording(rate, names, values, markers, flashes)
    parsed.unused_markers = unused
    parsed.marker_channels = marker_channels
    parsed.may_have_spare_inputs = not saved
    parsed.placed = [c["ch_name"] for c in raw.info["chs"] if np.nan_to_num(c["loc"][:3]).any()]
    if not (has_states or saved):
        # The user of a Raw in memory knows which channels it marks as bad or as not EEG.
        offered = [n for n in kinds if not in_memory or (kinds[n] == "eeg" and n not in bads)]
        parsed.left_out = [name for name in offered if name not in names]
    if saved:
        parsed.conditions = saved.conditions
        parsed.priors = {int(trial): prior for trial, prior in saved.priors.items()}
    elif any(note.text == TURNED_UPRIGHT for note in notes):
        parsed.conditions = Conditions(polarity="corrected")
    return parsed


def _trigger_channel_markers(
    raw: Any, open_channel: Callable[[str], Any] | None
) -> tuple[str, list[Marker]]:
    """The name of the first trigger channel that has any pulses, and those."""
    names = raw.ch_names
    kinds = raw.get_channel_types()
    for place in [*triggers_among(names), *(n for n, kind in enumerate(kinds) if kind == "stim")]:
        own = open_channel(names[place]) if open_channel else raw
        line = own.get_data([names[place]])[0]
        rate = own.info["sfreq"]
        if kinds[place] != "stim" and 0 < np.abs(np.diff(line)).max(initial=0) < 0.1:
            line = line * 1e6  # the file gives its unit as microvolts, so MNE scaled it to volts
        if markers := pulses_in(line, rate):
            ratio = raw.info["sfreq"] / rate
            return names[place], [m._replace(sample=round(m.sample * ratio)) for m in markers]
    return "", []


def _state(raw: Any, name: str) -> Integers:
    values: Integers = np.rint(np.nan_to_num(raw.get_data([name])[0])).astype(np.int64)
    return values


def _bigp3_flashes(raw: Any) -> list[RecordedFlash]:
    """The flashes in a bigP3BCI file, which has a channel for each state and each key."""
    states = {name: _state(raw, name) for name in _STATES if name in raw.ch_names}
    flashes = flashes_in(states, raw.info["sfreq"], {})
    onsets = onsets_in(states)
    others = [name for name in raw.ch_names if not name.startswith("EEG")]
    cells = list(filter(None, map(_KEY_CHANNEL.fullmatch, others)))
    if not cells:
        return flashes
    names = np.array(key_names([cell[1] for cell in cells]))
    lit = raw.get_data([cell[0] for cell in cells])[:, onsets].T > 0.5
    symbols = [tuple(names[keys].tolist()) for keys in lit]
    keyed = [replace(flash, symbols=keys) for flash, keys in zip(flashes, symbols, strict=True)]
    return with_consistent_keys(keyed)
