"""Recordings to and from MNE's objects, which are in volts."""

import json
import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from speller_models.arrays import Floats
from speller_models.epochs import cut_epochs
from speller_models.filter_design import Band, signal_path
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.schema import to_plain
from speller_runtime.errors import InputError
from speller_runtime.recordings.flash_markers import as_marker
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import check_has_flashes
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.text.arguments import Names, check_type, listed
from speller_runtime.text.console import tell
from speller_tools.conversion import flash_kind, gaps_in, without_gaps
from speller_tools.formats.raw_extras import RawMetadata, metadata_in
from speller_tools.formats.through_mne import LOST, parse_raw
from speller_tools.formats.triggers import Marker

_EVENT_IDS = {"nontarget": 1, "target": 2, "flash": 3}  # the first two are as in MOABB


def to_raw(recording: Recording) -> "mne.io.RawArray":
    """The unfiltered EEG, with each flash as an annotation: "target", "nontarget" or "flash".

    The last is for one that is unlabelled or void. Its trial and keys are in the annotation's
    `extras`. Lost samples are interpolated and marked BAD_ACQ_SKIP, and an empty channel is bad.
    """
    check_type("recording", recording, Recording, "from read_recording")
    microvolts, lost = without_gaps(recording.microvolts)
    info = mne.create_info(list(recording.channels), recording.rate, "eeg")
    empty = np.isnan(recording.microvolts).all(axis=0)
    info["bads"] = [recording.channels[column] for column in np.flatnonzero(empty)]
    priors = {str(trial): prior for trial, prior in recording.priors.items()}
    info["description"] = json.dumps(
        to_plain(RawMetadata(Path(recording.name).name, recording.conditions, priors))
    )
    raw = mne.io.RawArray(microvolts.T * 1e-6, info, verbose=False)
    flashes = [flash for flash in recording.flashes if 0 <= flash.sample < raw.n_times]
    notes = mne.Annotations(
        [flash.sample / recording.rate for flash in flashes],
        0.0,
        list(map(_kind, flashes)),
        extras=list(map(as_marker, flashes)),
    )
    if gaps := gaps_in(lost, recording.rate):
        notes += mne.Annotations([start for start, _ in gaps], np.diff(gaps)[:, 0], LOST)
    return raw.set_annotations(notes)


def from_raw(
    raw: "mne.io.BaseRaw",
    *,
    events: Any = None,
    targets: Names = (),
    nontargets: Names = (),
    name: str = "",
    keep: Names = (),
) -> Recording:
    """Make a recording from a Raw's good EEG channels, with BAD spans as lost samples.

    Flashes come from `events`, MNE's `(n_events, 3)` array, or else from the annotations or the
    stimulus channel. Unless those are called target and non-target, name them with `targets`. A
    model remembers its recordings by `name`, which by default is that of the EEG's file. Channels
    in `keep`, such as `model.channels`, are not left out for their names.
    """
    check_type("raw", raw, mne.io.BaseRaw, "an mne.io.Raw")
    check_type("name", name, str, "text")
    hints = Hints(listed(targets), listed(nontargets), keep=listed(keep))
    parsed = parse_raw(raw, in_memory=True, hints=hints)
    known = {flash.sample: flash for flash in parsed.flashes or ()}
    if events is not None:
        if np.shape(events)[1:] != (3,) or np.asarray(events).dtype.kind not in "iu":
            raise InputError("events must be rows of three whole numbers, as from mne.find_events.")
        rows = np.asarray(events).tolist()
        parsed.markers = [Marker(sample - raw.first_samp, str(code)) for sample, _, code in rows]
    if events is not None or hints.targets or hints.nontargets:
        parsed.flashes = None
    name = name or _name_of(raw, parsed.values)
    if raw.info["custom_ref_applied"] or raw.info["highpass"] > 0.2 or raw.info["lowpass"] < 40:
        parsed.notices.append(
            f"{name} has been filtered or re-referenced. Unless its amplifier does that, a model "
            "trained on it will not work on the device. Train on the EEG as it was recorded."
        )
    recording = parsed.assemble(Path(name), hints, on_disk=False)
    for notice in recording.notices:
        tell(notice)
    if not all(flash.sample in known for flash in recording.flashes):
        return recording
    # Whichever way they were labelled, the flashes keep their trials and their keys.
    flashes = (replace(known[each.sample], is_target=each.is_target) for each in recording.flashes)
    return replace(recording, flashes=tuple(flashes), priors=parsed.priors)


def _name_of(raw: Any, microvolts: Floats) -> str:
    if saved := metadata_in(raw):
        return saved.name
    if file := raw.filenames[0]:
        return re.sub(r"\.eeg\Z", ".vhdr", str(file))  # BrainVision goes by its header
    return f"raw-{zlib.crc32(microvolts.tobytes()):08x}"


def to_epochs(recording: Recording) -> "mne.EpochsArray":
    """What the device's classifier sees: causally filtered, 0 to 0.8 s after each flash, at 40 Hz.

    Events are 1 for a non-target, 2 for a target and 3 if unlabelled. Flashes that are void or lack
    signal are dropped, and `selection` gives each epoch's place in `recording.flashes`.
    """
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    check_has_flashes(recording)
    band = Band()
    flashes = recording.flashes
    filled = ~np.isnan(recording.microvolts).all(axis=0)
    path = signal_path(recording.rate, band)
    onsets = [flash.sample for flash in flashes]
    cut = cut_epochs(path, recording.microvolts[:, filled], onsets)
    kept = {row: epoch for row, epoch in enumerate(cut) if epoch and not flashes[row].void}
    if not kept:
        raise InputError(f"{recording.name} has no flash with good signal. Record again.")
    rows = sorted(kept, key=onsets.__getitem__)
    kinds = [_kind(flashes[row]) for row in rows]
    channels = [recording.channels[column] for column in np.flatnonzero(filled)]
    return mne.EpochsArray(
        np.array([kept[row].counts.T for row in rows]) * (1e-6 / COUNTS_PER_MICROVOLT),
        mne.create_info(channels, band.epoch_rate, "eeg"),
        np.array([(onsets[r], 0, _EVENT_IDS[kind]) for r, kind in zip(rows, kinds, strict=True)]),
        event_id={kind: code for kind, code in _EVENT_IDS.items() if kind in kinds},
        selection=rows,
        drop_log=tuple(() if row in kept else ("NO_DATA",) for row in range(len(flashes))),
        raw_sfreq=recording.rate,
        verbose=False,
    )


def _kind(flash: RecordedFlash) -> str:
    return flash_kind(None if flash.void else flash.is_target)
