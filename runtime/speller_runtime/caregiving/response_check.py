"""Asking for evidence that the patient can select keys.

A faded response, or closed eyes, gives the same scores as rest. Only a selection shows that a call
for help would get through.
"""

import math
from collections.abc import Callable

from speller_models.wording import Text
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.spelling.senses import Senses

_PAIR_SECONDS = 120.0  # one selection may be a stray one. Two within this time are evidence
_PATIENCE_SECONDS = 35.0  # for each selection. The reminder comes 20 s after that
_REFITTING_SECONDS = 60.0  # without EEG for this long, the cap is taken to have been off
_PASSED_SECONDS = 8.0  # for which the screen says so
_LONG_SECONDS = 3600.0  # without a selection, by day

NO_SELECTION = Text(
    "The patient has not yet selected two keys. Check the cap, and that they are awake and can "
    "see the keys."
)
_ASKING = Text(
    "Stay until the patient has selected “{first}” and then “{second}”, or any two keys.",
    first=NAMED["more"].label,
    second=NAMED["back"].label,
)
PASSED = Text("The speller understands the patient. They can call for help.")
_UNCHECKED = Text("The cap is unchecked until the patient selects two keys.")
_LONG = Text("The patient has selected nothing for an hour or more. Please look in on them.")


class ResponseCheck:
    """Knows whether the patient has selected keys since the cap was fitted, and how long ago.

    While it is `asking`, keys are cued, and if none is selected the room is reminded. At night it
    waits in silence instead, so that nobody is woken to prove that they could call.
    """

    def __init__(self, senses: Senses, remind: Callable[[str], None]) -> None:
        self._senses = senses
        self._remind = remind
        self.is_checked = True
        self.n_asks = 0  # each stands for a cap that may have been fitted anew
        self.keys_work = False  # on the latest frame, like the next three
        self._is_night = False
        self._is_silenced = False
        self._switch_works = False
        self._waited = 0.0  # seconds of working keys, since it asked or a key was selected
        self._passed_at = -math.inf
        self._selected_at = -math.inf
        self._watched_at: float | None = None
        self._seconds_without_eeg = 0.0
        self._seconds_by_day = 0.0  # since the patient last selected
        self._tells_of_long_time = False

    @property
    def asking(self) -> bool:
        return not (self.is_checked or self._is_night)

    @property
    def is_overdue(self) -> bool:
        return self.asking and self._waited > _PATIENCE_SECONDS

    @property
    def cap_is_off(self) -> bool:
        return self._seconds_without_eeg > _REFITTING_SECONDS

    @property
    def cues_keys(self) -> bool:
        """Whether to point keys out. With a silence or a switch, that ends once it is overdue."""
        may_give_up = self._is_silenced or self._switch_works
        return self.asking and not (self.cap_is_off or (self.is_overdue and may_give_up))

    @property
    def notice(self) -> str:
        """The line for the screen, if there is anything to say."""
        if not self.keys_work:
            return _LONG if self._tells_of_long_time and self._switch_works else ""
        if not self.is_checked:
            return _ASKING if self.cues_keys else _UNCHECKED
        if self._senses.now - self._passed_at < _PASSED_SECONDS:
            return PASSED
        return _LONG if self._tells_of_long_time else ""

    def ask(self) -> None:
        """Forget the evidence so far, and ask for more."""
        self.is_checked = False
        self.n_asks += 1
        self._selected_at = -math.inf
        self._waited = 0.0

    def note_selection(self, is_call: bool = False) -> bool:
        """Note a selection that the decoder was sure of. Return whether it is evidence."""
        now = self._senses.now
        is_evidence = is_call or now - self._selected_at < _PAIR_SECONDS
        self._selected_at = now
        self._waited = 0.0
        self.note_activity()
        if is_evidence:
            if not self.is_checked:
                self._passed_at = now
            self.is_checked = True
            self._seconds_without_eeg = 0.0
        return is_evidence

    def note_activity(self) -> None:
        """Note that the patient has selected something, by whatever means."""
        self._seconds_by_day = 0.0
        self._tells_of_long_time = False

    def watch(
        self, has_eeg: bool, keys_work: bool, night: bool, silenced: bool, switch_works: bool
    ) -> None:
        """Let a frame's time pass. `night` says whether the night screen is on."""
        now = self._senses.now
        seconds = now - (self._watched_at or now)
        self._watched_at = now
        self.keys_work = keys_work
        self._is_night = night
        self._is_silenced = silenced
        self._switch_works = switch_works

        was_off = self.cap_is_off
        self._seconds_without_eeg = 0.0 if has_eeg else self._seconds_without_eeg + seconds
        # Only once, so that two selections can still show that the cap was wrongly taken for off.
        if self.cap_is_off and not was_off:
            self.ask()
        if self._senses.presses:
            self._tells_of_long_time = False
        if night:
            self._waited = 0.0
            self._seconds_by_day = 0.0
            return
        if keys_work:
            self._waited += seconds
        if (switch_works or (keys_work and self.is_checked)) and not silenced:
            self._pass_day(seconds)

    def _pass_day(self, seconds: float) -> None:
        """Tell the room once, when the time without a selection grows long."""
        if self._seconds_by_day <= _LONG_SECONDS < self._seconds_by_day + seconds:
            self._tells_of_long_time = True
            self._remind(_LONG)
        self._seconds_by_day += seconds
