"""Threads for slow work beside the frame loop. None fails or hangs unseen."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from speller_runtime.errors import Trouble

_Result = TypeVar("_Result")
_ROUND_SECONDS = 2.0
SELDOM = 5  # rounds
_CLOSING_SECONDS = 10.0  # systemd allows 15
_SHOWN_SECONDS = 60.0  # an unforeseen error stays this long, or the next job would hide it


class _Job(NamedTuple):
    work: Callable[[], Any]
    seconds: float
    future: Future[Any] | None


class Worker:
    """Does its jobs in order. Nothing here blocks the caller but `close`."""

    def __init__(self, broken: str, log_fault: Callable[[Exception], None]) -> None:
        """`broken` is what to tell the caregiver if a job hangs, or fails in an unforeseen way."""
        self._broken, self._log_fault = broken, log_fault
        self._queue: SimpleQueue[_Job | None] = SimpleQueue()
        self._unfinished: deque[_Job] = deque()
        self._timed: tuple[_Job | None, float] = None, 0.0  # the running job, and since when
        self._trouble, self._failed, self._failed_at = "", False, -math.inf
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        return not self._unfinished

    def post(self, work: Callable[[], object], seconds: float = 30.0) -> None:
        """For a job that nobody waits for. After `seconds` it counts as hung.

        A Trouble that it raises stands until such a job succeeds.
        """
        self._add(_Job(work, seconds, None))

    def submit(self, work: Callable[[], _Result], seconds: float = 30.0) -> Future[_Result]:
        """For a job whose result or error the caller takes."""
        future: Future[_Result] = Future()
        self._add(_Job(work, seconds, future))
        return future

    def trouble(self, now: float) -> str:
        """Empty if all is well. Ask every few seconds: this is also what times the jobs."""
        running = None
        with suppress(IndexError):
            running = self._unfinished[0]
        if running is not self._timed[0]:
            self._timed = running, now
        if self._failed:
            self._failed, self._failed_at = False, now
        hung = running is not None and now - self._timed[1] > running.seconds
        return self._broken if hung or now - self._failed_at < _SHOWN_SECONDS else self._trouble

    def close(self, seconds: float) -> None:
        """Wait that long at most for the jobs that are left."""
        self._queue.put(None)
        self._thread.join(max(0.0, seconds))

    def _add(self, job: _Job) -> None:
        self._unfinished.append(job)
        self._queue.put(job)

    def _work(self) -> None:
        while job := self._queue.get():
            if job.future is None:
                self._do_unattended(job.work)
            elif job.future.set_running_or_notify_cancel():
                try:
                    job.future.set_result(job.work())
                except Exception as error:
                    job.future.set_exception(error)
            self._unfinished.popleft()

    def _do_unattended(self, work: Callable[[], object]) -> None:
        try:
            work()
            self._trouble = ""
        except Trouble as error:
            self._trouble = str(error)
        except Exception as error:
            self._failed = True
            self._log_fault(error)


class Workers:
    """Each kind of work has a worker of its own, so that none waits for another."""

    def __init__(self, log_fault: Callable[[Exception], None]) -> None:
        self._log_fault = log_fault
        self.started: list[Worker] = []
        self._chores: list[tuple[Worker, Callable[[], object], int, float]] = []
        self._n_rounds, self._next_round = 0, 0.0
        self.troubles: list[str] = []

    def start(
        self,
        broken: str,
        chore: Callable[[], object] | None = None,
        rounds: int = 1,
        seconds: float = 30.0,
    ) -> Worker:
        """It does its `chore` every so many rounds, if it is idle then, and may take `seconds`."""
        self.started.append(worker := Worker(broken, self._log_fault))
        if chore:
            self._chores.append((worker, chore, rounds, seconds))
        return worker

    def tend(self, now: float) -> None:
        if now < self._next_round:
            return
        self._next_round = now + _ROUND_SECONDS
        self.troubles = [trouble for worker in self.started if (trouble := worker.trouble(now))]
        for worker, chore, rounds, seconds in self._chores:
            if self._n_rounds % rounds == 0 and worker.idle:
                worker.post(chore, seconds)
        self._n_rounds += 1

    def close(self) -> None:
        """A worker that hangs is left behind, so that it cannot keep the device from stopping."""
        deadline = time.perf_counter() + _CLOSING_SECONDS
        for worker in self.started:
            worker.close(deadline - time.perf_counter())
