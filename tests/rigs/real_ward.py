"""The whole device on a person's real background EEG.

The recording is played in a loop, with the person's mean response taken out of it. That response
is put back whenever the device lights the key that the simulated patient wants. So the noise and
the response's shape are real, but the attention is simulated, and the same minutes of noise recur.
"""

from itertools import pairwise

import numpy as np
from scipy import signal

from speller_runtime.simulation.brain import refractory_gain
from speller_runtime.storage.patients import PatientFolder
from tests.rigs import interference
from tests.rigs.bedside import Headset, Ward

_RESPONSE_SECONDS = 0.9
_TAPER_SECONDS = 0.06
_SEAM_SECONDS = 0.5
_BLOCK = 512  # samples


def response_and_background(recording):
    """The full response to a target, and the EEG during the flashes without those responses."""
    high_pass = signal.butter(2, 0.5, "highpass", fs=recording.rate, output="sos")
    eeg = signal.sosfiltfilt(high_pass, recording.microvolts, axis=0)
    length = round(_RESPONSE_SECONDS * recording.rate)
    if not recording.flashes:
        return np.zeros((length, eeg.shape[1])), eeg
    flashes = [flash for flash in recording.flashes if flash.sample + length <= len(eeg)]
    epochs = np.array([eeg[flash.sample : flash.sample + length] for flash in flashes])
    is_target = np.array([bool(flash.is_target) for flash in flashes])
    taper = signal.windows.tukey(length, 2 * _TAPER_SECONDS / _RESPONSE_SECONDS)[:, None]
    mean_response = taper * (epochs[is_target].mean(axis=0) - epochs[~is_target].mean(axis=0))

    # The recorded mean is of partly recovered responses, and the simulation reduces them again.
    onsets = [flash.sample for flash in flashes if flash.is_target]
    gains = [1.0, *(refractory_gain((b - a) / recording.rate) for a, b in pairwise(onsets))]
    response = mean_response / np.mean(gains)
    for onset in onsets:
        eeg[onset : onset + length] -= mean_response
    return response, eeg[flashes[0].sample : flashes[-1].sample]


class LoopedEeg:
    """In place of the simulated background. Its end fades into its start, so there is no step."""

    def __init__(self, eeg, rate, seed):
        n_seam = round(_SEAM_SECONDS * rate)
        angles = np.linspace(0, np.pi / 2, n_seam)[:, None]
        self.eeg = eeg[:-n_seam].copy()
        self.eeg[:n_seam] = np.sin(angles) * eeg[:n_seam] + np.cos(angles) * eeg[-n_seam:]
        self._next = np.random.default_rng(seed).integers(len(self.eeg))

    def next_block(self):
        self._next += _BLOCK
        return self.eeg.take(range(self._next - _BLOCK, self._next), axis=0, mode="wrap")


class RealHeadset(Headset):
    def __init__(self, recording, seed=0):
        super().__init__(seed, channels=recording.channels, rate=recording.rate)
        self._attended, background = response_and_background(recording)
        self._seen = np.zeros_like(self._attended)  # the recording holds its own visual responses
        self._background = LoopedEeg(background, recording.rate, seed)
        self._waking, self._seed = self._background.eeg, seed

    def fall_asleep(self, microvolts):
        n_samples, info = len(self._waking), self._info
        waves = interference.slow_wave_sleep(n_samples, info.rate, info.channels, microvolts)
        self._background.eeg = self._waking + waves

    def come_off(self, microvolts, shared=0.0):
        """It goes on streaming, but only noise."""
        n_samples, n_channels = round(120 * self._info.rate), self._waking.shape[1]
        self._background.eeg = interference.cap_off(
            n_samples, self._info.rate, n_channels, microvolts, shared, self._seed
        )
        self.strength = 0

    def restore(self):
        self._background.eeg, self.strength = self._waking, 1.0


def richest(recordings):
    """The one with the most targets, whose mean response is the least noisy."""
    return max(recordings, key=lambda each: sum(bool(flash.is_target) for flash in each.flashes))


def real_ward(folder, model, recording, seed=0):
    """The device with this model installed. The model should not have seen the recording."""
    PatientFolder(folder, "").install(model)
    return Ward(folder, seed=seed, headset=RealHeadset(recording, seed))
