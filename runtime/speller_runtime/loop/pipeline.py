"""From the amplifier to scored flashes. `step` runs beside the frame loop, never inside it."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from speller_bridge import Chunk, Source
from speller_bridge.acquisition import Acquisition, Stream
from speller_bridge.source import SourceEnded
from speller_models.epochs import EpochStream
from speller_runtime.loop.listeners import Listener, ProcessedFlash
from speller_runtime.loop.onsets import Alignment, OnsetLocator
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.spelling.senses import Signal
from speller_runtime.spelling.trial import Flash, Trial

POLL_SECONDS = 0.05
_EAGER_POLL_SECONDS = 0.002  # once an epoch's last sample is due
_SWITCH_SECONDS = 0.0005  # the longest that another thread can keep the frame loop waiting
_LONGEST_STEP_SECONDS = 90.0  # opening a wireless amplifier can take a minute


class FlashProcessor(Protocol):
    """What the frame loop and a virtual display need of a pipeline."""

    @property
    def ended(self) -> bool:
        """Whether the source has run out of samples, as a file does."""

    def submit(self, flash: Flash, shown: float, n_late: int) -> None:
        """Queue a flash presented at time `shown`. `n_late` is the total of late frames so far."""

    def step(self, now: float) -> None:
        """Read the new samples, and process every flash whose epoch is complete."""

    def signal(self, now: float) -> Signal:
        """The present state of the link and the electrodes."""

    def take_processed(self) -> Iterator[ProcessedFlash]:
        """Take the results that have become ready since the last call, in order."""


class _Session:
    """A filter and a recording that start on the same sample, so that replay matches."""

    def __init__(
        self,
        stream: Stream,
        listener: Listener | None,
        recorder: Recorder | None,
        alignment: Alignment,
    ) -> None:
        self._stream = stream
        self.listener = listener
        self._recorder = recorder
        self._alignment = alignment
        if listener:
            self._epochs: EpochStream[ProcessedFlash] = EpochStream(
                listener.path, listener.n_channels
            )
        self._first_sample: int | None = None
        self._trial_awaiting_count: Trial | None = None
        # Flashes whose onsets are not located yet, each with its time and its late frames.
        self.shown: deque[tuple[Flash, float, int]] = deque()

    def due(self) -> float | None:
        """The time at which the next awaited epoch will be complete, if there is one."""
        if self.listener is None or self._first_sample is None or self._epochs.awaited is None:
            return None
        return self._stream.timeline.clock.time_of(self._first_sample + self._epochs.awaited)

    def record_count(self) -> None:
        """Record the patient's count of flashes, which arrives after the trial has ended."""
        if (
            self._recorder
            and self._trial_awaiting_count
            and (count := self._trial_awaiting_count.count)
        ):
            self._recorder.add_count(count)
            self._trial_awaiting_count = None

    def advance(self, chunks: list[Chunk]) -> Iterator[ProcessedFlash]:
        """Record and filter new samples, and yield each flash whose epoch they complete."""
        if self._first_sample is None:
            n_new = sum(len(chunk.microvolts) for chunk in chunks)
            self._first_sample = self._stream.timeline.n_samples - n_new
            self._onsets = OnsetLocator(self._stream, self._alignment, self._first_sample)
        for chunk in chunks:
            self._onsets.add(chunk)
            if self._recorder:
                self._recorder.add_samples(chunk.microvolts)
        while self.shown and (onset := self._onsets.locate(self.shown[0][1])):
            flash, _, late_frames = self.shown.popleft()
            self._trial_awaiting_count = flash.trial
            sample = onset.sample - self._first_sample
            processed = ProcessedFlash(
                flash, sample, onset.light_delay, late_frames, self._recorder
            )
            if self.listener:
                delay = round(flash.trial.epoch_delay * self.listener.path.rate)
                self._epochs.expect(sample + delay, processed)
            else:
                yield processed
        if listener := self.listener:
            for chunk in chunks:
                for processed, epoch in self._epochs.push(listener.channels_of(chunk.microvolts)):
                    yield listener.complete(processed, epoch)


