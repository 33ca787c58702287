"""Jobs that the patient has begun and need not wait for, and telling them how each went."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from speller_companion.protocol import Operated, OutsideError
from speller_models.wording import Text, joined, with_label
from speller_runtime.errors import InputError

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

    def __init__(self) -> None:
        self._jobs: list[tuple[Future[Any], Callable[[Future[Any]], str]]] = []

    def follow(self, job: Future[_Result], in_words: Callable[[Future[_Result]], str]) -> None:
        self._jobs.append((job, in_words))

    def news(self) -> list[str]:
        """What to tell the patient, once, of each job that has ended."""
        ended = [each for each in self._jobs if each[0].done()]
        for each in ended:
            self._jobs.remove(each)
        return [words for job, in_words in ended if (words := in_words(job))]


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
