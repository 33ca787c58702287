"""Fingerprints of EEG, by which a model knows the recordings that it was trained on.

A fingerprint is a few probes. Each holds, for five seconds of each channel, only whether the EEG
curves up or down at every 50 ms. So it is the same in any format, and at any rate, scale or
polarity, and nothing of the EEG can be read from it. A narrow filter changes it. So does a new
reference, but that is seen through if the recording is whole.
"""

import base64
import zlib
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from speller_models import Model
from speller_models.arrays import Floats
from speller_models.channels import electrode
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.arguments import check_type
from speller_runtime.training.leaks import is_simulated

_Signs = NDArray[np.float32]

# Models keep their fingerprints, so none of these four may ever change.
_RATE = 100  # of the curvature, in Hz
_SMOOTHING = 10  # points: whole cycles of either mains, and of alpha
_STRIDE = 5  # points from one bit of a probe to the next
_BITS = 96  # of a probe, for each channel

_WINDOW = _STRIDE * (_BITS - 1) + 1  # points
_PROBE_SECONDS = (_WINDOW + 3 * _SMOOTHING + 2) / _RATE
_MOST_PROBES = 16
_MATCH_CORRELATION = 0.8  # nine bits in ten agree
_MOST_PAIRED = 8  # channels, of which every pair is compared
_FLAT = 1e-7  # µV s. A smaller curvature is a rounding error


