"""EDF and BDF. MNE reads the signals, from a copy with a mended header.

The annotations are read here, since MNE refuses odd ones and misplaces those after a pause.
"""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.raw_extras import Note
from speller_tools.formats.through_mne import found_in, mended_copy, opened
from speller_tools.formats.timestamps import spread_over

_FIXED = 256  # bytes of the header, and as many again for each signal
_BEFORE_COUNTS = 216  # of each signal's
_HIDDEN = "hidden"  # from MNE, as the label of an annotations signal
_ANNOTATION = re.compile(rb"([-+]?\d[\d.,]*)(?:\x15(\d[\d.,]*)?)?\x14([^\0]*)")


class _Layout(NamedTuple):
    header: bytes  # mended
    n_records: int
    record_bytes: int
    seconds: float  # of a record
    annotations: list[slice]  # within a record


def read(path: Path, hints: Hints) -> Recording:
    layout = _layout_of(path)
    is_bdf = layout.header[0] == 0xFF
    suffix, read_raw = (".bdf", mne.io.read_raw_bdf) if is_bdf else (".edf", mne.io.read_raw_edf)
    starts, texts = _annotations(path, layout)
    # Without stim_channel a trigger is rounded, where MNE would cut 1.9999 down to 1.
    read_raw = partial(read_raw, stim_channel=None)
    with (
        mended_copy(path, suffix, layout.header) as copy,
        opened(path, partial(read_raw, copy, exclude=_HIDDEN)) as (raw, notices),
    ):
        rate, a_record = raw.info["sfreq"], raw.n_times // max(1, layout.n_records)
        records = np.searchsorted(starts, [onset for onset, _, _ in texts], "right").clip(1) - 1
        notes = [
            Note(record * a_record + round((onset - starts[record]) * rate), text, duration)
            for record, (onset, duration, text) in zip(records.tolist(), texts, strict=True)
        ]
        found = found_in(raw, notes=notes, alone=lambda name: read_raw(copy, include=[name]))
    found.notices += notices
    if len(texts) == layout.n_records > 10 and texts[-1][0] < starts[-1] / 2:
        found.notices.append(
            f"{path} has one annotation for each record, and none in its second half. Some "
            "programs drop the rest: if more were made, export it with more room for them."
        )
    first_rows = np.rint((np.array(starts) - starts[0]) * rate).astype(np.int64)
    if (np.diff(first_rows) > a_record + 1).any() and found.flashes is None:
        rows = (first_rows[:, None] + np.arange(a_record)).ravel()[: len(found.values)]
        inside = [each for each in found.markers if 0 <= each.sample < len(rows)]
        found.markers = [each._replace(sample=int(rows[each.sample])) for each in inside]
        found.values = spread_over(path, rows, found.values)
        found.notices.append(f"{path} has pauses, which are taken as lost samples.")
    return found.assemble(path, hints)


def _layout_of(path: Path) -> _Layout:
    with path.open("rb") as file:
        fixed = file.read(_FIXED).replace(b"\0", b" ")
        n_signals = int(fixed[252:])
        signals = file.read(_FIXED * n_signals).replace(b"\0", b" ")
    width, size = 3 if fixed[0] == 0xFF else 2, _FIXED * (n_signals + 1)
    counts = signals[_BEFORE_COUNTS * n_signals :]
    ends = np.cumsum([0, *(width * int(counts[8 * n : 8 * n + 8]) for n in range(n_signals))])
    labels = [signals[16 * n : 16 * n + 16] for n in range(n_signals)]
    annotations = [n for n, label in enumerate(labels) if b"DF Annotations" in label]
    # The people's names and the date are not needed, and are where most headers are odd.
    start = (b"\xffBIOSEMI" if width == 3 else b"0").ljust(168) + b"01.01.0000.00.00"
    for n in annotations:
        signals = signals[: 16 * n] + _HIDDEN.encode() + b"%-10d" % n + signals[16 * n + 16 :]
    numbers = signals[104 * n_signals : 136 * n_signals].replace(b",", b".")
    signals = signals[: 104 * n_signals] + numbers + signals[136 * n_signals :]
    header = start + b"%-8d" % size + fixed[192:].replace(b",", b".") + signals
    n_records = (path.stat().st_size - size) // int(ends[-1])
    places = [slice(ends[n], ends[n + 1]) for n in annotations]
    return _Layout(header, n_records, int(ends[-1]), float(header[244:252]), places)


def _annotations(path: Path, layout: _Layout) -> tuple[list[float], list[tuple[float, float, str]]]:
    """When each record starts; and each annotation's onset, duration and text."""
    starts, texts = [n * layout.seconds for n in range(max(1, layout.n_records))], []
    with path.open("rb") as file:
        file.seek(len(layout.header))
        stated = []
        for _ in range(layout.n_records if layout.annotations else 0):
            record = file.read(layout.record_bytes)
            found = _ANNOTATION.findall(b"\0".join(record[part] for part in layout.annotations))
            stated += [_seconds(onset) for onset, _, words in found[:1] if words[:1] == b"\x14"]
            texts += [
                (_seconds(onset), _seconds(duration), _decoded(text))
                for onset, duration, words in found
                for text in words.split(b"\x14")
                if text.strip()
            ]
    if layout.header[192:197].endswith(b"+D") and len(stated) == len(starts):
        return stated, texts
    return [start + sum(stated[:1]) for start in starts], texts


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b".") or 0)


def _decoded(text: bytes) -> str:
    try:
        return text.decode().strip()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace").strip()
