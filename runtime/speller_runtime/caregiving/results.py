"""Jobs that the patient has begun and need not wait for, and telling them how each went."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from speller_companion.protocol import Operated, OutsideError
from speller_models.wording import Text, joined, with_label
from speller_runtime.errors import InputError
from speller_runtime.spelling.news import PASSING_SECONDS, News, NewsQueue

_Result = TypeVar("_Result")
_NOT_COPIED = Text("The note was not copied.")
_TRY_ANOTHER = Text("Ask for another stick, and try again.")
_OPERATED: dict[Operated, Text] = {
    # Translators: this and the next five follow a key's label, as in "Lamp on: done."
    "done": Text("done."),
    "already": Text("it was so already."),
    "unchanged": Text("it did not happen."),
    "unknown": Text("sent, but there is no telling whether it happened."),
}
_MISSING = Text("it cannot be reached.")
_NO_ANSWER = Text("Home Assistant did not confirm it.")


class Results:
    """Follows jobs until they end. None waits for a stick or a cable that comes later."""

    def __init__(self, news: NewsQueue) -> None:
        self.news = news
        self._jobs: dict[Future[Any], tuple[str, Callable[[Future[Any]], str]]] = {}

    def follow(
        self, job: Future[_Result], topic: str, in_words: Callable[[Future[_Result]], str]
    ) -> None:
        self._jobs[job] = topic, in_words

    def tend(self) -> None:
        """Call it every frame."""
        for job in [job for job in self._jobs if job.done()]:
            topic, in_words = self._jobs.pop(job)
            if words := in_words(job):
                self.tell(words, topic)

    def tell(self, words: str, topic: str) -> None:
        self.news.add(News(words, topic, PASSING_SECONDS))


def of_copying_note(job: Future[str]) -> str:
    error = job.exception()
    if error is None:
        return Text("The note is on the stick, as {file}.", file=job.result())
    return joined(_NOT_COPIED, str(error) if isinstance(error, InputError) else _TRY_ANOTHER)


def of_operating(label: str, job: Future[Operated]) -> str:
    error = job.exception()
    if error is None:
        return with_label(label, _OPERATED[job.result()])
    fault = error.fault if isinstance(error, OutsideError) else None
    return with_label(label, _MISSING if fault in ("missing", "invalid") else _NO_ANSWER)


def of_typing(job: Future[None]) -> str:
    """It is empty if the computer got the keys."""
    error = job.exception()
    if error is None:
        return ""
    return str(error) if isinstance(error, InputError) else Text("The computer did not get it.")
