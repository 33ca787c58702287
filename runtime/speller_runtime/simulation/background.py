"""EEG without responses: 1/f noise, alpha, mains, drift and blinks. All in microvolts."""

from collections.abc import Sequence

import numpy as np

from speller_models.arrays import Floats
from speller_models.montage import positions

_BLOCK_SECONDS = 2
_N_SOURCES = 12
_NOISE = 9.0
_SENSOR_NOISE = 2.2
_ALPHA = 7.0
_MAINS = 6.0
_BLINK = 130.0
_BLINKS_A_SECOND = 0.15


class Background:
    """Generates continuous background EEG, one block at a time."""

    def __init__(self, channels: Sequence[str], rate: float, seed: int) -> None:
        head = np.random.default_rng(0)  # the same head in every session
        places = head.uniform(-1, 1, (_N_SOURCES, 2))
        shared = np.array([reach(channels, (x, y), 0.7) for x, y in places])
        shared *= _NOISE / np.linalg.norm(shared, axis=0)
        alpha = _ALPHA * reach(channels, (0.0, -0.9), 0.6)
        self._mixing = np.vstack([alpha, shared, _SENSOR_NOISE * np.eye(len(channels))])
        self._blink_reach = _BLINK * reach(channels, (0.0, 1.2), 0.6)
        self._rng = np.random.default_rng(seed)
        self._offset = self._rng.normal(0, 8000, len(channels))
        self._drift = self._rng.normal(0, 300, len(channels))
        self._mains = _MAINS * self._rng.uniform(0.5, 1.5, len(channels))
        self._rate = rate
        self._length = round(_BLOCK_SECONDS * rate)
        self._spectra = self._unit_spectra()
        # Half-overlapped sine windows keep the variance level across blocks.
        self._window = np.sin(np.pi * (np.arange(2 * self._length) + 0.5) / (2 * self._length))
        self._n_samples = 0
        self._overlap = self._segment()[self._length :]

    def next_block(self) -> Floats:
        """The next two seconds, as `(n_samples, n_channels)` microvolts."""
        segment = self._segment()
        block: Floats = self._overlap + segment[: self._length]
        self._overlap = segment[self._length :]
        seconds = (self._n_samples + np.arange(self._length))[:, None] / self._rate
        self._n_samples += self._length
        block += self._mains * np.sin(2 * np.pi * 50 * seconds)
        block += self._offset + self._drift * np.sin(2 * np.pi * seconds / 200)
        return block

    def _unit_spectra(self) -> Floats:
        hertz = np.fft.rfftfreq(2 * self._length, 1 / self._rate)
        spectra = np.tile(1 / np.sqrt(np.maximum(hertz, 0.5)), (len(self._mixing), 1))
        spectra[0] = np.exp(-0.5 * ((hertz - 10) / 0.8) ** 2)
        spectra[:, 0] = 0
        spectra *= self._length / np.linalg.norm(spectra, axis=1, keepdims=True)
        return spectra

    def _segment(self) -> Floats:
        real, imaginary = self._rng.standard_normal((2, *self._spectra.shape))
        sources = np.fft.irfft(self._spectra * (real + 1j * imaginary), 2 * self._length)
        segment: Floats = (sources * self._window).T @ self._mixing
        blink = np.hanning(round(0.3 * self._rate))[:, None] * self._blink_reach
        for _ in range(self._rng.poisson(_BLINKS_A_SECOND * _BLOCK_SECONDS)):
            start = self._rng.integers(self._length)
            segment[start : start + len(blink)] += blink
        return segment


def reach(channels: Sequence[str], place: tuple[float, float], width: float) -> Floats:
    """Each channel's gain for a source under `place`, `(n_channels,)`.

    It is a Gaussian of the distance on the scalp, and 1 directly above the source.
    """
    distances = np.linalg.norm(np.array(positions(channels)) - place, axis=1)
    gains: Floats = np.exp(-0.5 * (distances / width) ** 2)
    return gains
