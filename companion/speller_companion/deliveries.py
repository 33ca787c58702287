"""Delivering notifications: which goes next, on which thread, and when it is tried again."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from speller_companion.destinations.addresses import destination_of
from speller_companion.destinations.base import Destination, NotTaken, NotToBeRepeated
from speller_companion.journal import Journal
from speller_companion.log import log, log_bug
from speller_companion.protocol import Delivery, Fault, Notification, OutsideError
from speller_companion.texts import well_formed

# A wrong certificate or nonsense may pass: the clock gets set, or a hotel's login page goes.
_LASTING_FAULTS = ("refused", "invalid", "too long")
_UNTRIED = Delivery()
_MOST_AT_ONCE = 16  # attempts at calls; and as many again at everything else


class _Withdrawn(Exception):
    """The notification is no longer wanted, or the speller has not said so lately."""


@dataclass
class _Job:
    """A notification, and how it has fared."""

    notification: Notification
    delivery: Delivery = _UNTRIED
    n_failures: int = 0
    due: float = 0.0

    @property
    def is_call(self) -> bool:
        return self.notification.urgency == "call"

    @property
    def queue(self) -> tuple[str, str]:
        """The jobs of one queue go one at a time, in order. A call has one to itself."""
        each = self.notification
        return each.address, each.id if self.is_call else each.series or each.urgency

    def follows(self, other: "_Job") -> bool:
        """Whether it has to wait for the other's attempt to end."""
        mine, theirs = self.notification, other.notification
        # "Answered" must not be overtaken by the call that it replaces.
        replaces = mine.series and (mine.address, mine.series) == (theirs.address, theirs.series)
        return self.queue == other.queue or (bool(replaces) and not self.is_call)


class Deliveries:
    """The wanted notifications. Only the main thread calls this; each attempt has a thread."""

    def __init__(self, journal: Journal, wake: Callable[[], None]) -> None:
        self._journal = journal
        self._wake = wake
        self._jobs: dict[str, _Job] = {}
        self._under_way: dict[str, _Job] = {}
        self.wanted_until = -math.inf  # nothing is sent after this time

    def want(self, notifications: Sequence[Notification]) -> None:
        known = self._under_way | self._jobs
        jobs = {}
        for notification in notifications:
            key = _key(notification)
            jobs[key] = known.get(key) or _Job(notification)
            jobs[key].notification = notification  # it may have a newer title
        self._jobs = jobs

    @property
    def is_busy(self) -> bool:
        is_waiting = any(job.delivery.state == "waiting" for job in self._jobs.values())
        return bool(self._under_way) or (is_waiting and time.perf_counter() < self.wanted_until)

    def report(self) -> dict[str, Delivery]:
        """One that waits its turn has the fault of the one that it waits for."""
        first: dict[tuple[str, str], Delivery] = {}
        report = {}
        for job in self._jobs.values():
            delivery = job.delivery
            if delivery.state == "waiting":
                delivery = first.setdefault(job.queue, delivery)
            report[job.notification.id] = delivery
        return report

    def start_due(self) -> None:
        now = time.perf_counter()
        if now >= self.wanted_until:
            return
        first: dict[tuple[str, str], _Job] = {}
        for job in self._jobs.values():
            if job.delivery.state == "waiting":
                first.setdefault(job.queue, job)
        for job in first.values():
            # An attempt that has just ended has updated its job before it left this list.
            others = list(self._under_way.values())
            is_due = job.delivery.state == "waiting" and now >= job.due
            has_room = sum(other.is_call == job.is_call for other in others) < _MOST_AT_ONCE
            if is_due and has_room and not any(map(job.follows, others)):
                self._under_way[_key(job.notification)] = job
                threading.Thread(target=self._attempt, args=(job,), daemon=True).start()

    def _attempt(self, job: _Job) -> None:
        try:
            self._send_parts(job)
            job.delivery = Delivery("sent")
        except _Withdrawn:
            pass
        except OutsideError as error:
            _note_failure(job, error)
        except Exception as error:
            log_bug(error)
            _note_failure(job, OutsideError("nonsense"))
        finally:
            del self._under_way[_key(job.notification)]
            self._wake()

    def _send_parts(self, job: _Job) -> None:
        whole = job.notification
        if self._journal.get(_key(whole)) == "sent":
            return
        destination = destination_of(whole.address)
        parts = destination.parts(well_formed(whole))
        for part in parts:
            self._send_once(job, destination, part)
        if len(parts) > 1:
            self._journal.set(_key(whole), "sent")

    def _send_once(self, job: _Job, destination: Destination, part: Notification) -> None:
        key = _key(part)
        patience = 0.1 if job.is_call else 5.0  # seconds that the disk may take

        def before_sending() -> None:
            self._journal.set(key, "begun", patience)
            is_wanted = _key(job.notification) in self._jobs
            if not is_wanted or time.perf_counter() >= self.wanted_until:
                raise _Withdrawn

        state = self._journal.get(key)
        if state == "sent":
            return
        if state != "begun" or not _has_arrived(job, destination, part):
            try:
                destination.send(part, before_sending)
            except NotTaken:
                self._journal.set(key, "unsent")  # a look-up would use up a rationed request
                raise
        self._journal.set(key, "sent", patience)


def _key(notification: Notification) -> str:
    """What makes it the same notification, whatever its words."""
    return f"delivery {notification.id} {notification.address}"


def _has_arrived(job: _Job, destination: Destination, part: Notification) -> bool:
    """Ask the server. If it will not say, a call goes again now, and anything else waits."""
    try:
        return destination.has_received(part)
    except OutsideError as error:
        if error.fault in _LASTING_FAULTS or (job.is_call and error.fault != "unreachable"):
            return False
        raise


def _note_failure(job: _Job, error: OutsideError) -> None:
    fault = error.fault
    if fault != job.delivery.fault:
        log(f"A delivery ({job.notification.urgency}) did not go: {fault}")
    job.due = time.perf_counter() + _pause(job, fault)
    job.n_failures += 1
    job.delivery = Delivery("waiting" if _is_worth_retrying(job, error) else "failed", fault)


def _is_worth_retrying(job: _Job, error: OutsideError) -> bool:
    if isinstance(error, NotToBeRepeated):
        return False
    if error.fault == "refused":  # a proxy or a server that is starting may refuse just once
        return job.notification.urgency in ("call", "warning")
    return error.fault not in _LASTING_FAULTS


def _pause(job: _Job, fault: Fault) -> float:
    """Seconds until the next attempt. A busy server's next free request is left to the calls."""
    if fault == "refused":
        shortest, longest = 5.0, 10.0
    elif job.is_call:
        shortest, longest = (1.0, 5.0) if fault == "busy" else (0.25, 2.0)
    else:
        shortest, longest = (10.0, 300.0) if fault == "busy" else (1.0, 30.0)
    return min(shortest * 2.0 ** min(job.n_failures, 10), longest)
