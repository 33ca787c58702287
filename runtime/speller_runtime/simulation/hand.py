"""A simulated person's switch. The three levels of control are made up, and are nobody's data."""

import heapq
import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from speller_runtime.spelling.patient_switch import HOLD_SECONDS, SwitchEvent
from speller_runtime.spelling.scene import Keyboard, Scene

_FASTEST_REACTION = 0.15  # seconds
_PRESS_SECONDS = 0.15  # the median length of a press, stray or not
_PRESS_SPREAD = 0.4  # the σ of its logarithm


class SwitchControl(NamedTuple):
    """How well the simulated person presses."""

    reaction: float  # seconds
    spread: float  # its standard deviation
    p_miss: float
    strays_a_minute: float


CONTROLS = {
    "steady": SwitchControl(0.5, 0.1, 0.05, 0.5),
    "typical": SwitchControl(0.6, 0.2, 0.1, 1.0),
    "weak": SwitchControl(1.0, 0.4, 0.25, 3.0),
}


class SimulatedHand:
    """Presses when the wanted key lights, and now and then for no reason.

    `send` takes each event of the switch. `move` is told of each press in advance, with its time,
    so that a simulated brain can add the movement's EEG.
    """

    def __init__(
        self, control: SwitchControl, send: Callable[[SwitchEvent], None], seed: int = 0
    ) -> None:
        self.control = control
        self.answers = True  # whether they press for the flashes of their key
        self.n_presses = 0  # that they meant to make, and made
        self._send = send
        self.move: Callable[[float], None] = lambda time: None
        self._rng = Random(f"hand {seed}")
        self._due: list[tuple[float, int]] = []  # a heap of times: +1 presses, and −1 lets go
        self._n_down = 0  # presses can overlap, and then close the contact only once
        self._next_stray: float | None = None
        self._busy_until = -math.inf
        self._now = 0.0

    @property
    def is_busy(self) -> bool:
        """Whether a pattern of presses that they began has yet to end."""
        return self._now < self._busy_until

    def watch(self, scene: Scene, shown: float) -> None:
        """Send the events that are due. Call it every frame."""
        self._now = shown
        if self._next_stray is None:
            self._send(SwitchEvent("plugged", shown))
            self._next_stray = self._stray_after(shown + 1)
        while self._next_stray < shown + 1:  # a second ahead, for the EEG that precedes it
            self._press(self._next_stray)
            self._next_stray = self._stray_after(self._next_stray)
        while self._due and self._due[0][0] <= shown:
            time, change = heapq.heappop(self._due)
            self._n_down += change
            if self._n_down == max(change, 0):
                self._send(SwitchEvent("closed" if change > 0 else "opened", time))

    def see(self, scene: Keyboard, shown: float, wanted: int | None) -> None:
        """A stimulus began, while they wanted the key `wanted`, or none."""
        if self.answers and wanted in scene.lit:
            self._attempt(shown + self._reaction())

    def try_to_press(self) -> None:
        """Make one attempt of their own accord. It takes a reaction time, and may fail."""
        self._busy_until = self._now + self._reaction()
        self._attempt(self._busy_until)

    def try_to_hold(self) -> None:
        """The same, for a hold that lasts a second longer than a call needs."""
        self._busy_until = start = self._now + self._reaction()
        if self._attempt(start, HOLD_SECONDS + 1):
            self._busy_until = start + HOLD_SECONDS + 1

    def _attempt(self, time: float, seconds: float | None = None) -> bool:
        succeeds = self._rng.random() >= self.control.p_miss
        if succeeds:
            self.n_presses += 1
            self._press(time, seconds)
        return succeeds

    def _press(self, time: float, seconds: float | None = None) -> None:
        seconds = seconds or _PRESS_SECONDS * self._rng.lognormvariate(0, _PRESS_SPREAD)
        heapq.heappush(self._due, (time, 1))
        heapq.heappush(self._due, (time + seconds, -1))
        self.move(time)

    def _reaction(self) -> float:
        control = self.control
        return max(_FASTEST_REACTION, self._rng.gauss(control.reaction, control.spread))

    def _stray_after(self, time: float) -> float:
        rate = self.control.strays_a_minute / 60
        return time + self._rng.expovariate(rate) if rate else math.inf
