"""Which situations at the bedside the phones should know of, in words."""

import math

from speller_models.wording import Text, with_label
from speller_runtime.caregiving.outside.alerts import AlertKind, Situation
from speller_runtime.caregiving.reminders import CANNOT_CALL, Reminders
from speller_runtime.spelling.clock import Clock, Timestamp
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.senses import Senses

# Not "the patient can call", which would stay on the phone after it had ceased to be true.
WORKS_AGAIN = Text("The speller is working again.")
_PRESENT_SECONDS = 60.0  # whoever touched the speller so lately hears the reminders for themselves
_WORKING_SECONDS = 30.0  # of being able to call, before the phones are told so
_MENDED_SECONDS = 300.0  # without a reminder. A fault that comes and goes is then one alert


class Situations:
    """Watches the call, the gentle request and the reminders of one patient."""

    def __init__(self, senses: Senses, reminders: Reminders, clock: Clock) -> None:
        self._senses = senses
        self._reminders = reminders
        self._clock = clock
        self._touched_at = self._reminded_at = -math.inf
        self._cut_off_since: Timestamp | None = None

    @property
    def can_call(self) -> bool:
        return self._reminders.seconds_able_to_call > _WORKING_SECONDS

    def watch(self, is_relied_on: bool, calling: bool) -> None:
        """Call it every frame."""
        reminders = self._reminders
        if self._senses.presses:
            self._touched_at = self._senses.now
        if reminders.reminding:
            self._reminded_at = self._senses.now
        is_long_ago = self._senses.now - self._reminded_at > _MENDED_SECONDS
        is_mended = self.can_call and (is_long_ago or self._is_somebody_there())
        if is_mended or calling or reminders.silenced_minutes or not is_relied_on:
            self._cut_off_since = None
        elif reminders.reminding and not (self._cut_off_since or self._is_somebody_there()):
            self._cut_off_since = self._clock.now()

    def of(self, kind: AlertKind, editor: Editor, name: str) -> Situation | None:
        """The present situation of this kind, if there is one. `name` is the patient's."""
        call = editor.state.call
        if kind == "call" and call:
            # Words that the patient spelt out stay in the room, since they did not send them.
            reason = call.reason_among(editor.pages.fixed_sentences())
            return self._since(call.time, name, Text("CALLING FOR HELP"), reason)
        if kind == "request" and editor.request.is_waiting:
            return self._since(editor.request.time, name, Text("Come when you can"), "")
        if kind == "warning" and self._cut_off_since:
            reminders = self._reminders
            situation = self._since(self._cut_off_since, name, CANNOT_CALL, reminders.obstacle)
            return situation._replace(is_present=reminders.reminding)
        return None

    def ending_of(self, kind: AlertKind, editor: Editor) -> str:
        """What to tell the phones when a situation of this kind has just ended, if anything."""
        if kind == "call":
            return Text("The call for help has been ended in the room.")
        if editor.calling:
            return ""
        if kind == "request":  # one that has merely stopped chiming still holds
            return Text("Somebody has come.") if self._is_somebody_there() else ""
        if self._reminders.silenced_minutes:
            return Text("The reminders have been silenced in the room.")
        return WORKS_AGAIN if self.can_call else ""

    def _is_somebody_there(self) -> bool:
        return self._senses.now - self._touched_at < _PRESENT_SECONDS

    def _since(self, time: Timestamp | None, name: str, title: str, detail: str) -> Situation:
        duration = self._clock.age_of(time).as_duration()
        duration = duration and Text("This has gone on {duration}.", duration=duration)
        return Situation(f"{name} {time}", titled(name, title), detail, duration)


def titled(name: str, title: str) -> str:
    """A notification's title, after the patient's name if they have one."""
    return with_label(name, title) if name else title
