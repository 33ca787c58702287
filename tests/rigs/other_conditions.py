"""Recorded EEG as it would have come with another screen, amplifier or calibration."""

from dataclasses import replace
from fractions import Fraction
from itertools import count, islice
from random import Random

import numpy as np
from scipy.signal import resample_poly

from speller_models.epochs import Epoch
from speller_models.fitting.progress import judge
from speller_runtime.recordings.recording import IDLE, RecordedFlash
from speller_runtime.settings.decoding import CalibrationSettings
from tests.rigs import interference

PLAN = CalibrationSettings()
TARGETS_A_LETTER = 2 * PLAN.sequences


def altered(recording, seconds=0.0, gain=1.0):
    shift = round(seconds * recording.rate)
    flashes = tuple(replace(flash, sample=flash.sample + shift) for flash in recording.flashes)
    return replace(recording, microvolts=gain * recording.microvolts, flashes=flashes)


def in_short_trials(recording, n_flashes):
    """Each trial cut into several of this many flashes, with half as many left out between."""
    flashes = []
    for trial in recording.trials():
        for first in range(0, len(trial.rows) - n_flashes + 1, n_flashes + n_flashes // 2):
            number = len(flashes) // n_flashes + 1
            rows = trial.rows[first : first + n_flashes]
            flashes += [replace(recording.flashes[row], trial=number) for row in rows]
    return replace(recording, flashes=tuple(flashes))


def with_idle_trials(recording, paradigm, seed, n_sequences=4):
    """EEG in which nothing flashed, with trials laid over it from end to end."""
    code, names = paradigm.code(paradigm.layout, Random(seed)), paradigm.layout.names
    step, pause = (round(s * recording.rate) for s in (paradigm.timing.soa, paradigm.timing.pause))
    sample, flashes = pause, []
    for trial in count(1):
        groups = [group for sequence in islice(code, n_sequences) for group in sequence if group]
        if sample + len(groups) * step + pause > len(recording.microvolts):
            break
        for group in groups:
            symbols = tuple(names[key] for key in sorted(group))
            flashes.append(RecordedFlash(sample, trial, symbols, IDLE, False))
            sample += step
        sample += pause
    return replace(recording, flashes=tuple(flashes))


def with_leak(recording, seed, microvolts=10):
    """Every flash puts the same pulse into the EEG."""
    pulse = interference.leak(recording.rate, len(recording.channels), seed, microvolts)
    eeg = recording.microvolts.copy()
    for flash in recording.flashes:
        stretch = eeg[flash.sample : flash.sample + len(pulse)]
        stretch += pulse[: len(stretch)]
    return replace(recording, microvolts=eeg)


def resampled(recording, rate):
    ratio, first = Fraction(rate, round(recording.rate)), recording.microvolts[0]
    moved = recording.microvolts - first
    microvolts = resample_poly(moved, ratio.numerator, ratio.denominator, padtype="line") + first
    flashes = tuple(replace(f, sample=round(f.sample * ratio)) for f in recording.flashes)
    return replace(recording, rate=float(rate), microvolts=microvolts, flashes=flashes)


def as_letters(counts, is_target):
    """The epochs in order, in stretches with as many targets as a letter on the matrix has."""
    stuck, numbers = (
        np.zeros(counts.shape[2], bool),
        (is_target.cumsum() - is_target) // TARGETS_A_LETTER,
    )
    return [
        [(Epoch(counts[row], stuck, 0.0), is_target[row]) for row in np.flatnonzero(numbers == n)]
        for n in range(min(len(PLAN.text), numbers[-1] + 1))
    ]


def ending(letters):
    """After how many letters it ends, and why."""
    for n_letters in range(1, len(letters) + 1):
        if (outlook := judge(letters[:n_letters]).outlook) != "more":
            break
    return n_letters, outlook
