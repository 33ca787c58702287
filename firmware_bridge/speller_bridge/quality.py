"""Live signal quality: whether each channel is good, noisy, humming, flat, railed or off."""

import math
from collections import deque
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from speller_bridge.source import Chunk, Floats, StreamInfo

_EVERY_SECONDS = 0.25  # between assessments
_WINDOW_SECONDS = 1.0
_STUCK_SECONDS = 0.3
_N_ASSESSMENTS = 13  # assessments, of which the median is taken so that a blink does not count
_FLAT_MICROVOLTS = 0.2  # peak to peak: below any amplifier's own noise
_MAINS_MICROVOLTS = 150.0  # RMS. The filter removes far more, but this much means poor contact
_NOISY_MICROVOLTS = 75.0  # RMS, from 3 to 40 Hz
NEAR_RAIL = 0.98

# The limits of `speller_models.epochs`, which this package may not import. A test compares them.
_LONGEST_BRIDGE_SECONDS = 0.1
_MOST_BRIDGED = 0.4
_LONG_GAP_SECONDS = 0.2
_SETTLE_SECONDS = 0.5
_EPOCH_SECONDS = 0.8

_LOSS_SECONDS = 15.0  # over which loss is judged
_PATCHY_FROM = 1 / 3  # of flashes without a score. At a half, nothing can be selected
_PATCHY_UNTIL = 0.2  # lower, so that the verdict does not flicker


class Verdict(StrEnum):
    """The quality of one channel."""

    GOOD = "good"
    NOISY = "noisy"
    MAINS = "mains"
    PATCHY = "patchy"  # too many samples are lost to interpolate
    FLAT = "flat"
    RAILED = "railed"
    OFF = "off"  # the amplifier's lead-off detection has fired

    @property
    def is_dead(self) -> bool:
        return self in (Verdict.FLAT, Verdict.RAILED, Verdict.OFF)


def impedance_in_words(ohms: float) -> str:
    return "no reading" if math.isnan(ohms) else f"{ohms / 1000:.0f} kohm"


class QualityMonitor:
    """Judges each channel four times a second, and keeps the result in `verdicts`."""

    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self._length = round(_WINDOW_SECONDS * info.rate)
        self._taper, self._band_weights = _taper_and_band_weights(self._length, info.rate)
        self.restart()

    def restart(self) -> None:
        self.verdicts: tuple[Verdict, ...] = ()  # empty until there is enough signal
        self.stale = False  # the board repeats itself
        self._recent: Floats = np.empty((0, len(self._info.channels)))
        self._fresh: list[Floats] = []
        self._n_fresh = 0
        self._levels: deque[Floats] = deque(maxlen=_N_ASSESSMENTS)
        self._lost = np.zeros(round(_LOSS_SECONDS * self._info.rate), np.bool_)
        self._patchy = False

    def add(self, chunk: Chunk) -> None:
        self._fresh.append(chunk.microvolts)
        self._n_fresh += len(chunk.microvolts)
        if self._n_fresh < _EVERY_SECONDS * self._info.rate:
            return
        fresh = np.concatenate(self._fresh)
        self._fresh = []
        self._n_fresh = 0
        lost = np.asarray(np.isnan(fresh).all(axis=1))
        self._lost = np.concatenate([self._lost, lost])[-len(self._lost) :]
        fresh = np.nan_to_num(fresh[~lost], posinf=1e9, neginf=-1e9)
        self._recent = np.concatenate([self._recent, fresh])[-3 * self._length :]
        if len(fresh) and len(self._recent) >= self._length:
            self._assess(chunk)

    def _assess(self, newest: Chunk) -> None:
        window = self._recent[-self._length :]
        rail = self._info.rail or np.inf
        tail = window[-round(_STUCK_SECONDS * self._info.rate) :]
        flat = np.ptp(tail, axis=0) < _FLAT_MICROVOLTS
        railed = (np.abs(tail) >= NEAR_RAIL * rail).mean(axis=0) > 0.5
        off = np.zeros_like(flat) if newest.lead_off is None else newest.lead_off
        tapered = (window - window.mean(axis=0)) * self._taper
        power = np.abs(np.fft.rfft(tapered, axis=0)) ** 2
        self._levels.append(np.sqrt(self._band_weights @ power))
        noise, mains = np.sort(self._levels, axis=0)[(len(self._levels) - 1) // 2]
        limit = _PATCHY_UNTIL if self._patchy else _PATCHY_FROM
        self._patchy = _unscored_share(self._lost, self._info.rate) > limit
        ranked = {  # the first that holds is the channel's verdict
            Verdict.OFF: off,
            Verdict.RAILED: railed,
            Verdict.FLAT: flat,
            Verdict.MAINS: mains > _MAINS_MICROVOLTS,
            Verdict.NOISY: noise > _NOISY_MICROVOLTS,
            Verdict.PATCHY: np.full_like(flat, self._patchy),
        }
        self.verdicts = tuple(
            next((verdict for verdict, holds in ranked.items() if holds[channel]), Verdict.GOOD)
            for channel in range(window.shape[1])
        )
        self.stale = not (railed | off).all() and self._repeats(len(tail))

    def _repeats(self, length: int) -> bool:
        """Whether the last `length` samples repeat earlier ones, which live EEG never does."""
        recent = self._recent
        ends = np.flatnonzero((recent[length - 1 : -1] == recent[-1]).all(axis=1)) + length
        return any(
            np.array_equal(recent[end - length : end], recent[-length:]) for end in ends[-8:]
        )


def _unscored_share(lost: NDArray[np.bool_], rate: float) -> float:
    """The share of flashes that these losses would leave with no score.

    The longest gap is left out: one outage is over once samples come again, and needs no remedy.
    """
    if not lost.any():
        return 0.0
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    if len(edges) < 2:
        return 0.0
    bridged, broken = np.zeros_like(lost), np.zeros_like(lost)
    for start, stop in sorted(edges.tolist(), key=lambda gap: gap[1] - gap[0])[:-1]:
        if stop - start <= _LONGEST_BRIDGE_SECONDS * rate:
            bridged[start:stop] = True
        elif stop - start < _LONG_GAP_SECONDS * rate:
            broken[start:stop] = True
        else:
            broken[start : stop + round(_SETTLE_SECONDS * rate)] = True
    length = round(_EPOCH_SECONDS * rate)
    totals = np.cumsum([bridged, broken], axis=1)
    n_bridged, n_broken = totals[:, length:] - totals[:, :-length]
    return float(np.mean((n_bridged > _MOST_BRIDGED * length) | (n_broken > 0)))


def _taper_and_band_weights(length: int, rate: float) -> tuple[Floats, Floats]:
    """A taper, and the weights that turn its power spectrum into EEG and mains mean squares."""
    taper = np.hanning(length)
    hertz = np.fft.rfftfreq(length, 1 / rate)
    eeg = (hertz >= 3) & (hertz <= 40)
    mains = (np.abs(hertz - 50) <= 2) | (np.abs(hertz - 60) <= 2)
    return taper[:, None], np.array([eeg, mains]) * 2 / (length * np.sum(taper**2))