def fingerprint_of(recording: Recording, channels: Sequence[str]) -> str:
    """The fingerprint of these channels, as text: a checksum of the labels, and then the probes."""
    eeg = _during_flashes(recording)
    columns = [_column(recording, name) for name in channels]
    length = round(_PROBE_SECONDS * recording.rate)
    n_probes = min(_MOST_PROBES, len(eeg) // length)
    bits = [
        _curvature_signs(eeg[start : start + length, column], recording.rate)[:_WINDOW:_STRIDE] > 0
        for start in np.linspace(0, len(eeg) - length, n_probes).astype(int)
        for column in columns
    ]
    probes = base64.b64encode(np.packbits(np.array(bits, bool)).tobytes()).decode()
    return f"{_labels_checksum(recording)}:{probes}"


def was_trained_on(model: Model, recording: Recording) -> bool | None:
    """Whether the recording holds EEG that the model was trained on, under whatever name.

    It is None if the name is a training recording's, and the EEG cannot be compared with that
    one's. A model of an earlier release knows only names, so it gives None or False.
    """
    check_type("model", model, Model, "from train_model or load_model")
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    probes: list[_Signs] = []
    known_by_name = set(model.trained_on)
    matches = []  # under any reference, with the recordings that have the same labels
    for name, fingerprint in zip(model.trained_on, model.fingerprints, strict=False):
        labels, _, encoded = fingerprint.partition(":")
        own = _decoded(encoded, len(model.channels))
        if len(own):
            known_by_name.discard(name)
        has_same_labels = labels == _labels_checksum(recording)
        if has_same_labels:
            matches.append(_matches_under_any_reference(recording, model.channels, own))
        # The simulated person has the same noise on every run, under other flashes.
        if has_same_labels or not is_simulated(recording):
            probes.extend(own)
    if any(matches) or (probes and _holds_any(recording, model.channels, np.array(probes))):
        return True
    is_in_doubt = None in matches and has_namesake(model, recording)
    return None if is_in_doubt or Path(recording.name).name in known_by_name else False


def has_namesake(model: Model, recording: Recording) -> bool:
    """Whether a training recording had this name, in any format, and this order of targets.

    That proves nothing, since some programs flash in the same order at every sitting.
    """
    labels = f"{_labels_checksum(recording)}:"
    return any(
        Path(name).stem == Path(recording.name).stem and fingerprint.startswith(labels)
        for name, fingerprint in zip(model.trained_on, model.fingerprints, strict=False)
    )


def _matches_under_any_reference(
    recording: Recording, channels: Sequence[str], probes: _Signs
) -> bool | None:
    """Whether a whole recording has these probes where they were taken. None if too few bits tell.

    Where one channel curved up and another down, their difference curved as the first did, and no
    reference changes a difference.
    """
    eeg = _during_flashes(recording)
    length = round(_PROBE_SECONDS * recording.rate)
    if len(eeg) < length:
        return None
    shared = _shared(recording, channels)[:_MOST_PAIRED]
    columns = {place: _column(recording, channels[place]) for place in shared}
    starts = np.linspace(0, len(eeg) - length, len(probes)).astype(int)
    agreement = n_bits = 0.0
    for probe, start in zip(probes, starts, strict=True):
        piece = eeg[start : start + length]
        for one, other in combinations(shared, 2):
            expected = (probe[one] - probe[other]) / 2  # 0 where the probe does not tell
            difference = piece[:, columns[one]] - piece[:, columns[other]]
            agreement += expected @ _curvature_signs(difference, recording.rate)[:_WINDOW:_STRIDE]
            n_bits += np.abs(expected).sum()
    return bool(abs(agreement) > _MATCH_CORRELATION * n_bits) if n_bits >= _BITS else None


def _shared(recording: Recording, channels: Sequence[str]) -> list[int]:
    """The places of those of `channels` that the recording has."""
    present = set(map(electrode, recording.channels))
    return [place for place, name in enumerate(channels) if electrode(name) in present]


def _holds_any(recording: Recording, channels: Sequence[str], probes: _Signs) -> bool:
    """Whether a recording holds one of the probes, which are `(n_probes, n_channels, _BITS)`."""
    eeg = _during_flashes(recording)
    shared = _shared(recording, channels)
    if not shared or len(eeg) < round(_PROBE_SECONDS * recording.rate):
        return False
    signs = [
        _curvature_signs(eeg[:, _column(recording, channels[place])], recording.rate)
        for place in shared
    ]
    windows = [sliding_window_view(each, _WINDOW)[:, ::_STRIDE] for each in signs]
    for batch in np.array_split(probes, 1 + len(probes) // (4 * _MOST_PROBES)):
        total = np.zeros((len(batch), len(windows[0])), np.float32)
        for place, each in zip(shared, windows, strict=True):
            total += batch[:, place] @ np.ascontiguousarray(each).T
        for matches in np.abs(total) > _MATCH_CORRELATION * _BITS * len(shared):
            # A probe that matches in several places is a steady rhythm, such as a ventilator's.
            if matches.any() and np.ptp(np.flatnonzero(matches)) < _SMOOTHING:
                return True
    return False


def _during_flashes(recording: Recording) -> Floats:
    """The EEG from the first flash to a second after the last, or all if that holds no probe."""
    onsets = [flash.sample for flash in recording.flashes] or [0, len(recording.microvolts)]
    span = recording.microvolts[max(0, min(onsets)) : max(onsets) + round(recording.rate)]
    return span if len(span) >= _PROBE_SECONDS * recording.rate else recording.microvolts


def _curvature_signs(values: Floats, rate: float) -> _Signs:
    """The sign of a signal's smoothed second difference, at `_RATE`. It is 0 where that is flat."""
    steps = np.nan_to_num(np.diff(values, prepend=values[0]))
    integral = steps.cumsum().cumsum() / rate
    places = np.arange(0, len(values) - 1, rate / _RATE)
    curvature = np.interp(places, np.arange(len(values)), integral)
    for _ in range(3):  # the first difference of the integral is a moving sum
        curvature = curvature[_SMOOTHING:] - curvature[:-_SMOOTHING]
    return np.asarray(np.sign(curvature) * (np.abs(curvature) > _FLAT), np.float32)


def _decoded(encoded: str, n_channels: int) -> _Signs:
    """A fingerprint's probes, as ±1: `(n_probes, n_channels, _BITS)`. Damaged ones are none."""
    try:
        bits = np.unpackbits(np.frombuffer(base64.b64decode(encoded), np.uint8))
        return np.asarray(2.0 * bits.reshape(-1, n_channels, _BITS) - 1, np.float32)
    except ValueError:
        return np.zeros((0, n_channels, _BITS), np.float32)


def _labels_checksum(recording: Recording) -> str:
    return f"{zlib.crc32(bytes(bool(flash.is_target) for flash in recording.flashes)):08x}"


def _column(recording: Recording, name: str) -> int:
    return [electrode(channel) for channel in recording.channels].index(electrode(name))
