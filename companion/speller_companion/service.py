"""The companion's main loop. It waits for no server and no disk: other threads do that."""

import math
import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from speller_companion import immediate_requests
from speller_companion.channel import Channel
from speller_companion.deliveries import Deliveries
from speller_companion.journal import Journal
from speller_companion.log import log
from speller_companion.protocol import Notification, Orders, Report, Subscription
from speller_companion.watching import Watcher
from speller_companion.wire import (
    FRESH_SECONDS,
    HEARTBEAT_SECONDS,
    Answer,
    Heartbeat,
    Message,
    NumberedOrders,
    NumberedReport,
    Request,
)

_STOPPED_SECONDS = 60.0  # of silence, after which the speller counts as stopped
_MOST_SHORT_RUNS = 3  # in a row, after which a speller that keeps restarting counts as stopped too
_TICK_SECONDS = 0.25
_LONGEST_LINE = 16 * 1024 * 1024
_MOST_CHANNELS = 8
_MOST_REQUESTS = 16


class Service:
    """Carries out the latest orders, whichever connection they came by, and reports on them."""

    def __init__(self, state: Path) -> None:
        self._journal = Journal(state)
        self._pid_file = state / "pid"
        self._has_pid_file = False
        with suppress(OSError):
            self._has_pid_file = bool(self._pid_file.write_text(str(os.getpid())))
        self._inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._deliveries = Deliveries(self._journal, self._wake)
        self._watchers: dict[tuple[str, bool], Watcher] = {}
        self._requests: list[threading.Thread] = []
        self._channels: set[Channel] = set()
        self._speller: Channel | None = None  # the channel of the latest orders
        self._latest = NumberedOrders(0, -math.inf, Orders())
        self._reported: NumberedReport | None = None
        self._silence = 0.0  # seconds since the speller last spoke, while we were running
        self._connected_at = -math.inf  # of the present speller
        self._heard_at = 0.0
        self._n_short_runs = 0
        self._of_restarting: tuple[Notification, ...] = ()  # wanted besides the orders

    def connect(self, channel: Channel) -> None:
        """Take a new connection. Any thread may call this."""
        self._inbox.put(lambda: self._welcome(channel))

    def run(self, idle_seconds: float, on_heartbeat: Callable[[], None]) -> None:
        """Serve until there has been no speller and nothing to do for `idle_seconds`."""
        ticked = needed = time.perf_counter()
        beaten = -math.inf
        while True:
            self._take_inbox()
            now = time.perf_counter()
            # If we were frozen ourselves, the speller's silence meanwhile proves nothing.
            self._silence += min(now - ticked, 2 * _TICK_SECONDS)
            ticked = now
            if self._silence > _STOPPED_SECONDS:
                self._tell_that_speller_stopped()
            self._deliveries.start_due()
            self._report()
            if now - beaten >= HEARTBEAT_SECONDS:
                beaten = now
                on_heartbeat()
                for channel in self._channels:
                    channel.send(Heartbeat(now))
            if self._channels or self._latest.orders.if_speller_stops or self._deliveries.is_busy:
                needed = now
            elif now - needed >= idle_seconds:
                return

    def _wake(self) -> None:
        self._inbox.put(lambda: None)

    def _take_inbox(self) -> None:
        with suppress(queue.Empty):
            self._inbox.get(timeout=_TICK_SECONDS)()
            for _ in range(self._inbox.qsize()):
                self._inbox.get_nowait()()

    def _welcome(self, channel: Channel) -> None:
        def receive(message: Message | None) -> None:
            self._inbox.put(lambda: self._receive(channel, message))

        channel.start(receive, _LONGEST_LINE)
        if len(self._channels) < _MOST_CHANNELS:
            self._channels.add(channel)
        else:
            channel.close()

    def _receive(self, channel: Channel, message: Message | None) -> None:
        if isinstance(message, NumberedOrders):
            self._take_orders(channel, message)
        elif isinstance(message, Request):
            self._start_request(channel, message)
        elif not isinstance(message, Heartbeat):
            self._channels.discard(channel)
            channel.close()
        if channel is self._speller and isinstance(message, NumberedOrders | Heartbeat):
            self._heard_at = message.sent_at
            is_steady = self._heard_at - self._connected_at >= _STOPPED_SECONDS
            has_recovered = self._silence > _STOPPED_SECONDS or (is_steady and self._of_restarting)
            self._of_restarting = () if is_steady else self._of_restarting
            if has_recovered or isinstance(message, NumberedOrders):
                self._follow(self._latest.orders)
            self._silence = 0.0
            # By when it was sent, so that what has lain in the socket's buffer counts for nothing.
            sent_at = min(message.sent_at, time.perf_counter())
            self._deliveries.wanted_until = sent_at + FRESH_SECONDS

    def _take_orders(self, channel: Channel, orders: NumberedOrders) -> None:
        if self._speller and self._speller is not channel:
            # After a freeze, the connections that have queued up are read in any order.
            if orders.sent_at < self._latest.sent_at:
                channel.close()
                return
            self._speller.close()
            self._reported = None
        if self._speller is not channel:
            self._note_start(orders)
        self._speller, self._latest = channel, orders

    def _note_start(self, orders: NumberedOrders) -> None:
        """A speller that crashes soon after each start is never silent for long, and of no use."""
        was_short = self._heard_at - self._connected_at < _STOPPED_SECONDS
        self._connected_at = orders.sent_at
        self._n_short_runs = self._n_short_runs + 1 if was_short else 0
        if self._n_short_runs == _MOST_SHORT_RUNS:
            self._of_restarting = orders.orders.if_speller_stops

    def _follow(self, orders: Orders) -> None:
        self._deliveries.want((*orders.notifications, *self._of_restarting))
        self._watch(orders.subscriptions)

    def _watch(self, subscriptions: tuple[Subscription, ...]) -> None:
        with_text = {each.address for each in subscriptions if each.takes_text}
        wanted = {(each.address, each.address in with_text): each.since for each in subscriptions}
        for key in self._watchers.keys() - wanted:
            self._watchers.pop(key).stop()
        for key, since in wanted.items():
            if key not in self._watchers:
                address, takes_text = key
                subscription = Subscription(address, since, takes_text)
                self._watchers[key] = Watcher(subscription, self._journal, self._wake)
            self._watchers[key].dealt_with(since)

    def _tell_that_speller_stopped(self) -> None:
        orders = self._latest.orders
        if not orders.if_speller_stops:
            return
        self._latest = self._latest._replace(orders=orders._replace(if_speller_stops=()))
        if not self._has_newer_companion():
            log("The speller has fallen silent, so the phones are told that it has stopped")
            self._follow(Orders(orders.if_speller_stops))
            self._deliveries.wanted_until = math.inf  # it stays true until the speller is back

    def _has_newer_companion(self) -> bool:
        """On a laptop, a speller that starts again starts another companion."""
        try:
            return self._has_pid_file and int(self._pid_file.read_text()) != os.getpid()
        except (OSError, ValueError):
            return False

    def _start_request(self, channel: Channel, request: Request) -> None:
        self._requests = [thread for thread in self._requests if thread.is_alive()]
        if len(self._requests) >= _MOST_REQUESTS:
            channel.send(Answer(request.number, "busy"))
            return
        thread = threading.Thread(
            target=lambda: channel.send(immediate_requests.answer(request)), daemon=True
        )
        self._requests.append(thread)
        thread.start()

    def _report(self) -> None:
        watchers = self._watchers.values()
        faults = {address: fault for each in watchers for address, fault in each.faults.items()}
        replies = tuple(reply for each in watchers for reply in each.replies)
        report = Report(self._deliveries.report(), faults, replies)
        numbered = NumberedReport(self._latest.number, report)
        if self._speller and numbered != self._reported:
            self._speller.send(numbered)
            self._reported = numbered
