"""Speaking on the loudspeaker, one text after another: in a natural voice, or else by espeak-ng."""

import re
import textwrap
from concurrent.futures import Future
from functools import partial

import numpy as np

from speller_models.wording import Text
from speller_runtime.caregiving.edges import SpeechOptions
from speller_runtime.loop.workers import Workers
from speller_runtime.sound.loudspeaker import Loudspeaker
from speller_runtime.sound.natural_voice import NOT_WORKING, NaturalVoice
from speller_runtime.sound.waveforms import Samples, speech

_LONGEST_SPEECH_SECONDS = 120.0
_LONGEST_PIECE = 200  # characters. Memory and the wait for the first word grow with it


class RoomVoice:
    """Speaks texts in order on a worker, so that the frame loop never waits for speech."""

    def __init__(self, workers: Workers, loudspeaker: Loudspeaker) -> None:
        self._loudspeaker = loudspeaker
        self._options = SpeechOptions()
        self._natural: NaturalVoice | None = None
        self.worker = workers.start(Text("Speech is not working. Read the message on the screen."))
        self._natural_worker = workers.start(
            NOT_WORKING, self._tend, seconds=2 * _LONGEST_SPEECH_SECONDS
        )

    def use(self, options: SpeechOptions) -> None:
        """Change the language, the volume or the voice."""
        self._options = options
        old = self._natural
        if old and old.voice is options.natural:
            old.fixed = options.fixed
            return
        self._natural = NaturalVoice(options.natural, options.fixed) if options.natural else None
        if old:
            self._natural_worker.post(old.close)

    def start_natural(self) -> Future[None]:
        """Start the natural voice now. The future raises DeviceFault if it cannot start."""
        return self._natural_worker.submit(self._tend, 2 * _LONGEST_SPEECH_SECONDS)

    def say(self, text: str, n_silent: int = 0, least_volume: int = 0) -> None:
        """Queue `text` after all earlier speech and `n_silent` samples of silence."""
        options = self._options._replace(volume=max(least_volume, self._options.volume))
        natural = self._natural
        if isinstance(text, Text):  # the speller's own words are in the language of the screens
            fits = natural and natural.voice.language == options.language.code
            natural = natural if fits else None
        text = options.language.of(text)
        if text.strip():
            job = partial(self._speak, text, options, natural, n_silent)
            self.worker.post(job, _LONGEST_SPEECH_SECONDS)

    def close(self) -> None:
        if self._natural:
            self._natural.close()

    def _speak(
        self, text: str, options: SpeechOptions, natural: NaturalVoice | None, n_silent: int
    ) -> None:
        for piece in _pieces(text) if natural else [text]:
            sound = natural.sound_of(piece) if natural and _is_a_word(piece) else None
            self._loudspeaker.say(np.pad(_at_volume(sound, piece, options), (n_silent, 0)))
            n_silent = 0

    def _tend(self) -> None:
        if natural := self._natural:
            natural.tend()


def _at_volume(sound: Samples | None, text: str, options: SpeechOptions) -> Samples:
    """The natural voice's `sound` at the set volume, or espeak-ng's speech if there is none."""
    if sound is None:
        return speech(text, options.simple, options.volume)
    return np.array(sound * (options.volume / 100), np.int16)


def _is_a_word(text: str) -> bool:
    """Whether it is more than one letter.

    A natural voice garbles a single letter, and the echo of a typed one has to be prompt.
    """
    return len(re.findall(r"\w", text)) > 1


def _pieces(text: str) -> list[str]:
    if len(text) <= _LONGEST_PIECE:
        return [text]
    sentences = re.split(r"(?<=[.?!])\s+", text)
    return [piece for each in sentences for piece in textwrap.wrap(each, _LONGEST_PIECE)]
