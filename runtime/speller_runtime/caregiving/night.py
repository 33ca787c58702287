"""Ending the night screen when its time is up, and taking it up again after a power cut."""

from dataclasses import replace

from speller_runtime.caregiving.dialogs import NIGHT_SECONDS
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.editor_state import Night

_FITTED_SECONDS = 30.0  # of working keys. A cap that streams only noise is noticed sooner


class NightKeeper:
    """Keeps the saved night in step with the device, so that a restart wakes nobody.

    If the cap was off and the night silenced, a restart silences it again. That night ends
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
        if night and (self._seconds_left(night) <= 0 or self._morning_has_come()):
            state.keep_night(None)
        elif night and not self._is_resumed_without_cap:
            self._note_cap(night)
        if self._is_resumed_without_cap and not (state.night and reminders.silenced_minutes):
            self._is_resumed_without_cap = False
            reminders.silence(0)

    def _note_cap(self, night: Night) -> None:
        reminders = self._state.reminders
        is_silent_all_night = 60 * (reminders.silenced_minutes + 1) >= self._seconds_left(night)
        without_cap = reminders.response.cap_is_off and is_silent_all_night
        if without_cap != night.without_cap:
            self._state.keep_night(replace(night, without_cap=without_cap))

    def _resume(self, night: Night) -> None:
        self._state.reminders.allow_for_starting()
        if self._state.patient.adaptation.switch.was_proven:
            self._state.reminders.switch.note_proof(quietly=True)
        if night.without_cap:
            self._is_resumed_without_cap = True
            self._state.reminders.silence(self._seconds_left(night))

    def _seconds_left(self, night: Night) -> float:
        return NIGHT_SECONDS - 60 * self._state.clock.age_of(night.time).minutes

    def _morning_has_come(self) -> bool:
        """Whether somebody has fitted the cap, which was off when the power failed."""
        now = self._state.senses.now
        if not (self._is_resumed_without_cap and self._state.reminders.response.keys_work):
            self._keys_failed_at = now
        return now - self._keys_failed_at > _FITTED_SECONDS
