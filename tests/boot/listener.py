"""Telling speech and the alarm apart in what a sound card played."""

import io
import subprocess
import wave
from itertools import pairwise

import numpy as np
from scipy import signal

_RATE, _HEADER_BYTES, _FRAME_BYTES = 48_000, 44, 4
_ALARM_NOTES, _CHIME_NOTES = (660, 880, 1100), (784, 587)
_FRAME = _RATE // 20  # samples
_AUDIBLE = 300  # of 32,767
_WORDS = ("hello", "yes", "no", "help", "water", "h", "hi", "a", "i")
_SENTENCES = (
    "Hello.",
    "Hello. This is my voice.",
    "Help. There is no screen.",
    "The patient cannot call for help.",
    "Please look at the speller's screen.",
)


class Listener:
    """Hears what comes after it was made."""

    def __init__(self, path):
        self._path = path
        size = path.stat().st_size if path.exists() else 0
        self._start = max(_HEADER_BYTES, size - size % _FRAME_BYTES)

    def samples(self):
        if not self._path.exists() or self._path.stat().st_size < self._start:
            return np.zeros(0)
        return np.fromfile(self._path, "<i2", offset=self._start)[::2].astype(float)

    def hears_anything(self):
        return bool((np.abs(self.samples()) > _AUDIBLE).any())

    def hears_the_alarm(self):
        return self._hears(_ALARM_NOTES, 4000)

    def hears_the_chime(self):
        return self._hears(_CHIME_NOTES, 1000)

    def _hears(self, notes, level):
        samples = self.samples()
        if len(samples) < _RATE // 2:
            return False
        hertz, _, levels = signal.stft(samples, _RATE, nperseg=2400)
        loud = np.abs(levels).max(axis=0) > level
        pitches = hertz[np.abs(levels).argmax(axis=0)][loud]
        return all((np.abs(pitches - note) <= 20).sum() >= 3 for note in notes)

    def word(self):
        """Which of a few words was said, or None until one has been."""
        return _nearest(self.samples(), _WORDS)

    def nearest_of(self, sounds):
        """The same, as a key of `sounds`, which holds the samples and the rate of each."""
        return _nearest(self.samples(), sounds, sounds.get)

    def opening_word(self):
        """The same, of what comes before the first second of silence."""
        samples = self.samples()
        audible = np.flatnonzero(np.abs(samples) > _AUDIBLE)
        ends = audible[np.diff(audible, append=len(samples)) > _RATE]
        return _nearest(samples[: ends[0] + _RATE + 1], _WORDS) if len(ends) else None

    def sentence_after_the_chime(self, sentences=_SENTENCES):
        """Which of a few sentences followed it, or None until one has."""
        samples = self.samples()
        if not self.hears_the_chime():
            return None
        hertz, times, levels = signal.stft(samples, _RATE, nperseg=2400)
        power = np.abs(levels) ** 2
        ringing = power[np.abs(hertz - _CHIME_NOTES[-1]) <= 40].sum(axis=0) > 0.99 * power.sum(
            axis=0
        )
        return _nearest(samples[round((times[ringing].max() + 0.1) * _RATE) :], sentences)

    def sentences_between_alarms(self, sentences):
        """Which of a few sentences was said in each pause that the alarm has since ended."""
        samples = self.samples()
        frames = samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME)
        levels = frames.std(axis=1)
        alarms = np.flatnonzero(levels > 0.8 * levels.max(initial=0))  # speech is far less dense
        pauses = [frames[end + 2 : start - 1].ravel() for end, start in pairwise(alarms)]
        heard = [_nearest(np.pad(pause, (0, _RATE)), sentences) for pause in pauses]
        return [sentence for sentence in heard if sentence]


def _nearest(samples, texts, sound_of=None):
    """None until something has been said, and a second of silence has followed."""
    audible = np.abs(samples) > _AUDIBLE
    if not audible.any() or audible[-_RATE:].any():
        return None
    heard = _spectra(samples, _RATE)
    sound_of = sound_of or _spoken
    return min(texts, key=lambda text: _distance(heard, _spectra(*sound_of(text))))


def _spoken(word):
    wav = subprocess.check_output(["espeak-ng", "--stdout", "-s", "150", word])
    with wave.open(io.BytesIO(wav)) as file:
        return np.frombuffer(file.readframes(len(wav)), "<i2").astype(float), file.getframerate()


def _spectra(samples, rate):
    """Of each 20 ms that is not silent, since emulation leaves gaps, in bands of 200 Hz."""
    levels = np.abs(signal.stft(samples, rate, nperseg=rate // 50)[2][:80].T)
    bands = np.sqrt(levels.reshape(-1, 20, 4).mean(axis=2))
    sizes = np.linalg.norm(bands, axis=1)
    return (bands / (sizes[:, None] + 1e-9))[sizes > 0.15 * sizes.max()]


def _distance(heard, known):
    """By dynamic time warping."""
    costs = np.linalg.norm(heard[:, None] - known[None], axis=2)
    total = np.full((len(heard) + 1, len(known) + 1), np.inf)
    total[0, 0] = 0
    for (i, j), cost in np.ndenumerate(costs):
        total[i + 1, j + 1] = cost + min(total[i, j], total[i + 1, j], total[i, j + 1])
    return total[-1, -1] / (len(heard) + len(known))
