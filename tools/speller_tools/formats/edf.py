"""Reader for EDF and BDF. MNE reads the signals, from a copy with a repaired header.

The annotations are read here, since MNE refuses malformed ones and misplaces those after a pause.
"""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.lost_samples import with_nan_gaps
from speller_tools.formats.raw_extras import Annotation
from speller_tools.formats.through_mne import opened, parse_raw, patched_copy

_FIXED = 256  # bytes in the header's fixed part, and as many again for each signal
_BEFORE_COUNTS = 216  # bytes for each signal that come before the counts of samples per record
_HIDDEN = "hidden"  # the label given to annotation signals, so that MNE can exclude them
_ANNOTATION = re.compile(rb"([-+]?\d[\d.,]*)(?:\x15(\d[\d.,]*)?)?\x14([^\0]*)")


class _Layout(NamedTuple):
    """The structure of a file's data records."""

    header: bytes  # repaired
    n_records: int
    record_bytes: int
    seconds: float  # of a record
    annotations: list[slice]  # the bytes of each annotation signal within a record


def read(path: Path, hints: Hints) -> Recording:
    layout = _layout_of(path)
    is_bdf = layout.header[0] == 0xFF
    suffix, read_raw = (".bdf", mne.io.read_raw_bdf) if is_bdf else (".edf", mne.io.read_raw_edf)
    starts, texts = _annotations(path, layout)
    # With stim_channel=None we round a trigger ourselves. MNE would truncate 1.9999 to 1.
    read_raw = partial(read_raw, stim_channel=None)
    with (
        patched_copy(path, suffix, layout.header) as copy,
        opened(path, partial(read_raw, copy, exclude=_HIDDEN)) as (raw, notices),
    ):
        rate = raw.info["sfreq"]
        samples_per_record = raw.n_times // max(1, layout.n_records)
        records = np.searchsorted(starts, [onset for onset, _, _ in texts], "right").clip(1) - 1
        notes = [
            Annotation(
                record * samples_per_record + round((onset - starts[record]) * rate), text, duration
            )
            for record, (onset, duration, text) in zip(records.tolist(), texts, strict=True)
        ]
        parsed = parse_raw(
            raw, notes=notes, hints=hints, open_channel=lambda name: read_raw(copy, include=[name])
        )
    parsed.notices += notices
    if len(texts) == layout.n_records > 10 and texts[-1][0] < starts[-1] / 2:
        parsed.notices.append(
            f"{path} has one annotation for each record, and none in its second half. Some "
            "programs drop the rest: if more were made, export it with more room for them."
        )
    first_rows = np.rint((np.array(starts) - starts[0]) * rate).astype(np.int64)
    if (np.diff(first_rows) > samples_per_record + 1).any() and parsed.flashes is None:
        rows = (first_rows[:, None] + np.arange(samples_per_record)).ravel()[: len(parsed.values)]
        inside = [each for each in parsed.markers if 0 <= each.sample < len(rows)]
        parsed.markers = [each._replace(sample=int(rows[each.sample])) for each in inside]
        parsed.values = with_nan_gaps(path, rows, parsed.values)
        parsed.notices.append(f"{path} has pauses, which are taken as lost samples.")
    return parsed.assemble(path, hints)


def _layout_of(path: Path) -> _Layout:
    """Read the header, and repair the fields that MNE would refuse."""
    with path.open("rb") as file:
        fixed = file.read(_FIXED).replace(b"\0", b" ")
        n_signals = int(fixed[252:])
        signals = file.read(_FIXED * n_signals).replace(b"\0", b" ")
    width = 3 if fixed[0] == 0xFF else 2  # bytes in a sample of BDF or of EDF
    size = _FIXED * (n_signals + 1)
    counts = signals[_BEFORE_COUNTS * n_signals :]
    ends = np.cumsum([0, *(width * int(counts[8 * n : 8 * n + 8]) for n in range(n_signals))])
    labels = [signals[16 * n : 16 * n + 16] for n in range(n_signals)]
    annotations = [n for n, label in enumerate(labels) if b"DF Annotations" in label]
    # Blank the people's names and the date: they are not needed, and are most often malformed.
    start = (b"\xffBIOSEMI" if width == 3 else b"0").ljust(168) + b"01.01.0000.00.00"
    for n in annotations:
        signals = signals[: 16 * n] + _HIDDEN.encode() + b"%-10d" % n + signals[16 * n + 16 :]
    # The physical and digital ranges may have decimal commas.
    numbers = signals[104 * n_signals : 136 * n_signals].replace(b",", b".")
    signals = signals[: 104 * n_signals] + numbers + signals[136 * n_signals :]
    header = start + b"%-8d" % size + fixed[192:].replace(b",", b".") + signals
    n_records = (path.stat().st_size - size) // int(ends[-1])
    places = [slice(ends[n], ends[n + 1]) for n in annotations]
    return _Layout(header, n_records, int(ends[-1]), float(header[244:252]), places)


def _annotations(path: Path, layout: _Layout) -> tuple[list[float], list[tuple[float, float, str]]]:
    """Each record's start, and each annotation's onset, duration and text. Times are seconds."""
    starts = [n * layout.seconds for n in range(max(1, layout.n_records))]
    texts = []
    with path.open("rb") as file:
        file.seek(len(layout.header))
        stated = []
        for _ in range(layout.n_records if layout.annotations else 0):
            record = file.read(layout.record_bytes)
            lists = _ANNOTATION.findall(b"\0".join(record[part] for part in layout.annotations))
            # A record's first annotation has no text, and gives the time at which it starts.
            stated += [_seconds(onset) for onset, _, words in lists[:1] if words[:1] == b"\x14"]
            texts += [
                (_seconds(onset), _seconds(duration), _decoded(text))
                for onset, duration, words in lists
                for text in words.split(b"\x14")
                if text.strip()
            ]
    is_discontinuous = layout.header[192:197].endswith(b"+D")
    if is_discontinuous and len(stated) == len(starts):
        return stated, texts
    return [start + sum(stated[:1]) for start in starts], texts


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b".") or 0)


def _decoded(text: bytes) -> str:
    try:
        return text.decode().strip()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace").strip()
