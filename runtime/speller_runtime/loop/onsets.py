"""Finding each flash's onset sample from the time at which its frame was presented."""

from collections import deque
from statistics import median
from typing import NamedTuple

from speller_bridge import Chunk
from speller_bridge.acquisition import Stream
from speller_bridge.photodiode import Photodiode
from speller_models import Model
from speller_runtime.paradigms.paradigm import SPOKEN, Paradigm

_UNKNOWN_DELAY = (-0.04, 0.25)  # where to look for the light, in seconds after the frame
_TOLERANCE = 0.035  # around a known delay: two frames, and under half the shortest SOA


class Alignment(NamedTuple):
    """How onsets are corrected for the display's delay: by a stored value, or a photodiode."""

    delay: float | None = None  # the display's, in seconds; None if it was never measured
    photodiode: bool = False

    def for_paradigm(self, paradigm: Paradigm) -> "Alignment":
        """A sound's onset comes from the sound card, and needs no correction."""
        return Alignment(0.0) if paradigm.stimulus == SPOKEN else self

    def for_model(self, model: Model | None) -> "Alignment":
        """The alignment to use with this model, so that onsets mean what they did in training."""
        if model is None:
            return self
        # It was trained on uncorrected onsets, so it has learnt the delay as part of the response.
        if model.display_delay is None:
            return Alignment()
        return self._replace(delay=model.display_delay) if self.delay is None else self


class Onset(NamedTuple):
    """The sample at which a flash appeared, counted from the start of the stream."""

    sample: int
    light_delay: float | None  # seconds from the frame to the photodiode's edge, if one was seen


class OnsetLocator:
    """Turns the times of presented frames into onset samples.

    With a photodiode, the onset is its rising edge. Without an edge, it is the frame's time plus
    the median of the recent delays, or else plus the stored delay.
    """

    def __init__(self, stream: Stream, alignment: Alignment, first_sample: int) -> None:
        self._timeline = stream.timeline
        self._stored_delay = alignment.delay
        self._photodiode = (
            Photodiode(stream.info.rate, first_sample) if alignment.photodiode else None
        )
        self._recent_delays: deque[float] = deque(maxlen=15)
        self._last_edge = -1

    def add(self, chunk: Chunk) -> None:
        if self._photodiode:
            self._photodiode.add(chunk)

    def locate(self, shown: float) -> Onset | None:
        """The onset of the frame presented at `shown`, or None until enough samples have come."""
        clock = self._timeline.clock
        delay = median(self._recent_delays) if self._recent_delays else self._stored_delay
        expected = round(clock.sample_at(shown + (delay or 0.0)))
        if self._photodiode is None:
            return Onset(expected, None) if expected < self._timeline.n_samples else None
        span = _UNKNOWN_DELAY if delay is None else (delay - _TOLERANCE, delay + _TOLERANCE)
        first, last = (round(clock.sample_at(shown + limit)) for limit in span)
        if not self._photodiode.has_passed(last):
            return None
        edge = self._photodiode.rising_edge(max(first, self._last_edge + 1), last)
        if edge is None:
            return Onset(expected, None)
        self._last_edge = edge
        self._recent_delays.append(clock.time_of(edge) - shown)
        return Onset(edge, self._recent_delays[-1])
