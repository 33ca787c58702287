"""The thread behind `CompanionLink`: it connects, repeats the orders, and notices silence."""

import itertools
import math
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from speller_companion.channel import Channel
from speller_companion.protocol import Delivery, Orders, OutsideError, Report, Urgency
from speller_companion.texts import plain_reply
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

# Longer than a request stays fresh, so that one that has failed here is not done there.
_SILENT_SECONDS = FRESH_SECONDS + 2
_HUNG_SECONDS = 20.0  # then a child process is replaced; systemd's watchdog replaces the service
_REQUEST_SECONDS = 58.0
_LINGER_SECONDS = 10.0  # with nothing to do, before the companion is let go
_CLOSING_SECONDS = 3.0
_TICK_SECONDS = 0.25
_LONGEST_PAUSE = 2.0  # between attempts to connect
_READING_PAUSE = 0.005  # after each message, so that a flood cannot take the frames' time
_LONGEST_LINE = 1024 * 1024
_OLDEST_SECONDS = 365 * 86400.0  # a reply of any age could not be given a date
_MOST_NOTIFICATIONS = 2000
_MOST_CHARACTERS = 1_000_000  # in the notifications that the companion is given at once


class CompanionClient:
    """Keeps a connection for as long as there are orders or requests."""

    def __init__(self, service_socket: Path | None, state: Path) -> None:
        self._service_socket = service_socket
        self._state = state
        self._lock = threading.RLock()  # never held while waiting for anything
        self._wake = threading.Event()
        self._numbers = itertools.count(1)
        self._thread: threading.Thread | None = None
        self._channel: Channel | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._orders = Orders()
        self._orders_number = 0
        self._sent_number: int | None = None
        self._received: NumberedReport | None = None
        self._report: Report | None = None
        self._unsent: list[Request] = []
        self._open: dict[int, tuple[Request, Future[Any]]] = {}
        self._heard = self._beaten = self._needed = -math.inf
        self._is_closed = False

    @property
    def report(self) -> Report | None:
        return self._report if time.perf_counter() - self._heard < _SILENT_SECONDS else None

    def order(self, orders: Orders) -> None:
        with self._lock:
            if orders != self._orders:
                self._orders, self._orders_number = orders, next(self._numbers)
                self._report = self._report and _without_old_replies(self._report, orders)
                self._rouse()

    def ask(self, request: Request) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            request = request._replace(number=next(self._numbers), sent_at=time.perf_counter())
            self._open[request.number] = request, future
            self._unsent.append(request)
            self._rouse()
        return future

    def close(self) -> None:
        deadline = time.perf_counter() + _CLOSING_SECONDS
        while self._thread and not self._is_settled() and time.perf_counter() < deadline:
            time.sleep(0.01)
        thread, self._is_closed = self._thread, True
        self._wake.set()
        if thread:
            thread.join(1.0)

    def _is_settled(self) -> bool:
        """Whether the companion has the latest orders, and has tried all their notifications."""
        received = self._received
        if received is None or received.number != self._orders_number:
            return False
        return Delivery("waiting") not in received.report.deliveries.values()

    def _rouse(self) -> None:
        self._needed = time.perf_counter()
        self._wake.set()
        if self._is_closed:
            self._fail_requests(older_than=-math.inf)
        elif self._thread is None:
            self._thread = threading.Thread(target=self._run, name="companion", daemon=True)
            self._thread.start()

    def _run(self) -> None:
        pause = 0.0
        while True:
            began = time.perf_counter()
            with suppress(OSError):
                self._converse(self._connect())
            self._disconnect()
            with self._lock:
                if not self._is_needed():
                    self._fail_requests(older_than=-math.inf)
                    self._thread = None
                    return
            was_steady = time.perf_counter() - began > _LONGEST_PAUSE
            pause = 0.0 if was_steady else min(max(2 * pause, 0.05), _LONGEST_PAUSE)
            self._wake.clear()
            self._wake.wait(pause)

    def _is_needed(self) -> bool:
        now = time.perf_counter()
        if any(self._orders) or self._open:
            self._needed = now
        return not self._is_closed and now - self._needed < _LINGER_SECONDS

    def _connect(self) -> Channel:
        if self._service_socket:
            with socket.socket(socket.AF_UNIX) as connection:
                connection.settimeout(1.0)
                connection.connect(str(self._service_socket))
                return Channel.over(connection.dup())
        command = [sys.executable, "-P", "-m", "speller_companion", "--stdio", "--state"]
        child = self._child = subprocess.Popen(
            [*command, str(self._state)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # it has to outlive us, to say that we have stopped
        )
        assert child.stdout and child.stdin
        return Channel(child.stdout, child.stdin, child.kill)

    def _converse(self, channel: Channel) -> None:
        self._channel, self._sent_number = channel, None
        self._heard = time.perf_counter()
        channel.start(lambda message: self._receive(channel, message), _LONGEST_LINE)
        while not channel.has_ended and self._is_needed():
            self._wake.clear()
            silence = time.perf_counter() - self._heard
            if silence > _SILENT_SECONDS:
                self._fail_requests(older_than=_SILENT_SECONDS)
            if silence > _HUNG_SECONDS and self._child:
                return
            self._fail_requests(older_than=_REQUEST_SECONDS)
            self._speak(channel)
            self._wake.wait(_TICK_SECONDS)

    def _speak(self, channel: Channel) -> None:
        with self._lock:
            now = time.perf_counter()
            orders, number = self._orders, self._orders_number
            requests, self._unsent = self._unsent, []
        if number != self._sent_number:
            channel.send(NumberedOrders(number, now, _within_limits(orders)))
            self._sent_number = number
        # Unanswered heartbeats would fill the buffer, and leave no room for the final orders.
        elif now - self._beaten >= HEARTBEAT_SECONDS and self._heard > self._beaten:
            channel.send(Heartbeat(now))
            self._beaten = now
        for request in requests:
            channel.send(request)

    def _disconnect(self) -> None:
        with self._lock:
            channel, self._channel = self._channel, None
            child, self._child = self._child, None
            self._received = self._report = None
        self._fail_requests(older_than=-math.inf)
        if channel and child and self._is_closed and self._orders.if_speller_stops:
            channel.finish()
        elif channel:
            channel.close()
            if child:
                child.wait()

    def _receive(self, channel: Channel, message: Message | None) -> None:
        if isinstance(message, NumberedReport):
            message = message._replace(report=_with_plain_replies(message.report))
        with self._lock:
            if channel is self._channel and message:
                self._heard = time.perf_counter()
                if isinstance(message, NumberedReport):
                    self._received = message
                    self._report = _without_old_replies(message.report, self._orders)
                elif isinstance(message, Answer):
                    self._settle(message)
        if message is None:
            self._wake.set()
        time.sleep(_READING_PAUSE)

    def _settle(self, answer: Answer) -> None:
        if answer.number not in self._open:
            return
        request, future = self._open.pop(answer.number)
        results = {
            "appliances": answer.appliances,
            "operate": answer.operated,
            "networks": answer.networks,
        }
        with suppress(InvalidStateError):  # it has been cancelled
            if answer.fault:
                future.set_exception(OutsideError(answer.fault))
            else:
                future.set_result(results.get(request.kind))

    def _fail_requests(self, older_than: float) -> None:
        with self._lock:
            for request, _ in list(self._open.values()):
                if time.perf_counter() - request.sent_at > older_than:
                    self._settle(Answer(request.number, "no companion"))
            self._unsent = [each for each in self._unsent if each.number in self._open]


def _within_limits(orders: Orders) -> Orders:
    """With only as many notifications as fit a line, the most urgent first. The rest wait."""
    urgencies = get_args(Urgency)
    ranked = sorted(orders.notifications, key=lambda each: urgencies.index(each.urgency))
    sizes = itertools.accumulate(len(each.title) + len(each.body) for each in ranked)
    fitting = [each for each, size in zip(ranked, sizes, strict=True) if size <= _MOST_CHARACTERS]
    return orders._replace(notifications=tuple(fitting[:_MOST_NOTIFICATIONS]))


def _with_plain_replies(report: Report) -> Report:
    """The companion faces the network, so its word is not taken for it."""
    replies = (
        reply._replace(
            text=plain_reply(reply.text),
            age_seconds=min(max(reply.age_seconds, 0.0), _OLDEST_SECONDS),
        )
        for reply in report.replies
    )
    return report._replace(replies=tuple(replies))


def _without_old_replies(report: Report, orders: Orders) -> Report:
    """A report may be on its way while the speller deals with a reply that is in it."""
    sinces = {(each.address, each.since) for each in orders.subscriptions}
    unfinished = {each.address for each in orders.subscriptions}
    newest_first = []
    for reply in reversed(report.replies):
        if (reply.address, reply.id) in sinces:
            unfinished.discard(reply.address)
        if reply.address in unfinished:
            newest_first.append(reply)
    return report._replace(replies=tuple(reversed(newest_first)))
