"""Where sound comes out: every sound card on the device, and the usual output on a desktop."""

import os
import shutil
from contextlib import suppress
from typing import Protocol

from speller_runtime.device.sound import NO_SOUND, RATE, Samples, SoundError, alarm
from speller_runtime.device.sound_cards import SoundCards
from speller_runtime.screens.video_driver import has_desktop

# isort: split
import pygame  # after the screens, which silence its greeting

_SPEECH, _ALARM = 0, 1  # mixer channels


class Loudspeaker(Protocol):
    def say(self, samples: Samples) -> None: ...

    def sound_alarm(self, on: bool) -> None: ...

    def check(self) -> str:
        """Name the outputs that work, or raise SoundError. The other methods never raise it."""

    def close(self) -> None: ...


def make_loudspeaker() -> Loudspeaker:
    owns_the_cards = not has_desktop() and os.environ.get("SDL_AUDIODRIVER", "alsa") == "alsa"
    return SoundCards() if owns_the_cards and shutil.which("aplay") else _DesktopOutput()


class _DesktopOutput:
    """A desktop's sound server follows the speakers by itself."""

    def say(self, samples: Samples) -> None:
        if self._opens() and len(samples):
            pygame.mixer.Channel(_SPEECH).queue(pygame.mixer.Sound(buffer=samples.tobytes()))

    def sound_alarm(self, on: bool) -> None:
        if not self._opens():
            return
        channel = pygame.mixer.Channel(_ALARM)
        if not on:
            channel.stop()
        elif not channel.get_busy():
            channel.play(pygame.mixer.Sound(buffer=alarm().tobytes()), loops=-1)

    def check(self) -> str:
        if not self._opens():
            raise SoundError(NO_SOUND)
        return "the usual output"

    def close(self) -> None:
        pygame.mixer.quit()

    def _opens(self) -> bool:
        if not pygame.mixer.get_init():
            with suppress(pygame.error, NotImplementedError):
                pygame.mixer.init(RATE, -16, 1, 4096, allowedchanges=0)
        return bool(pygame.mixer.get_init())
