"""Refusing the same EEG twice, which would put a flash on both sides of the cross-validation.

Stretches of the EEG are looked for in all the rest. So a copy is known in any format,
at any scale, against any reference, however it was cut, and wherever its markers lie.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from speller_models.arrays import Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording
from speller_tools.training.leaks import is_simulated

_Trace = NDArray[np.float32]

_RATE = 100  # of a trace, in Hz
_SMOOTHING = 10  # points: whole cycles of either mains
_STRIDE, _STRETCH = 4, 300
_MOST_PROBES, _AT_ONCE = 200, 2048
_SAME = 0.75  # correlation
_MOST_ALIKE = 9  # places; a steady rhythm, such as a ventilator's, is like itself at more
# Two blinks or bursts of alpha can look alike, but not several stretches at one distance.
_FEWEST_MATCHES, _SAME_DISTANCE = 3, 2


def check_each_once(recordings: Sequence[Recording], columns: Sequence[Sequence[int]]) -> None:
    """`columns` says where each recording has the working channels."""
    traces = [_traces(*each) for each in zip(recordings, columns, strict=True)]
    owners = np.repeat(np.arange(len(traces)), [len(each) for each in traces])
    for trace in np.concatenate(traces).T:
        repeats = _repeats_in(np.ascontiguousarray(trace), _MOST_ALIKE + len(recordings))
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
    """While the flashes last. Some outlast a new reference, and some a channel's repair."""
    onsets, rate = [flash.sample for flash in recording.flashes], recording.rate
    eeg = recording.microvolts[max(0, min(onsets)) : max(onsets) + round(rate)]
    first, second, third, fourth, last = (
        eeg[:, columns[n % len(columns)]] for n in (0, 1, 2, 3, -1)
    )
    mean = sum((eeg[:, column] for column in columns[1:]), first) / len(columns)
    views = (mean, last, first - second, third - fourth)
    return np.column_stack([_slopes(each, rate) for each in views])


def _slopes(values: Floats, rate: float) -> _Trace:
    """Without drift and most hum, and clipped, so that a blink does not outweigh the rest."""
    steps = np.nan_to_num(np.diff(values))
    places = np.arange(0, len(steps), rate / _RATE)
    sums = np.interp(places, np.arange(len(steps)), steps.cumsum().cumsum())
    means = sums[_SMOOTHING:] - sums[:-_SMOOTHING]
    slopes = means[_STRIDE:] - means[:-_STRIDE]
    sizes = np.abs(slopes[np.abs(slopes) > 1e-3])
    usual = np.median(sizes) if len(sizes) else np.inf
    return np.asarray(np.tanh(slopes / usual), np.float32)


def _repeats_in(trace: _Trace, most_alike: int) -> Integers:
    """Pairs of places from which it runs alike: `(n_pairs, 2)`."""
    if len(trace) < _FEWEST_MATCHES * _STRETCH:
        return np.zeros((0, 2), np.int64)
    stretches = sliding_window_view(trace, _STRETCH)[:, ::_STRIDE]
    starts = np.arange(0, len(stretches), max(_STRETCH, len(stretches) // _MOST_PROBES))
    probes = _unit(stretches[starts])
    likeness, matches, n_alike = np.zeros(len(starts)), starts.copy(), np.zeros(len(starts))
    for first in range(0, len(stretches), _AT_ONCE):
        alike = np.abs(probes @ _unit(stretches[first : first + _AT_ONCE]).T)
        alike[np.abs(starts[:, None] - first - np.arange(alike.shape[1])) < _STRETCH] = 0
        n_alike += ((alike[:, 1:] > _SAME) & (alike[:, :-1] <= _SAME)).sum(axis=1)
        better = alike.max(axis=1) > likeness
        likeness[better], matches[better] = alike[better].max(1), first + alike[better].argmax(1)
    pairs = np.column_stack([starts, matches])[(likeness > _SAME) & (n_alike < most_alike)]
    distances = pairs[:, 1] - pairs[:, 0]
    n_agreeing = (np.abs(distances[:, None] - distances) <= _SAME_DISTANCE).sum(axis=1)
    return np.asarray(np.sort(pairs[n_agreeing >= _FEWEST_MATCHES]) + _STRETCH // 2)


def _unit(stretches: _Trace) -> _Trace:
    return np.asarray(stretches / (np.linalg.norm(stretches, axis=1, keepdims=True) + 1e-3))
