"""Knowing words and sentences again in captured sound, as someone does who has practised them."""

import numpy as np
from scipy import signal

from speller_runtime.sound.headphone_voices import samples_of, script_for
from speller_runtime.spelling.sounds import N_VOICES, Sound
from speller_runtime.text.languages import ENGLISH

RATE = 48_000
_OPENING = RATE // 12  # samples, by which a word is known
_PAUSE = RATE // 5  # after a sentence
_LIKENESS = 0.985  # a correlation


class Ears:
    """Is fed a stream of mono sound, piece by piece."""

    def __init__(self, words, sentences):
        stimuli = [Sound(word, n, is_stimulus=True) for word in words for n in range(N_VOICES)]
        self._words = [stimulus.text for stimulus in stimuli]
        self._openings = np.array([_unit(_practised(each)[:_OPENING]) for each in stimuli])
        self._sentences = {text: _unit(_practised(Sound(text))) for text in sentences}
        self._recent = np.zeros(5 * RATE)
        self._last_onset = -RATE
        self._last_end = 0
        self.n_samples = 0

    def hear(self, samples):
        """Returns each word that begins in this piece, with its first sample's number."""
        self._recent = np.append(self._recent[-5 * RATE :], samples)
        self.n_samples += len(samples)
        piece = self._recent[-(len(samples) + _OPENING) :]
        if not piece.any():
            return []
        products = signal.fftconvolve(piece[None], self._openings[:, ::-1], "valid", axes=1)
        energy = np.cumsum(np.append(0, piece**2))
        likeness = products / np.sqrt(energy[_OPENING:] - energy[:-_OPENING] + 1e4)
        heard = []
        for place in np.flatnonzero(likeness.max(axis=0) > _LIKENESS):
            onset = self.n_samples - len(piece) + place
            if onset > self._last_onset + 2 * _OPENING:
                self._last_onset = onset
                heard.append((self._words[likeness[:, place].argmax()], onset))
        return heard

    def sentence(self):
        """The known sentence that has ended since this was last asked, if one has."""
        loud = np.flatnonzero(self._recent)
        first = self.n_samples - len(self._recent)
        for end in loud[np.diff(loud, append=len(self._recent)) > _PAUSE] + 1:
            if first + end > self._last_end:
                self._last_end = first + end
                for text, known in self._sentences.items():
                    heard = self._recent[max(0, end - len(known)) : end]
                    if len(heard) == len(known) and _unit(heard) @ known > 0.99:
                        return text
        return None


def _practised(sound):
    return samples_of(script_for(sound, ENGLISH)).astype(float)


def _unit(samples):
    return samples / np.linalg.norm(samples)
