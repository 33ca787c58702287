"""Where sound comes out: every sound card on the device, and the usual output on a desktop."""

import os
import shutil
import threading
from contextlib import suppress
from typing import Protocol

import pygame

from speller_runtime.errors import DeviceFault
from speller_runtime.sound.cards import SoundCards
from speller_runtime.sound.waveforms import NO_SOUND, NO_WORDS, RATE, Samples, alarm_with, chime

_SPEECH, _ALARM, _CHIME, _REMINDER = 0, 1, 2, 3  # mixer channels


class Loudspeaker(Protocol):
    """An output for speech, the alarm and the chime. It is called from several threads."""

    def say(self, samples: Samples) -> None:
        """Queue speech after all earlier speech. It may block until there is room."""

    @property
    def speaking(self) -> bool:
        """Whether any of that speech has yet to be heard. It never blocks."""

    @property
    def wants_speech(self) -> bool:
        """Whether little is queued, so that more of a long text is due. It never blocks."""

    def stop_speech(self) -> None:
        """Drop that speech, and no other sound. It never blocks."""

    def say_reminder(self, samples: Samples) -> None:
        """Play speech that `stop_speech` does not stop."""

    def sound_alarm(self, on: bool, words: Samples = NO_WORDS) -> None:
        """Start or stop the alarm, with `words` between its rounds. Other words start it afresh."""

    def sound_chime(self) -> None: ...

    def check(self) -> str:
        """Name the outputs that work, or raise DeviceFault. The other methods never raise it."""

    def close(self) -> None: ...


def make_loudspeaker(on_desktop: bool, headphones: str = "") -> Loudspeaker:
    """The ALSA cards directly where there is no desktop, and otherwise pygame's mixer.

    `headphones` names the patient's card, which is left alone.
    """
    owns_the_cards = not on_desktop and os.environ.get("SDL_AUDIODRIVER", "alsa") == "alsa"
    return SoundCards(headphones) if owns_the_cards and shutil.which("aplay") else _DesktopOutput()


class _DesktopOutput:
    """A `Loudspeaker` on pygame's mixer. A desktop's sound server chooses the output itself."""

    def __init__(self) -> None:
        self._opening = threading.Lock()
        self._queueing = threading.Lock()
        self._closed = threading.Event()
        self._is_open = False
        self._alarm_words = NO_WORDS

    def say(self, samples: Samples) -> None:
        if not (self._ensure_open() and len(samples)):
            return
        channel = pygame.mixer.Channel(_SPEECH)
        with self._queueing:
            while channel.get_queue():  # it holds one sound, and a newer one would replace that
                if self._closed.wait(0.05):
                    return
            channel.queue(pygame.mixer.Sound(buffer=samples.tobytes()))

    @property
    def speaking(self) -> bool:
        return self._is_open and pygame.mixer.Channel(_SPEECH).get_busy()

    @property
    def wants_speech(self) -> bool:
        return not (self._is_open and pygame.mixer.Channel(_SPEECH).get_queue())

    def stop_speech(self) -> None:
        if self._is_open:
            channel = pygame.mixer.Channel(_SPEECH)
            channel.stop()
            channel.stop()  # the first may have started the sound that was queued

    def say_reminder(self, samples: Samples) -> None:
        if self._ensure_open() and len(samples):
            pygame.mixer.Channel(_REMINDER).queue(pygame.mixer.Sound(buffer=samples.tobytes()))

    def sound_chime(self) -> None:
        if self._ensure_open():
            pygame.mixer.Channel(_CHIME).play(pygame.mixer.Sound(buffer=chime().tobytes()))

    def sound_alarm(self, on: bool, words: Samples = NO_WORDS) -> None:
        if not self._ensure_open():
            return
        channel = pygame.mixer.Channel(_ALARM)
        if not on:
            channel.stop()
        elif words is not self._alarm_words or not channel.get_busy():
            channel.play(pygame.mixer.Sound(buffer=alarm_with(words).tobytes()), loops=-1)
        self._alarm_words = words

    def check(self) -> str:
        if not self._ensure_open():
            raise DeviceFault(NO_SOUND)
        return "the usual output"

    def close(self) -> None:
        self._closed.set()
        self._is_open = False
        pygame.mixer.quit()

    def _ensure_open(self) -> bool:
        with self._opening, suppress(pygame.error, NotImplementedError):
            if not (pygame.mixer.get_init() or self._closed.is_set()):
                pygame.mixer.init(RATE, -16, 1, 4096, allowedchanges=0)
        self._is_open = bool(pygame.mixer.get_init())
        return self._is_open
