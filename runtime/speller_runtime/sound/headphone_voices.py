"""The words that the headphones speak, made by espeak-ng in voices that are easy to tell apart."""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from speller_runtime.sound.headphone_mixer import HEADPHONE_RATE, PEAK
from speller_runtime.sound.waveforms import RATE, Samples, speech
from speller_runtime.spelling.sounds import LONGEST_STIMULUS_SECONDS, Sound
from speller_runtime.text.languages import Language

RMS = PEAK / 10  # of every sound at full volume. The peaks of speech are up to ten times its RMS
# espeak-ng's variant and pitch. They come out near 210, 85, 330, 135, 170 and 265 Hz: at least
# three semitones apart, and furthest among the first three, which are the most used.
_VOICES = (("+f3", 50), ("+m3", 30), ("+linda", 83), ("+m7", 80), ("+steph", 40), ("+f4", 85))
_INSTRUCTING_VOICE = ("", 50)
_USUAL_SPEED = 150  # words a minute
_BRISK_SPEED = 175
_FASTEST_SPEED = 700
_AUDIBLE = 0.02  # of a sound's peak
_FADE_SECONDS = 0.02
_SINGLE = re.compile(r".[,.]?")


class Script(NamedTuple):
    """All that decides a sound's samples."""

    ssml: str
    language: str
    voice: int | None
    is_stimulus: bool


def script_for(sound: Sound, language: Language) -> Script:
    """Translate a sound's text, and mark the letters of a list or a range, such as "A to E".

    espeak-ng would otherwise read some as words: the Spanish Y as "and", and the French À as A.
    """
    text = language.of(sound.text)
    words = text.split()
    is_list = all(_SINGLE.fullmatch(word) for word in words)
    is_range = bool(re.search(r"\s\w$", text)) and text[-1].isupper() and not text.isupper()
    ssml = " ".join(
        _named(word)
        if _SINGLE.fullmatch(word) and (is_list or (is_range and word.isupper()))
        else _escaped(word.lower() if text.isupper() else word)
        for word in words
    )
    return Script(ssml, language.code, sound.voice, sound.is_stimulus)


def samples_of(script: Script) -> Samples:
    """The sound, at HEADPHONE_RATE and audible from its first sample. It blocks."""
    sound = _stimulus(script) if script.is_stimulus else _spoken(script, _USUAL_SPEED)
    if len(sound):
        sound *= RMS / np.sqrt(np.mean(sound**2))
    return np.array(32_768 * sound.clip(-PEAK, PEAK), np.int16)


def gains_for(side: float, volume: int) -> tuple[float, float]:
    """The left and right ears' gains, with the same power on every side."""
    angle = (min(max(side, -1), 1) + 1) * math.pi / 4
    level = min(max(volume, 0), 100) / 100
    return level * math.cos(angle), level * math.sin(angle)


def _named(word: str) -> str:
    """A character, to be called by its name, and any punctuation that follows it."""
    return f'<say-as interpret-as="characters">{_escaped(word[0].lower())}</say-as>{word[1:]}'


def _escaped(text: str) -> str:
    """Text that is safe within SSML. Importing `html` for this would take 0.5 MB."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _stimulus(script: Script) -> NDArray[np.float64]:
    """The words, spoken as fast as it takes to fit them into a stimulus, and faded out."""
    longest = round(LONGEST_STIMULUS_SECONDS * HEADPHONE_RATE)
    speed = _BRISK_SPEED
    sound = _spoken(script, speed)
    while len(sound) > longest and speed < _FASTEST_SPEED:
        speed = min(_FASTEST_SPEED, round(1.05 * speed * len(sound) / longest))
        sound = _spoken(script, speed)
    sound = sound[:longest]
    return sound * np.minimum(1, np.arange(len(sound))[::-1] / (_FADE_SECONDS * HEADPHONE_RATE))


def _spoken(script: Script, speed: int) -> NDArray[np.float64]:
    """The words, with no silence before or after them."""
    variant, pitch = _INSTRUCTING_VOICE if script.voice is None else _VOICES[script.voice]
    options = ("-m", "-s", str(speed), "-p", str(pitch))
    sound = speech(script.ssml, script.language + variant, 100, options).astype(float)
    audible = np.flatnonzero(np.abs(sound) > _AUDIBLE * np.abs(sound).max(initial=0))
    if len(audible) < 2:
        return np.zeros(0)
    places = np.arange(audible[0], audible[-1], RATE / HEADPHONE_RATE)
    return np.asarray(np.interp(places, np.arange(len(sound)), sound), np.float64)
