"""Telling a patient who chooses by ear that the words have stopped, and whether they can call."""

import math

from speller_models.wording import Text
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Keyboard, Scene
from speller_runtime.spelling.sounds import Sound
from speller_runtime.spelling.status_line import CAN_CALL_BY_SWITCH

_STOPPED_SECONDS = 15.0  # a caregiver's question takes less
_STOPPED = Text("The words have stopped for now.")
_CANNOT_CALL = Text("You cannot call for help until they start again.")


class StopAnnouncer:
    """Speaks once in each stop: a menu, a pause or a fault."""

    def __init__(self, state: DeviceState) -> None:
        self._state = state
        self._due_at = math.inf

    def watch(self, scene: Scene) -> None:
        """Call it every frame."""
        senses = self._state.senses
        if not senses.by_ear:
            self._due_at = math.inf
        elif isinstance(scene, Keyboard):
            self._due_at = senses.now + _STOPPED_SECONDS
        elif senses.now > self._due_at:
            self._due_at = math.inf
            calling = CAN_CALL_BY_SWITCH if self._state.reminders.switch.works else _CANNOT_CALL
            senses.headphones.say([Sound(_STOPPED), Sound(calling)])
