"""Ending the night screen when its time is up, and taking it up again after a power cut."""

from dataclasses import replace

from speller_runtime.caregiving.dialogs import NIGHT_SECONDS
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.editor_state import Night

_FITTED_SECONDS = 30.0  # of working keys. A cap that streams only noise is noticed sooner


class NightKeeper:
    """Keeps the saved night in step with the device, so that a restart wakes nobody.

    If the cap was off and the reminders silenced, a restart silences them again. That night ends
    once the cap is fitted, since the device may have been switched off until the morning.
    """

    def __init__(self, state: DeviceState) -> None:
        self._state = state
        self._has_begun = False
        self._is_resumed_without_cap = False
        self._keys_failed_at = 0.0

    def tend(self) -> None:
        """Call it every frame."""
        state = self._state
        night = state.night
        reminders = state.reminders
        if night and not self._has_begun:
            self._resume(night)
        self._has_begun = True
        if not (night and reminders.silenced_minutes):
            self._is_resumed_without_cap = False
        if night is None:
            return
        if self._seconds_left(night) <= 0:
            state.keep_night(None)
        elif not self._is_resumed_without_cap:
            without_cap = reminders.response.cap_is_off and reminders.silenced_minutes > 0
            if without_cap != night.without_cap:
                state.keep_night(replace(night, without_cap=without_cap))
        elif self._cap_is_fitted():
            state.keep_night(None)
            reminders.silence(0)

    def _resume(self, night: Night) -> None:
        self._state.reminders.allow_for_starting()
        if night.without_cap:
            self._is_resumed_without_cap = True
            self._state.reminders.silence(self._seconds_left(night))

    def _seconds_left(self, night: Night) -> float:
        return NIGHT_SECONDS - 60 * self._state.clock.age_of(night.time).minutes

    def _cap_is_fitted(self) -> bool:
        now = self._state.senses.now
        if not self._state.reminders.response.keys_work:
            self._keys_failed_at = now
        return now - self._keys_failed_at > _FITTED_SECONDS
