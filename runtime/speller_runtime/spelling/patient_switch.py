"""The patient's switch: from its contact's changes to presses, holds and the pattern that calls."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Literal, NamedTuple

from speller_runtime.settings.sections import CallPattern

ANY_INPUT = "?"  # in place of the switch's name, while a caregiver is setting it up
HOLD_SECONDS = 3.0
# With three stray presses a minute, so many come by chance in so long about once in 5,000 hours.
N_CALLING_PRESSES = 8
CALLING_SECONDS = 12.0
_TREMOR_SECONDS = 0.25  # a contact that closes again sooner is still the same press
# Within one press, an open contact takes this many times its length off a hold. A tremor, which
# leaves the contact open for a good part of the time, then never adds up to one.
_OPEN_WEIGHT = 3.0
_RECOUNTING_SECONDS = 1.0  # tapping that is as fast as a tremor still counts once in this long
_MOST_ANSWERS_COUNTED = 2  # towards a call, of the presses that answered flashes
# So many presses for one key, within so long, may be the beginning of a call.
_N_SUSPECT_PRESSES = 4
_SUSPECT_SECONDS = 9.0
_NEXT_FRAME_SECONDS = 0.25  # at the latest, on a slow screen
_HELD_SECONDS = 0.5  # longer than an ordinary press
_STUCK_SECONDS = 15.0
_SETTLING_SECONDS = 0.5  # a contact that closes this soon after plugging in was closed already


class SwitchEvent(NamedTuple):
    """A change of the patient's switch. `found` names an input that was just pressed."""

    kind: Literal["closed", "opened", "plugged", "unplugged", "found"]
    time: float  # seconds, on the frames' clock
    name: str = ""


class PatientSwitch:
    """The state of the switch at one frame, and what it has done since the last.

    A press is an *answer* if keys were flashing for it. Typing takes many answers in a short
    time, so only a few of them count towards the pattern of repeated presses.
    """

    def __init__(self) -> None:
        self.pattern: CallPattern | None = None  # None while it must not call
        self.quiet_seconds = 2.0  # the longest gap of somebody who presses again and again
        self.answers_until = -math.inf
        self.is_plugged = False
        # These four are for the latest frame.
        self.presses: list[float] = []  # the time at which each began
        self.calls = False
        self.completes_pattern = (
            False  # the pattern is complete: a hold has ended, and so was no jam
        )
        self.found = ""

        self._now = 0.0
        self._plugged_at = -math.inf
        self._is_closed = False
        self._changed_at = -math.inf
        self._pressed_at = -math.inf
        self._hold = 0.0  # its seconds, up to the last change. Minus infinity if it cannot call
        self._answers: deque[float] = deque(maxlen=N_CALLING_PRESSES)
        self._unprompted: deque[float] = deque(maxlen=N_CALLING_PRESSES)
        self._counted_at = -math.inf
        self._called_at = -math.inf

    def update(self, now: float, events: Sequence[SwitchEvent]) -> None:
        self._now = now
        self.presses = []
        self.calls = False
        self.completes_pattern = False
        self.found = ""
        for event in events:
            self._take(event)
        if self._is_closed:
            self._call_if_held_for(self._hold + now - self._changed_at)

    @property
    def is_held(self) -> bool:
        """Whether the latest press has gone on for longer than an ordinary one."""
        is_pressed = self._is_closed or self._now - self._changed_at < _TREMOR_SECONDS
        lasted = (self._now if self._is_closed else self._changed_at) - self._pressed_at
        return is_pressed and lasted > _HELD_SECONDS

    @property
    def held_since(self) -> float:
        """When the latest press began, if that became a call's hold. Otherwise it is infinite."""
        is_a_call = self.pattern == "hold" and self._called_at > self._pressed_at
        return self._pressed_at if is_a_call else math.inf

    @property
    def is_closed(self) -> bool:
        return self._is_closed

    @property
    def is_stuck(self) -> bool:
        return self.is_held and self._now - self._pressed_at > _STUCK_SECONDS

    @property
    def is_usable(self) -> bool:
        return self.is_plugged and not self.is_stuck

    @property
    def may_be_calling(self) -> bool:
        """Whether the pattern may be under way: a hold, or presses that answered nothing."""
        is_recent = bool(self._unprompted) and self._now - self._unprompted[-1] < self.quiet_seconds
        return self.is_held or (is_recent and self._n_since(self._now - CALLING_SECONDS) > 1)

    @property
    def pauses_flashes(self) -> bool:
        """Whether a trial's flashes should wait: for the end of a hold, or of a run of presses.

        Somebody who is typing then stops pressing, and somebody who is calling goes on.
        """
        if self.pattern != "presses" or self._now - self._counted_at >= self.quiet_seconds:
            return self.is_held
        start = self._counted_at - _SUSPECT_SECONDS
        n_presses = sum(time > start for time in (*self._answers, *self._unprompted))
        return self.is_held or n_presses >= _N_SUSPECT_PRESSES

    def expect_answers(self, until: float | None = None) -> None:
        """Take presses for answers until that time. With none, call it every frame of a trial."""
        self.answers_until = self._now + _NEXT_FRAME_SECONDS if until is None else until

    def forget_answers(self, until: float) -> None:
        """The answers up to that time have proved to be typing, since they selected a key."""
        while self._answers and self._answers[0] <= until:
            self._answers.popleft()

    def _take(self, event: SwitchEvent) -> None:
        if event.kind == "found":
            self.found = event.name
        elif event.kind in ("plugged", "unplugged"):
            self.is_plugged = event.kind == "plugged"
            self._plugged_at = event.time
            self._is_closed = False
            self._changed_at = -math.inf
        elif event.kind == "closed" and self.is_plugged and not self._is_closed:
            self._close(event.time)
        elif event.kind == "opened" and self._is_closed:
            self._hold += event.time - self._changed_at
            self._call_if_held_for(self._hold)  # it may have ended during a slow frame
            self.completes_pattern = self._called_at > self._pressed_at and not self.is_stuck
            self._is_closed = False
            self._changed_at = event.time

    def _close(self, time: float) -> None:
        seconds_open = time - self._changed_at
        self._is_closed = True
        self._changed_at = time
        if seconds_open < _TREMOR_SECONDS:
            self._hold -= min(max(self._hold, 0.0), _OPEN_WEIGHT * seconds_open)
            if time - self._counted_at >= _RECOUNTING_SECONDS:
                self._count(time, self._unprompted)
            return
        self._pressed_at = time
        if time - self._plugged_at < _SETTLING_SECONDS:
            self._hold = -math.inf
            return
        self._hold = 0.0
        self.presses.append(time)
        self._count(time, self._answers if time < self.answers_until else self._unprompted)

    def _count(self, time: float, presses: deque[float]) -> None:
        presses.append(time)
        self._counted_at = time
        n_presses = self._n_since(max(time - CALLING_SECONDS, self._called_at))
        if self.pattern == "presses" and n_presses >= N_CALLING_PRESSES:
            self._called_at = time
            self.calls = True
            self.completes_pattern = True

    def _call_if_held_for(self, seconds: float) -> None:
        if self.pattern == "hold" and seconds >= HOLD_SECONDS:
            self._hold = -math.inf
            self._called_at = self._now
            self.calls = True

    def _n_since(self, start: float) -> int:
        """The number of presses since then that count towards a call."""
        n_answers = sum(time > start for time in self._answers)
        return min(n_answers, _MOST_ANSWERS_COUNTED) + sum(
            time > start for time in self._unprompted
        )
