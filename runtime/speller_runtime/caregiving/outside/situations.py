"""Which situations at the bedside the phones should know of, in words."""

import math

from speller_models.wording import Text, with_label
from speller_runtime.caregiving.outside.alerts import AlertKind, Situation
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.spelling.clock import Clock, Timestamp
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.senses import Senses

_PRESENT_SECONDS = 60.0  # whoever touched the speller so lately hears the reminders for themselves
_MENDED_SECONDS = 60.0  # so that a signal which comes and goes does not ring a phone each time


class Situations:
    """Watches the call, the gentle request and the reminders of one patient."""

    def __init__(self, senses: Senses, reminders: Reminders, clock: Clock) -> None:
        self._senses = senses
        self._reminders = reminders
        self._clock = clock
        self._touched_at = -math.inf
        self._reminded_at = -math.inf
        self._cut_off_since: Timestamp | None = None

    def watch(self) -> None:
        """Call it every frame."""
        now = self._senses.now
        if self._senses.presses:
            self._touched_at = now
        if self._reminders.reminding:
            self._reminded_at = now
            if self._cut_off_since is None and now - self._touched_at > _PRESENT_SECONDS:
                self._cut_off_since = self._clock.now()
        elif self._reminders.silenced_minutes or now - self._reminded_at > _MENDED_SECONDS:
            self._cut_off_since = None

    def of(self, kind: AlertKind, editor: Editor, name: str) -> Situation | None:
        """The present situation of this kind, if there is one. `name` is the patient's."""
        call = editor.state.call
        if kind == "call" and call:
            # Words that the patient spelt out stay in the room, since they did not send them.
            reason = call.reason_among(editor.pages.fixed_sentences())
            return self._since(call.time, name, Text("CALLING FOR HELP"), reason)
        if kind == "request" and editor.request.is_waiting:
            return self._since(editor.request.time, name, Text("Come when you can"), "")
        if kind == "warning" and self._cut_off_since and not call:
            title = Text("The patient cannot call for help.")
            return self._since(self._cut_off_since, name, title, self._reminders.obstacle)
        return None

    def ending_of(self, kind: AlertKind, editor: Editor) -> str:
        """What to tell the phones when a situation of this kind has just ended."""
        if kind == "call":
            return Text("The call for help has been ended in the room.")
        if editor.calling:
            return Text("The patient is now calling for help.")
        if kind == "request":
            has_come = self._senses.now - self._touched_at < _PRESENT_SECONDS
            return Text("Somebody has come.") if has_come else Text("Nobody has come yet.")
        if self._reminders.silenced_minutes:
            return Text("The reminders have been silenced in the room.")
        return Text("The patient can call for help again.")

    def _since(self, time: Timestamp | None, name: str, title: str, detail: str) -> Situation:
        duration = self._clock.age_of(time).as_duration()
        duration = duration and Text("This has gone on {duration}.", duration=duration)
        return Situation(f"{name} {time}", titled(name, title), detail, duration)


def titled(name: str, title: str) -> str:
    """A notification's title, after the patient's name if they have one."""
    return with_label(name, title) if name else title
