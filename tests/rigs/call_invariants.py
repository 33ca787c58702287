"""The property test's invariants on calls for help, and on telling the room that none can be made.

They judge from outside the product's `Reminders`: by the faults that the test has injected, the
chimes that the room hears and what the screen shows.
"""

import math

from speller_runtime.spelling.scene import Keyboard
from tests.rigs.observed_ward import PatientChosen, Selected

MINUTE = 60.0
HOUR = 3600.0
_ATTENTION_SECONDS = 10.0  # from the last attended flash of a key to its selection, at most
_ALARM_SECONDS = 0.3  # for the alarm to follow the call
_RELAY_SECONDS = 11.0  # for a mended relay to be set again
_SETTLING_SECONDS = 20.0  # of EEG, from which the product tells that the cap is back on
_UNSHOWN_SECONDS = 15.0  # keys that come back are believed until their first scores say otherwise
_UNCOMPARED_SECONDS = 35.0  # and a cap that is off, until their EEG has first been compared
_LONGEST_GAP_SECONDS = 75.0  # between two chimes, if keys have come back meanwhile


class CallInvariants:
    """Checks each frame of one `ObservedWard`. `call_level` is the relay pin's during a call."""

    def __init__(self, ward, call_level):
        self._ward = ward
        self._call_level = call_level
        self.keys_work = False  # on the latest frame
        self.silence_seen_at = -math.inf
        self._silence_ends = -math.inf
        self._had_keys_at = ward.now
        self._lacked_flashes_at = ward.now
        self._cut_off_shown_at = -math.inf
        self._had_eeg_at = ward.now
        self._cap_was_off_at = -math.inf
        self._owes_selection = True
        self._seconds_owed = 0.0  # of working keys, unbroken
        self._selected_at = ward.now
        self._seconds_by_day = 0.0  # of working keys, since the last selection
        self._calling = ward.calling
        self._call_changed_at = ward.now
        self._relay_broken_at = ward.now

    def allow_silence(self, seconds):
        """Note that a caregiver may just have silenced the reminders for this long."""
        self._silence_ends = max(self._silence_ends, self._ward.now + seconds + 1)

    def room_was_told(self, since):
        return self._ward.ears.chimes[-1:] > [since]

    def check(self, scene, events):
        ward = self._ward
        headset = ward.headset
        has_eeg = headset.plugged and not headset.cap_is_off
        is_usable = has_eeg and len(headset.dead) < 3 and headset.losing < 0.5
        shows_keys = isinstance(scene, Keyboard) and not scene.line.marked and not ward.dark
        self.keys_work = is_usable and shows_keys
        if not (shows_keys and headset.plugged):
            self._lacked_flashes_at = ward.now
        for event in events:
            self._take(event)
        self._check_silence()
        self._check_room_is_told_of_faults(scene)
        self._check_room_is_told_of_no_selection(has_eeg)
        self._check_alarm_and_relay()

    def _take(self, event):
        now = self._ward.now
        if isinstance(event, PatientChosen):
            self._owes_selection = True
            self._seconds_owed = 0.0
        if isinstance(event, Selected):
            self._owes_selection = False
            self._selected_at = now
            self._seconds_by_day = 0.0
            attended_at = self._ward.headset.attended_at.get(event.key.name, -math.inf)
            is_wanted = now - attended_at < _ATTENTION_SECONDS
            assert is_wanted or not event.starts_call, f"Nobody wanted the call by {event.key}"
            assert is_wanted or not event.stops_call, "Nobody wanted to stop the call"

    def _check_silence(self):
        ward = self._ward
        if ward.overlay.silenced_minutes:
            assert ward.now < self._silence_ends, "Silenced for longer than anybody chose"
            self.silence_seen_at = ward.now

    def _check_room_is_told_of_faults(self, scene):
        """After a minute without working keys, there is a chime in every minute."""
        ward = self._ward
        now = ward.now
        if ward.overlay.cut_off:
            self._cut_off_shown_at = now
        if self.keys_work or ward.overlay.silenced_minutes or ward.calling:
            self._had_keys_at = now
        elif now - self._had_keys_at > MINUTE and not ward.state.shutting_down:
            keys_are_new = 0 < now - self._lacked_flashes_at < _UNCOMPARED_SECONDS
            may_be_believed = keys_are_new and ward.headset.cap_is_off
            gap = _LONGEST_GAP_SECONDS if may_be_believed else MINUTE
            assert self.room_was_told(now - gap), f"Nobody was told at {describe(scene)}"
            is_shown = now - self._cut_off_shown_at < _UNSHOWN_SECONDS
            assert is_shown or may_be_believed, f"The screen does not show it at {describe(scene)}"

    def _check_room_is_told_of_no_selection(self, has_eeg):
        """A faded response looks like rest, so only the lack of selections can show it.

        By day that is told within a minute of a start, a fitting or a change of patient, and
        otherwise once, after an hour.
        """
        ward = self._ward
        now = ward.now
        overlay = ward.overlay
        if has_eeg:
            self._had_eeg_at = now
        elif now - self._had_eeg_at > 2 * MINUTE:  # one to notice it, and one that it may last
            self._owes_selection = True
        if ward.headset.cap_is_off:
            self._cap_was_off_at = now
        has_settled = now - self._cap_was_off_at > _SETTLING_SECONDS
        counts = self.keys_work and has_settled and not (overlay.silenced_minutes or ward.calling)
        is_owed = counts and self._owes_selection and not overlay.night
        self._seconds_owed = self._seconds_owed + ward.frame_seconds if is_owed else 0.0
        if self._seconds_owed > MINUTE:
            assert self.room_was_told(now - MINUTE), "Nobody was told that the cap is unchecked"

        if overlay.night:
            self._seconds_by_day = 0.0
        elif counts:
            self._seconds_by_day += ward.frame_seconds
        if self._seconds_by_day > HOUR + MINUTE:
            was_told = self.room_was_told(self._selected_at)
            assert was_told, "Nobody was told of an hour without a selection"

    def _check_alarm_and_relay(self):
        ward = self._ward
        now = ward.now
        if ward.calling != self._calling:
            self._calling = ward.calling
            self._call_changed_at = now
        if "relay" in ward.hung | ward.failing:
            self._relay_broken_at = now
        if now - self._call_changed_at > _ALARM_SECONDS:
            assert ward.ears.alarm == ward.overlay.calling == ward.calling
            if now - self._relay_broken_at > _RELAY_SECONDS:
                assert (ward.pin == self._call_level) == ward.calling


def describe(scene):
    """A scene in a few words, for the message of a failure."""
    if isinstance(scene, Keyboard):
        return f"the page {scene.layout.name!r}"
    return getattr(scene, "title", "the electrode check")
