"""Running a language's network beside the frame loop."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from speller_models import ModelError
from speller_models.language.followers import Chances
from speller_runtime.errors import Trouble
from speller_runtime.loop.workers import Workers
from speller_runtime.text.console import tell

_BROKEN = "The language file is not working fully, so simpler words are offered. Install it again."


class NetworkRunner:
    def __init__(self, workers: Workers) -> None:
        self._worker = workers.start(_BROKEN)
        self._fault = ""

    def run(self, job: Callable[[], Chances]) -> Future[Chances]:
        return self._worker.submit(partial(self._attempt, job))

    def _attempt(self, job: Callable[[], Chances]) -> Chances:
        fault = ""
        try:
            return job()
        except ModelError as error:
            fault = str(error)
            raise
        finally:
            if fault != self._fault:
                self._fault = fault
                self._worker.post(self._report)

    def _report(self) -> None:
        if self._fault:
            tell(self._fault)
            raise Trouble(_BROKEN)
