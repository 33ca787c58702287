"""Detecting duplicated EEG, which would put a flash on both sides of the cross-validation.

Short windows of the EEG, the probes, are correlated with all the rest. That finds a copy in any
format, at any scale, against any reference, however it was cut, and wherever its markers lie.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording
from speller_runtime.training.leaks import is_simulated

_Trace = NDArray[np.float32]

_RATE = 100  # of a trace, in Hz
_SMOOTHING = 10  # points: whole cycles of either mains
_STRIDE = 4  # points between those that are compared
_WINDOW = 300  # points
_MOST_PROBES = 200
_BATCH = 2048  # windows that are correlated at once
_MATCH_CORRELATION = 0.75
# A probe with this many matches is a steady rhythm, such as a ventilator's, and no copy.
_MOST_MATCHES = 9
# Two blinks or bursts of alpha can look alike, but not several windows at the same lag.
_FEWEST_MATCHES = 3
_LAG_TOLERANCE = 2  # points


def check_no_copies(recordings: Sequence[Recording], columns: Sequence[Sequence[int]]) -> None:
    """Refuse recordings that hold the same EEG twice, within one or between two.

    `columns` gives each recording's working channels.
    """
    traces = [_traces(*each) for each in zip(recordings, columns, strict=True)]
    owners = np.repeat(np.arange(len(traces)), [len(each) for each in traces])
    for trace in np.concatenate(traces).T:
        repeats = _repeats_in(np.ascontiguousarray(trace), _MOST_MATCHES + len(recordings))
        for first, second in owners[repeats].tolist():
            earlier, later = recordings[first], recordings[second]
            # The simulated person has the same noise on every run, under other flashes.
            is_practice = is_simulated(earlier) and is_simulated(later)
            if is_practice and (first == second or earlier.flashes != later.flashes):
                continue
            if first == second:
                raise InputError(
                    f"{earlier.name} holds the same EEG twice over, which would inflate the "
                    "expected accuracy. Give the recording that it was made from."
                )
            raise InputError(
                f"{later.name} holds the same EEG as {earlier.name}, which would inflate the "
                "expected accuracy. Give each recording once."
            )


def _traces(recording: Recording, columns: Sequence[int]) -> _Trace:
    """Four signals in which to look for copies, over the span of the flashes: `(n_points, 4)`.

    Some are unchanged by re-referencing, and others by the repair of a channel.
    """
    onsets = [flash.sample for flash in recording.flashes]
    rate = recording.rate
    eeg = recording.microvolts[max(0, min(onsets)) : max(onsets) + round(rate)]
    first, second, third, fourth, last = (
        eeg[:, columns[n % len(columns)]] for n in (0, 1, 2, 3, -1)
    )
    mean = sum((eeg[:, column] for column in columns[1:]), first) / len(columns)
    signals = (mean, last, first - second, third - fourth)
    return np.column_stack([_slopes(each, rate) for each in signals])


def _slopes(values: Floats, rate: float) -> _Trace:
    """A signal's smoothed slope at `_RATE`, which has no drift and little hum.

    It is soft-clipped, so that a blink does not outweigh the rest.
    """
    steps = np.nan_to_num(np.diff(values))
    places = np.arange(0, len(steps), rate / _RATE)
    sums = np.interp(places, np.arange(len(steps)), steps.cumsum().cumsum())
    means = sums[_SMOOTHING:] - sums[:-_SMOOTHING]
    slopes = means[_STRIDE:] - means[:-_STRIDE]
    sizes = np.abs(slopes[np.abs(slopes) > 1e-3])
    usual = np.median(sizes) if len(sizes) else np.inf
    return np.asarray(np.tanh(slopes / usual), np.float32)


def _repeats_in(trace: _Trace, most_matches: int) -> Integers:
    """The pairs of positions at which a trace repeats itself: `(n_pairs, 2)`."""
    if len(trace) < _FEWEST_MATCHES * _WINDOW:
        return np.zeros((0, 2), np.int64)
    windows = sliding_window_view(trace, _WINDOW)[:, ::_STRIDE]
    starts = np.arange(0, len(windows), max(_WINDOW, len(windows) // _MOST_PROBES))
    probes = _normalised(windows[starts])

    best_correlation = np.zeros(len(starts))
    best_position = starts.copy()
    n_matches = np.zeros(len(starts))
    for first in range(0, len(windows), _BATCH):
        correlation = np.abs(probes @ _normalised(windows[first : first + _BATCH]).T)
        overlaps_probe = np.abs(starts[:, None] - first - np.arange(correlation.shape[1])) < _WINDOW
        correlation[overlaps_probe] = 0
        # Neighbouring windows match together, so a run of them counts once.
        is_match = correlation > _MATCH_CORRELATION
        n_matches += (is_match[:, 1:] & ~is_match[:, :-1]).sum(axis=1)
        better = correlation.max(axis=1) > best_correlation
        best_correlation[better] = correlation[better].max(axis=1)
        best_position[better] = first + correlation[better].argmax(axis=1)

    matched = (best_correlation > _MATCH_CORRELATION) & (n_matches < most_matches)
    pairs = np.column_stack([starts, best_position])[matched]
    lags = pairs[:, 1] - pairs[:, 0]
    n_agreeing = (np.abs(lags[:, None] - lags) <= _LAG_TOLERANCE).sum(axis=1)
    return np.asarray(np.sort(pairs[n_agreeing >= _FEWEST_MATCHES]) + _WINDOW // 2)


def _normalised(windows: _Trace) -> _Trace:
    return np.asarray(windows / (np.linalg.norm(windows, axis=1, keepdims=True) + 1e-3))
