"""What the patient is still to be told, such as how a message has fared."""

import math
from collections.abc import Callable
from typing import NamedTuple

from speller_models.wording import joined
from speller_runtime.spelling.clock import Clock

COMING = "coming"  # the topic of word that somebody is coming
PASSING_SECONDS = 120.0  # after which word that something has worked is no longer news
_MOST_AT_ONCE = 2  # that fit under the keys together


class News(NamedTuple):
    """One thing to tell. It replaces any of the same topic, and is dropped after `seconds`."""

    words: str
    topic: str
    seconds: float = math.inf


class NewsQueue:
    """Holds news until there is a pause in which it hides no question."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waiting: dict[str, tuple[str, float]] = {}  # by topic: the words, and their end
        self._on_show: dict[str, str] = {}

    @property
    def on_show(self) -> str:
        words = list(self._on_show.values())
        return joined(*words) if words[1:] else next(iter(words), "")

    def add(self, news: News) -> None:
        self.withdraw(news.topic)
        self._waiting[news.topic] = news.words, self._clock.running_seconds + news.seconds

    def withdraw(self, topic: str) -> None:
        """Drop news that is no longer true, though it may be on show."""
        self._waiting.pop(topic, None)
        self._on_show.pop(topic, None)

    def show_next(self, suits: Callable[[str], bool]) -> bool:
        """Put the oldest news whose topic `suits` on show, and return whether there was any."""
        now = self._clock.running_seconds
        self._waiting = {topic: each for topic, each in self._waiting.items() if each[1] > now}
        topics = list(filter(suits, self._waiting))[:_MOST_AT_ONCE]
        if topics:
            self._on_show = {topic: self._waiting.pop(topic)[0] for topic in topics}
        return bool(topics)

    def end_showing(self) -> None:
        self._on_show = {}
