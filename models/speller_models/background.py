"""How slow work, such as a fit, is handed to another thread."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

_Result = TypeVar("_Result")


class Background(Protocol):
    """Starts a job off the frame loop, and returns without waiting for it."""

    def __call__(self, job: Callable[[], _Result], /) -> Future[_Result]: ...


def at_once(job: Callable[[], _Result]) -> Future[_Result]:
    """A `Background` that does the job before it returns, for simulation and replay."""
    future: Future[_Result] = Future()
    future.set_result(job())
    return future
