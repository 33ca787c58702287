"""Fingerprints of EEG, by which a model knows the recordings that it was trained on.

A fingerprint is a few probes. Each holds, for five seconds of each channel, only whether the EEG
curves up or down at every 50 ms. So it is the same in any format, and at any rate, scale or
polarity, and nothing of the EEG can be read from it. A new reference or a narrow filter changes it.
"""

import base64
import zlib
from collections.abc import Sequence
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

    It is None if that is in doubt. The EEG may differ though the name and the order of targets are
    a training recording's, as after a new reference. And a model of an earlier release knows only
    the names of its recordings, so it gives None for one of those, and False for any other.
    """
    check_type("model", model, Model, "from train_model or load_model")
    check_type("recording", recording, Recording, "from read_recording or from_raw")
    probes: list[_Signs] = []
    known_by_name = set(model.trained_on)
    has_namesake = False  # with the same labels, in whatever format
    for name, fingerprint in zip(model.trained_on, model.fingerprints, strict=False):
        labels, _, encoded = fingerprint.partition(":")
        own = _decoded(encoded, len(model.channels))
        if len(own):
            known_by_name.discard(name)
        has_same_labels = labels == _labels_checksum(recording)
        has_namesake |= has_same_labels and Path(name).stem == Path(recording.name).stem
        # The simulated person has the same noise on every run, under other flashes.
        if has_same_labels or not is_simulated(recording):
            probes.extend(own)
    if probes and _holds_any(recording, model.channels, np.array(probes)):
        return True
    return None if has_namesake or Path(recording.name).name in known_by_name else False


def _holds_any(recording: Recording, channels: Sequence[str], probes: _Signs) -> bool:
    """Whether a recording holds one of the probes, which are `(n_probes, n_channels, _BITS)`."""
    eeg = _during_flashes(recording)
    present = set(map(electrode, recording.channels))
    shared = [place for place, name in enumerate(channels) if electrode(name) in present]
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