class Pipeline:
    """Reads the amplifier, and processes the submitted flashes. It implements `FlashProcessor`.

    In real time `step` runs on the signal thread, and the frame loop calls the rest.
    """

    def __init__(self, acquisition: Acquisition) -> None:
        self._acquisition = acquisition
        self._session: _Session | None = None
        self._processed: deque[ProcessedFlash] = deque()
        self._failure: Exception | None = None
        self._n_late = 0
        self._last_step_at: float | None = None
        self._next_sources: deque[Source] = deque()
        self.ended = False
        # While it is set, it is given each step's new samples and time, on the signal thread.
        self.tap: Callable[[Stream, list[Chunk], float], None] | None = None

    def exchange(self, source: Source) -> None:
        """End the session, and change to another source at the next step.

        Until then there is no signal.
        """
        self.end()
        self._next_sources.append(source)

    def begin(
        self, listener: Listener | None, recorder: Recorder | None, alignment: Alignment
    ) -> None:
        """Start a session that scores flashes, records them, or both, from the next sample on."""
        stream = self._acquisition.stream
        assert stream, "a session needs the amplifier's channels"
        self._session = _Session(stream, listener, recorder, alignment)

    def end(self) -> None:
        self._session = None

    def submit(self, flash: Flash, shown: float, n_late: int) -> None:
        if self._session:
            self._session.shown.append((flash, shown, n_late - self._n_late))
        self._n_late = n_late

    def signal(self, now: float) -> Signal:
        acquisition = self._acquisition
        stream = self._acquisition.stream
        if stream is None or self._next_sources:
            return Signal(fault=acquisition.fault)
        listener = self._session and self._session.listener
        monitor = listener.monitor if listener else None
        return Signal(
            acquisition.link(now),
            stream.info,
            stream.quality.verdicts,
            acquisition.fault,
            monitor.misfit if monitor else None,
            monitor.resemblance if monitor else None,
        )

    def is_alive(self, now: float) -> bool:
        """Whether the signal thread is still taking steps, for the watchdog."""
        return self._last_step_at is None or now - self._last_step_at < _LONGEST_STEP_SECONDS

    def take_processed(self) -> Iterator[ProcessedFlash]:
        if self._failure:
            raise self._failure
        while self._processed:
            yield self._processed.popleft()

    def step(self, now: float) -> None:
        self._last_step_at = now
        while self._next_sources:
            self._acquisition.exchange(self._next_sources[0])
            self._next_sources.popleft()
        try:
            chunks = self._acquisition.poll(now)
        except SourceEnded:
            chunks = []
            self.ended = True
        if (tap := self.tap) and chunks and (stream := self._acquisition.stream):
            tap(stream, chunks, now)
        if session := self._session:
            session.record_count()
            for processed in session.advance(chunks) if chunks else ():
                self._processed.append(processed)

    def _seconds_to_sleep(self) -> float:
        """How long the signal thread sleeps before its next step.

        Waking costs more than filtering does, so wake seldom, but on time for each score.
        """
        session = self._session
        if session is None or (due := session.due()) is None:
            return POLL_SECONDS
        wait = due - time.perf_counter()
        if wait < -POLL_SECONDS:  # the epoch is overdue, so the signal has stalled
            return POLL_SECONDS
        return min(POLL_SECONDS, wait) if wait > 0 else _EAGER_POLL_SECONDS

    @contextmanager
    def running(self) -> Iterator[None]:
        """Step on a thread, in real time."""
        sys.setswitchinterval(_SWITCH_SECONDS)
        stop = threading.Event()

        def work() -> None:
            try:
                while not stop.is_set():
                    self.step(time.perf_counter())
                    time.sleep(self._seconds_to_sleep())
            except Exception as error:  # raised again in the frame loop, not lost with the thread
                self._failure = error

        thread = threading.Thread(target=work, name="pipeline", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(timeout=5)
