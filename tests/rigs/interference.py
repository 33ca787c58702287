"""Made-up interference and sleep, to add to real EEG. Their shapes and sizes are guesses."""

import numpy as np
from scipy import signal

from speller_runtime.simulation.background import reach

_PULSE_SECONDS = 0.1
_BLINK_SECONDS = 0.3


def pickup(n_channels, seed):
    """How strongly each lead picks interference up. All have one sign, which may be either."""
    rng = np.random.default_rng(seed)
    return rng.choice([-1, 1]) * rng.uniform(0.3, 1, n_channels)


def leak(rate, n_channels, seed, microvolts=10):
    """The pulse that every flash puts into the EEG, as `(n_samples, n_channels)`."""
    return microvolts * np.ones((round(_PULSE_SECONDS * rate), 1)) * pickup(n_channels, seed)


def pump(seconds, n_channels, seed, period, microvolts=20):
    """A machine's beat at these times."""
    return microvolts * np.sin(2 * np.pi * seconds / period)[:, None] * pickup(n_channels, seed)


def blink(rate, channels, microvolts=130):
    shape = np.hanning(round(_BLINK_SECONDS * rate))[:, None]
    return microvolts * shape * reach(channels, (0.0, 1.2), 0.6)


def band_noise(shape, rate, band, rng, order=2):
    """Independent noise in each column, with an RMS of 1."""
    sections = signal.butter(order, band, "bandpass", fs=rate, output="sos")
    noise = signal.sosfiltfilt(sections, rng.normal(size=shape), axis=0)
    return noise / noise.std()


def slow_wave_sleep(n_samples, rate, channels, microvolts, seed=0):
    """Frontal slow waves of this RMS, and a spindle every 8 s."""
    rng = np.random.default_rng(seed)
    shared = band_noise((n_samples, 1), rate, (0.5, 2), rng)
    local = band_noise((n_samples, len(channels)), rate, (0.5, 2), rng)
    in_spindle = np.arange(n_samples)[:, None] / rate % 8 < 1
    spindles = 10 * in_spindle * band_noise((n_samples, 1), rate, (12, 14), rng)
    frontal = 0.4 + 0.6 * reach(channels, (0.0, 0.4), 0.7)
    return frontal * (microvolts * (0.95 * shared + 0.3 * local) + spindles)


def cap_off(n_samples, rate, n_channels, microvolts, shared=0.0, seed=0):
    """What leads that touch nothing may give: noise, of which this share is common to all."""
    rng = np.random.default_rng(seed)
    own = band_noise((n_samples, n_channels), rate, (0.5, 15), rng, order=1)
    common = band_noise((n_samples, 1), rate, (0.5, 15), rng, order=1)
    return microvolts * (np.sqrt(1 - shared) * own + np.sqrt(shared) * common)
