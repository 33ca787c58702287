"""Watching an address's server, so that a phone that would not ring is known of beforehand."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import closing

from speller_companion.destinations.addresses import destination_of
from speller_companion.destinations.ntfy import Ntfy
from speller_companion.journal import Journal
from speller_companion.log import log, log_bug
from speller_companion.protocol import Fault, OutsideError, Reply, Subscription
from speller_companion.replies import Position, Replies

_CHECK_SECONDS = 50.0  # for a service that cannot be subscribed to
_STEADY_SECONDS = 10.0  # a subscription that has lasted this long is renewed at once
_LONGEST_PAUSE = 60.0  # ntfy rations requests, and calls need them
_LONGEST_PAUSE_OFFLINE = 10.0  # a request that does not arrive costs nothing


class Watcher:
    """A thread that stays subscribed to an ntfy topic, or checks another server now and then."""

    def __init__(
        self, subscription: Subscription, journal: Journal, wake: Callable[[], None]
    ) -> None:
        self._subscription = subscription
        self._journal = journal
        self._wake = wake
        self._began = time.perf_counter()
        self._stopped = threading.Event()
        self._replies: Replies | None = None
        self._journal_key = ""
        self._was_subscribed = False  # in the latest attempt
        self.faults: dict[str, Fault | None] = {}  # empty until the server has been tried
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def replies(self) -> tuple[Reply, ...]:
        return self._replies.waiting if self._replies else ()

    def dealt_with(self, since: str) -> None:
        if since != self._subscription.since and self._replies and Position.parse(since):
            self._replies.forget_through(since)
            self._journal.set(self._journal_key, since)
        self._subscription = self._subscription._replace(since=since)

    def stop(self) -> None:
        """The thread ends at the server's next keepalive."""
        self._stopped.set()

    def _run(self) -> None:
        pause = 0.0
        while not self._stopped.wait(pause):
            began = time.perf_counter()
            fault = self._watch()
            if fault is None:
                pause = _CHECK_SECONDS
            elif self._was_subscribed and time.perf_counter() - began > _STEADY_SECONDS:
                pause = 0.0  # routers drop connections; it is a fault only if the next one fails
                continue
            else:
                longest = _LONGEST_PAUSE_OFFLINE if fault == "unreachable" else _LONGEST_PAUSE
                pause = min(max(2 * pause, 0.5), longest)
            self._note(fault)

    def _watch(self) -> Fault | None:
        self._was_subscribed = False
        try:
            destination = destination_of(self._subscription.address)
            if isinstance(destination, Ntfy):
                self._listen(destination)
            else:
                destination.check()
        except OutsideError as error:
            return error.fault
        except Exception as error:
            log_bug(error)
            return "nonsense"
        return None

    def _listen(self, topic: Ntfy) -> None:
        self._journal_key = f"replies {topic.key}"
        start = Position.parse(self._subscription.since)
        start = start or Position.parse(self._journal.get(self._journal_key))
        # A topic that is new to us is read from when it was ordered. Our clock may be wrong, so
        # that is given as a duration.
        waited = math.ceil(time.perf_counter() - self._began)
        if self._replies:
            since = str(self._replies.resume_at)
        else:
            since = str(start.time) if start else f"{waited}s"
        with closing(topic.events(since)) as events:
            greeting = next(events)
            if self._replies is None:
                start = start or Position(max(greeting.time - waited, 0))
                self._journal.set(self._journal_key, str(start))
                address, _, takes_text = self._subscription
                self._replies = Replies(address, takes_text, start)
            self._replies.add(greeting)
            self._was_subscribed = True
            self._note(None)
            for event in events:
                if self._stopped.is_set():
                    return
                before = self.replies
                self._replies.add(event)
                if self.replies is not before:
                    self._wake()

    def _note(self, fault: Fault | None) -> None:
        faults = {self._subscription.address: fault}
        if faults != self.faults:
            log(f"A contact's server: {fault or 'reached'}")
            self.faults = faults
            self._wake()
