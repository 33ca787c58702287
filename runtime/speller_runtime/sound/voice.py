"""Speaking on the loudspeaker, one text after another: in a natural voice, or else by espeak-ng."""

import re
import textwrap
from collections.abc import Callable, Iterator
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
        self._n_given = 0  # texts, by `say`
        self._n_finished = 0  # of those: sent to the loudspeaker, or failed
        self._n_stopped = 0  # all up to this one are to be dropped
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

    def say(self, text: str) -> None:
        """Queue `text` after all earlier speech."""
        if text.strip():
            self._n_given += 1
            job = partial(self._speak, self._n_given, self._sounds_of(text))
            self.worker.post(job, _LONGEST_SPEECH_SECONDS)

    @property
    def speaking(self) -> bool:
        """Whether anything that `say` was given has yet to be heard."""
        waiting = self._n_given > max(self._n_finished, self._n_stopped)
        return waiting or self._loudspeaker.speaking

    def stop(self) -> None:
        """Drop all that `say` has been given."""
        self._n_stopped = self._n_given
        self._loudspeaker.stop_speech()

    def synthesise(self, text: str, least_volume: int, use: Callable[[Samples], None]) -> None:
        """Make the speech for `text` and give it to `use`, both on the worker."""
        sounds = self._sounds_of(text, least_volume)
        self.worker.post(lambda: use(np.concatenate(list(sounds))), _LONGEST_SPEECH_SECONDS)

    def close(self) -> None:
        if self._natural:
            self._natural.close()

    def _sounds_of(self, text: str, least_volume: int = 0) -> Iterator[Samples]:
        """The speech for `text` in the present voice. Each piece is made when it is asked for."""
        options = self._options._replace(volume=max(least_volume, self._options.volume))
        natural = self._natural
        if isinstance(text, Text):  # the speller's own words are in the language of the screens
            fits = natural and natural.voice.language == options.language.code
            natural = natural if fits else None
        text = options.language.of(text)
        pieces = _pieces(text) if natural else [text]
        return (_sound_of(piece, options, natural) for piece in pieces)

    def _speak(self, number: int, sounds: Iterator[Samples]) -> None:
        try:
            for sound in sounds:
                if number <= self._n_stopped:
                    return
                self._loudspeaker.say(sound)
                if number <= self._n_stopped:  # it was stopped while the loudspeaker made it wait
                    self._loudspeaker.stop_speech()
                    return
        finally:
            self._n_finished = number

    def _tend(self) -> None:
        if natural := self._natural:
            natural.tend()


def _sound_of(text: str, options: SpeechOptions, natural: NaturalVoice | None) -> Samples:
    """The natural voice's speech at the set volume, or espeak-ng's if that cannot be had."""
    sound = natural.sound_of(text) if natural and _is_a_word(text) else None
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
