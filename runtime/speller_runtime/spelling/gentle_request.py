"""The patient's "come when you can", which chimes a few times until somebody comes."""

from collections.abc import Collection

from speller_runtime.spelling.clock import Clock, Timestamp
from speller_runtime.spelling.effects import Chime, Effect

_SECONDS_APART = 180.0
_N_CHIMES = 5


class GentleRequest:
    """Times the chimes. It is no call: it closes no nurse-call line, and ends by itself."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._words = ""
        self._due: list[float] = []
        self.time: Timestamp | None = None  # of the latest request

    @property
    def is_waiting(self) -> bool:
        """Whether it will chime again, because nobody has come."""
        return bool(self._due)

    def begin(self, words: str) -> list[Effect]:
        now = self._clock.running_seconds
        self._words = words
        self.time = self._clock.now()
        self._due = [now + number * _SECONDS_APART for number in range(1, _N_CHIMES)]
        return [Chime(words)]

    def end(self) -> None:
        self._due = []

    def forget(self, texts: Collection[str]) -> None:
        if self._words in texts:
            self.end()

    def tend(self) -> list[Effect]:
        if not self._due or self._clock.running_seconds < self._due[0]:
            return []
        del self._due[0]
        return [Chime(self._words)]
