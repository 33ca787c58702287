"""Headphones for simulation and tests: they play nothing, but speech takes its time."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future

from speller_runtime.spelling.sounds import HeadphoneOptions, Sound

# These are about what espeak-ng takes.
_SECONDS_A_SOUND = 0.45
_CHARACTERS_A_SECOND = 14


class VirtualHeadphones:
    """`Headphones` on the given clock, in which every stimulus begins on time."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._speech_ends = -math.inf
        self.fault = ""

    def use(self, options: HeadphoneOptions) -> None:
        """There is no output to choose."""

    def outputs(self) -> Sequence[str]:
        return ()

    def prepare(self, stimuli: Sequence[Sound]) -> None:
        """Every stimulus is ready at once."""

    def say(self, sounds: Sequence[Sound]) -> None:
        seconds = sum(_SECONDS_A_SOUND + len(each.text) / _CHARACTERS_A_SECOND for each in sounds)
        self._speech_ends = max(self._speech_ends, self._clock()) + seconds

    @property
    def busy(self) -> bool:
        return not self.fault and self._clock() < self._speech_ends

    def stop(self) -> None:
        self._speech_ends = -math.inf

    def play(self, stimulus: Sound, at: float) -> Future[float | None]:
        onset: Future[float | None] = Future()
        onset.set_result(None if self.fault else at)
        return onset
