"""Recorded EEG as it would have come with another screen, amplifier or calibration."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from speller_models.epochs import Epoch
from speller_models.fitting.progress import judge
from speller_runtime.settings.decoding import CalibrationSettings

PLAN = CalibrationSettings()
TARGETS_A_LETTER = 2 * PLAN.sequences


def altered(recording, seconds=0.0, gain=1.0):
    shift = round(seconds * recording.rate)
    flashes = tuple(replace(flash, sample=flash.sample + shift) for flash in recording.flashes)
    return replace(recording, microvolts=gain * recording.microvolts, flashes=flashes)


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
