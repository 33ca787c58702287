"""Running the neural language model off the frame loop."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from speller_models import ModelError
from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.text.console import tell

_BROKEN = Text(
    "The language file is not working fully, so simpler words are offered. Install it again."
)
# Rounds of the workers between checks: a minute or two, so that the notice goes after the language
# is changed.
_SHOWN_ROUNDS = 30

_Result = TypeVar("_Result")


class NetworkRunner:
    """Runs the network's jobs on a worker, and keeps a notice on the screen while they fail."""

    def __init__(self, workers: Workers) -> None:
        self._worker = workers.start(_BROKEN, self._review, _SHOWN_ROUNDS)
        self._failed = False
        self._logged = ""

    def run(self, job: Callable[[], _Result]) -> Future[_Result]:
        return self._worker.submit(partial(self._attempt, job))

    def _attempt(self, job: Callable[[], _Result]) -> _Result:
        try:
            return job()
        except ModelError as error:
            self._failed = True
            self._worker.post(partial(self._report, str(error)))
            raise

    def _report(self, fault: str) -> None:
        if fault != self._logged:
            self._logged = fault
            tell(fault)
        raise DeviceFault(_BROKEN)

    def _review(self) -> None:
        failed = self._failed
        self._failed = False
        if failed:
            raise DeviceFault(_BROKEN)
