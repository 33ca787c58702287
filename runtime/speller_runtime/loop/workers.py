"""Threads for slow work beside the frame loop. A job that fails or hangs is reported."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from speller_runtime.errors import DeviceFault

_Result = TypeVar("_Result")
_ROUND_SECONDS = 2.0  # how often workers are checked, and periodic jobs are started
SELDOM = 5  # rounds between the runs of an infrequent periodic job
_CLOSING_SECONDS = 10.0  # systemd allows 15
_SHOWN_SECONDS = 60.0  # an unforeseen error stays this long, or the next job would hide it


class _Job(NamedTuple):
    """A queued function, with its timeout, and a future if somebody waits for its result."""

    work: Callable[[], Any]
    seconds: float
    future: Future[Any] | None


class Worker:
    """A thread that runs jobs in order. Only `close` blocks the caller."""

    def __init__(self, broken: str, log_fault: Callable[[Exception], None]) -> None:
        """`broken` is what to tell the caregiver if a job hangs, or fails in an unforeseen way."""
        self._broken = broken
        self._log_fault = log_fault
        self._queue: SimpleQueue[_Job | None] = SimpleQueue()
        self._unfinished: deque[_Job] = deque()
        self._timed: tuple[_Job | None, float] = None, 0.0  # the running job, and since when
        self._trouble = ""
        self._failed = False
        self._failed_at = -math.inf
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        return not self._unfinished

    def post(self, work: Callable[[], object], seconds: float = 30.0) -> None:
        """Queue a job that nobody waits for. After `seconds` it counts as hung.

        A DeviceFault that it raises is reported until another posted job succeeds.
        """
        self._add(_Job(work, seconds, None))

    def submit(self, work: Callable[[], _Result], seconds: float = 30.0) -> Future[_Result]:
        """Queue a job, and return a future for its result or error."""
        future: Future[_Result] = Future()
        self._add(_Job(work, seconds, future))
        return future

    def trouble(self, now: float) -> str:
        """This worker's fault in words for the caregiver, or an empty string.

        Call it every few seconds, since it is also what times the jobs.
        """
        running = None
        with suppress(IndexError):
            running = self._unfinished[0]
        if running is not self._timed[0]:
            self._timed = running, now
        if self._failed:
            self._failed = False
            self._failed_at = now
        hung = running is not None and now - self._timed[1] > running.seconds
        return self._broken if hung or now - self._failed_at < _SHOWN_SECONDS else self._trouble

    def close(self, seconds: float) -> None:
        """Stop the thread after the queued jobs, waiting `seconds` at most."""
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
        except DeviceFault as error:
            self._trouble = str(error)
        except Exception as error:
            self._failed = True
            self._log_fault(error)


class Workers:
    """Starts the device's workers, runs their periodic jobs, and collects their faults.

    Each kind of work has a worker of its own, so that none waits for another.
    """

    def __init__(self, log_fault: Callable[[Exception], None]) -> None:
        self._log_fault = log_fault
        self.started: list[Worker] = []
        self._chores: list[tuple[Worker, Callable[[], object], int, float]] = []
        self._n_rounds = 0
        self._next_round = 0.0
        self.troubles: list[str] = []

    def start(
        self,
        broken: str,
        chore: Callable[[], object] | None = None,
        rounds: int = 1,
        seconds: float = 30.0,
    ) -> Worker:
        """Start a worker. `broken` is what to tell the caregiver if it hangs or fails.

        `chore` is a periodic job. It runs once in `rounds` rounds, if the worker is idle then, and
        counts as hung after `seconds`.
        """
        worker = Worker(broken, self._log_fault)
        self.started.append(worker)
        if chore:
            self._chores.append((worker, chore, rounds, seconds))
        return worker

    def tend(self, now: float) -> None:
        """Once a round, refresh `troubles` and post the periodic jobs. Call it every frame."""
        if now < self._next_round:
            return
        self._next_round = now + _ROUND_SECONDS
        self.troubles = [trouble for worker in self.started if (trouble := worker.trouble(now))]
        for worker, chore, rounds, seconds in self._chores:
            if self._n_rounds % rounds == 0 and worker.idle:
                worker.post(chore, seconds)
        self._n_rounds += 1

    def close(self) -> None:
        """Let the workers finish their jobs, within one shared deadline.

        A worker that hangs is left behind, so that it cannot keep the device from stopping.
        """
        deadline = time.perf_counter() + _CLOSING_SECONDS
        for worker in self.started:
            worker.close(deadline - time.perf_counter())
