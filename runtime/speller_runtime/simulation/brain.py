"""A simulated amplifier, whose EEG responds to the screen. Only samples reach the decoder."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from speller_bridge import Chunk, StreamInfo
from speller_models.arrays import Floats
from speller_runtime.paradigms.paradigm import SPOKEN, TURNING
from speller_runtime.simulation.background import Background, reach
from speller_runtime.spelling.scene import Keyboard

CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
RATE = 250.0
_RESPONSE_SECONDS = 0.9
_LATENCY_JITTER = 0.02
_RECOVERY_SECONDS = 0.3
# Microvolts, latency and width in seconds, and the source's place and width on the scalp.
_Wave = tuple[float, float, float, tuple[float, float], float]
_VISUAL_WAVES: tuple[_Wave, ...] = (
    (1.5, 0.10, 0.02, (0.0, -1.0), 0.6),
    (-1.5, 0.16, 0.025, (0.0, -1.0), 0.6),
)
_TARGET_WAVES: tuple[_Wave, ...] = (
    (-4.4, 0.21, 0.03, (-0.55, -0.8), 0.4),
    (-4.4, 0.21, 0.03, (0.55, -0.8), 0.4),
    (8.8, 0.34, 0.06, (0.0, -0.3), 0.6),
    (-2.2, 0.55, 0.08, (0.0, 0.1), 0.7),
)
# For a spoken word. They are made up too: later and smaller, as the papers find.
_AUDITORY_WAVES: tuple[_Wave, ...] = (
    (-2.0, 0.11, 0.025, (0.0, 0.2), 0.7),
    (1.5, 0.19, 0.03, (0.0, 0.0), 0.7),
)
_SPOKEN_TARGET_WAVES: tuple[_Wave, ...] = (
    (-2.0, 0.25, 0.04, (0.0, 0.4), 0.6),
    (5.0, 0.45, 0.08, (0.0, -0.3), 0.6),
)
# A press's potentials, from this long before it: a slow negativity over the motor cortex, and then
# a positivity near the P300's place. They are made up, and as large as the response itself.
_MOVEMENT_LEAD = 0.4
_MOVEMENT_WAVES: tuple[_Wave, ...] = (
    (-5.0, 0.3, 0.1, (-0.2, 0.1), 0.6),
    (8.0, 0.55, 0.06, (0.0, -0.2), 0.6),
)


def refractory_gain(interval: float) -> float:
    """Martens' α: the share of a full response that follows the last target by `interval` s."""
    return 1 - math.exp(-interval / _RECOVERY_SECONDS)


class SimulatedBrain:
    """A `Source` of background EEG, with an evoked response added for each stimulus.

    Every stimulus evokes a visual response. An attended one adds an N200 and a P300, which
    `strength` scales.
    """

    def __init__(
        self,
        seed: int = 0,
        strength: float = 1.0,
        channels: Sequence[str] = CHANNELS,
        rate: float = RATE,
    ) -> None:
        self.strength = strength
        self._info = StreamInfo("The simulated amplifier", tuple(channels), rate)
        self._background = Background(channels, rate, seed)
        self._rng = np.random.default_rng([seed, 1])
        self._seen = self._response(_VISUAL_WAVES)
        self._attended = self._response(_TARGET_WAVES)
        self._heard = self._response(_AUDITORY_WAVES)
        self._heard_attended = self._response(_SPOKEN_TARGET_WAVES)
        self.listens = False  # the stimuli are sounds
        self._movement = self._response(_MOVEMENT_WAVES)
        self._presses: deque[float] = deque()
        self._stimuli: deque[tuple[float, bool, bool]] = deque()
        self._last_target = -math.inf
        self._start: float | None = None
        self._sent = 0
        self._unsent: Floats = np.empty((0, len(channels)))  # made, but not yet sent

    def see(self, scene: Keyboard, shown: float, wanted: int | None) -> None:
        """Respond to the stimulus that begins in this scene. `wanted` is the attended key."""
        self.listens = scene.stimulus == SPOKEN
        # Martens et al. found little or no refractory effect with a box that turns.
        self.perceive(shown, wanted in scene.lit, scene.stimulus not in TURNING)

    def perceive(self, time: float, attended: bool, refractory: bool = True) -> None:
        """A stimulus began at `time`. May be called from another thread than `read`."""
        self._stimuli.append((time, attended, refractory))

    def move(self, time: float) -> None:
        """The person will press a switch at `time`."""
        self._presses.append(time)

    def open(self) -> StreamInfo:
        return self._info

    def read(self, now: float) -> Chunk | None:
        if self._start is None:
            self._start = now
        while self._stimuli:
            self._respond(self._start, *self._stimuli.popleft())
        while self._presses:
            self._add(self._movement, self._presses.popleft() - _MOVEMENT_LEAD - self._start)
        n_due = int((now - self._start) * self._info.rate) + 1 - self._sent
        if n_due <= 0:
            return None
        self._make(n_due)
        due = self._unsent[:n_due]
        self._unsent = self._unsent[n_due:]
        self._sent += n_due
        return Chunk(due)

    def close(self) -> None:
        pass

    def _make(self, n_samples: int) -> None:
        while len(self._unsent) < n_samples:
            self._unsent = np.concatenate([self._unsent, self._background.next_block()])

    def _respond(self, start: float, time: float, attended: bool, refractory: bool) -> None:
        response = self._heard_attended if self.listens else self._attended
        self._add(self._heard if self.listens else self._seen, time - start)
        if attended:
            gain = refractory_gain(time - self._last_target) if refractory else 1.0
            gain *= self.strength * self._rng.lognormal(0, 0.2)
            self._add(gain * response, time - start + self._rng.normal(0, _LATENCY_JITTER))
            self._last_target = time

    def _add(self, response: Floats, seconds: float) -> None:
        row = round(seconds * self._info.rate) - self._sent
        response = response[max(0, -row) :]
        row = max(0, row)
        self._make(row + len(response))
        self._unsent[row : row + len(response)] += response

    def _response(self, waves: Sequence[_Wave]) -> Floats:
        seconds = np.arange(round(_RESPONSE_SECONDS * self._info.rate))[:, None] / self._info.rate
        response = np.zeros((len(seconds), len(self._info.channels)))
        for height, latency, width, place, spread in waves:
            shape = np.exp(-0.5 * ((seconds - latency) / width) ** 2)
            response += height * shape * reach(self._info.channels, place, spread)
        return response
