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
_QUIET_START_SECONDS = 36_000.0  # as long as a night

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
        self._is_checked = True
        self.asking = False
        self._quiet_until = -math.inf
        self._was_touched = self._keys_work = False
        self._waited = 0.0  # seconds of working keys, since it asked or a key was selected
        self._passed_at = self._selected_at = -math.inf
        self._watched_at: float | None = None
        self._seconds_without_eeg = 0.0
        self._seconds_by_day = 0.0  # since the patient last selected
        self._tells_of_long_time = False

    @property
    def is_overdue(self) -> bool:
        return self.asking and self._waited > _PATIENCE_SECONDS

    @property
    def started_quietly(self) -> bool:
        """Whether it started with the patient at rest, and nobody has come since."""
        return self._quiet_until > -math.inf

    @property
    def notice(self) -> str:
        """The line for the screen, if there is anything to say."""
        if not self._keys_work:
            return ""
        if not self._is_checked:
            return _ASKING if self.asking else _UNCHECKED
        if self._senses.now - self._passed_at < _PASSED_SECONDS:
            return PASSED
        return _LONG if self._tells_of_long_time else ""

    def ask(self) -> None:
        """Forget the evidence so far, and ask for more."""
        self._is_checked = False
        self.asking = True
        self._quiet_until = self._selected_at = -math.inf
        self._waited = 0.0

    def start_quietly(self) -> None:
        """Have no evidence, but ask for none: this may be a restart in the night."""
        self._is_checked = False
        self.asking = False
        self._quiet_until = math.inf  # until the first frame gives the time

    def note_selection(self, is_call: bool = False) -> bool:
        """Note a selection that the decoder was sure of. Return whether it is evidence."""
        now = self._senses.now
        is_evidence = is_call or now - self._selected_at < _PAIR_SECONDS
        self._selected_at = now
        self._waited = self._seconds_by_day = 0.0
        self._tells_of_long_time = False
        if is_evidence:
            if self.asking:
                self._passed_at = now
            self._is_checked = True
            self.asking = False
            self._seconds_without_eeg = 0.0
        return is_evidence

    def watch(self, has_eeg: bool, keys_work: bool, night: bool, silenced: bool) -> None:
        """Let a frame's time pass. `night` says whether the night screen is on."""
        now = self._senses.now
        seconds = now - (self._watched_at or now)
        self._watched_at = now
        self._quiet_until = min(self._quiet_until, now + _QUIET_START_SECONDS)
        self._was_touched = self._was_touched or bool(self._senses.presses)
        self._seconds_without_eeg = 0.0 if has_eeg else self._seconds_without_eeg + seconds
        if self._seconds_without_eeg > _REFITTING_SECONDS:
            self._is_checked = False
            self._quiet_until = self._selected_at = -math.inf
            self._waited = 0.0
        self._keys_work = keys_work
        if not keys_work:
            return
        # A touch counts only now, since whoever made it may have gone on to choose the night.
        if self._was_touched or now >= self._quiet_until:
            self._quiet_until = -math.inf
        if self._was_touched:
            self._was_touched = self._tells_of_long_time = False
        if not (self._is_checked or self.asking or night or self.started_quietly):
            self.ask()
        self._waited += seconds
        if night or self.started_quietly:
            self._seconds_by_day = 0.0
        elif self._is_checked and not silenced:
            self._pass_day(seconds)

    def _pass_day(self, seconds: float) -> None:
        """Tell the room once, when the time without a selection grows long."""
        if self._seconds_by_day <= _LONG_SECONDS < self._seconds_by_day + seconds:
            self._tells_of_long_time = True
            self._remind(_LONG)
        self._seconds_by_day += seconds
