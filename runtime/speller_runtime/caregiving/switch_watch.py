"""Judging whether the patient could call for help with their switch.

A switch that has slipped out of reach gives no presses, just as one that is not needed. So it is
relied on only for a day after the patient has shown that they can work it.
"""

import math
from collections.abc import Callable

from speller_models.decoding.presses.statistics import PressStatistics
from speller_models.wording import Text
from speller_runtime.caregiving.response_check import PASSED
from speller_runtime.spelling.senses import Senses

_PROOF_SECONDS = 86_400.0
# Presses must be this much likelier as answers than as strays, over selections close together.
_PROVING_LOG_RATIO = 9.0
_CLOSE_SECONDS = 120.0
_PATIENCE_SECONDS = 35.0  # for that proof. The reminder comes 20 s later
_REPLUGGING_SECONDS = 5.0  # a switch that is back sooner is not worth a chime
_PASSED_SECONDS = 8.0
_MOST_MISSED = {"hold": 0.5, "presses": 0.4}  # the share of presses, by the pattern that calls
_LEAST_PRESSES_A_SECOND = 0.55  # for the pattern of repeated presses to succeed within a minute

UNPLUGGED = Text("The patient's switch is unplugged. Plug it in again.")
STUCK = Text("The patient's switch is stuck. Free it, and put it back in its place.")
WEAK = Text("Too many presses are missed. Move the switch, then choose Patient, Switch, Practise.")
SLOW = Text("The presses may be too slow to call. Choose Patient, Switch, Try a call.")
UNCHECKED = Text("Stay until the patient has typed or called with the switch.")


class SwitchWatch:
    """Follows the switch, and says what would keep the patient from calling with it."""

    def __init__(self, senses: Senses, remind: Callable[[str], None]) -> None:
        self._senses = senses
        self._remind = remind
        self.statistics: PressStatistics | None = None  # None if the patient has no switch
        self.types = False  # whether its presses help to select keys
        self._watched_at: float | None = None
        self._seconds_unplugged = 0.0
        self._told_fault = ""
        self.forget()

    def forget(self) -> None:
        """Forget that the patient has shown that they can work the switch."""
        self.is_proven = False
        self._proven_at = -math.inf
        self._passed_at = -math.inf
        self._called_at = -math.inf
        self._selected_at = -math.inf
        self._log_ratio = 0.0
        self._waited = 0.0

    @property
    def fault(self) -> str:
        """What is wrong with the switch itself, if anything."""
        if self.statistics is None:
            return ""
        if self._seconds_unplugged > _REPLUGGING_SECONDS:
            return UNPLUGGED
        return STUCK if self._senses.switch.is_stuck else ""

    @property
    def weakness(self) -> str:
        """Why the patient's pressing is too weak to call with, if it is."""
        statistics = self.statistics
        if statistics is None:
            return ""
        if statistics.p_miss > _MOST_MISSED[self._senses.switch.pattern or "hold"]:
            return WEAK
        # Somebody who is slow to react may still tap quickly, and shows that by calling.
        has_called = self._senses.now - self._called_at < _PROOF_SECONDS
        is_slow = (1 - statistics.p_miss) / statistics.reaction < _LEAST_PRESSES_A_SECOND
        needs_speed = self._senses.switch.pattern == "presses" and not has_called
        return SLOW if needs_speed and is_slow else ""

    @property
    def obstacle(self) -> str:
        """Why a patient who has a switch cannot be taken to call with it, if there is a reason."""
        is_overdue = self._waited > _PATIENCE_SECONDS
        return self.fault or self.weakness or (UNCHECKED if is_overdue else "")

    @property
    def works(self) -> bool:
        return self.statistics is not None and not self.obstacle

    def notice(self, is_needed: bool) -> str:
        """The line for the screen. That it is unchecked is said only while it `is_needed`."""
        if self.statistics is None:
            return ""
        if self.fault or self.weakness:
            return self.obstacle
        if not self.is_proven:
            return UNCHECKED if is_needed else ""
        return PASSED if self._senses.now - self._passed_at < _PASSED_SECONDS else ""

    def note_selection(self, log_ratio: float) -> None:
        """Note a selection, with the evidence that its presses were no stray ones."""
        now = self._senses.now
        earlier = self._log_ratio if now - self._selected_at < _CLOSE_SECONDS else 0.0
        self._log_ratio = min(_PROVING_LOG_RATIO, max(0.0, earlier + log_ratio))
        self._selected_at = now
        if self._log_ratio >= _PROVING_LOG_RATIO:
            self.note_proof()
            self._log_ratio = 0.0

    def note_proof(self, quietly: bool = False) -> None:
        now = self._senses.now
        if not (self.is_proven or quietly):
            self._passed_at = now
        self.is_proven = True
        self._proven_at = now
        self._waited = 0.0

    def watch(self, night: bool, may_chime: bool) -> None:
        """Let a frame's time pass. A fault is told once, as soon as it `may_chime`."""
        now = self._senses.now
        switch = self._senses.switch
        seconds = now - (self._watched_at or now)
        self._watched_at = now
        if self.statistics is None:
            return
        # It runs down and is not reset, so that a plug which keeps coming loose is told too.
        self._seconds_unplugged += -seconds if switch.is_plugged else seconds
        self._seconds_unplugged = min(max(0.0, self._seconds_unplugged), _REPLUGGING_SECONDS + 1)
        if switch.calls and switch.pattern == "presses":
            self._called_at = now
        # A switch that jams shut calls too, so a hold proves nothing until it ends.
        if switch.completes_pattern:
            self.note_proof(quietly=True)
        if not night and now - self._proven_at > _PROOF_SECONDS:  # nobody is woken to renew it
            self.is_proven = False
            self._waited += seconds
        elif not self.is_proven:
            self._waited += seconds
        if self.fault != self._told_fault and (may_chime or not self.fault):
            self._told_fault = self.fault
            if self.fault:
                self._remind(self.fault)
