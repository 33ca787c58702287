"""Telling the patient and the room that somebody is coming, or that a phone will not ring."""

import math

from speller_models.wording import Text
from speller_runtime.caregiving.edges import Alarm
from speller_runtime.caregiving.outside.alerts import Answer
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.news import COMING, PASSING_SECONDS, News

_LINK = "link"  # the topic of whether the phones will ring
_RINGS_AGAIN = Text("The phone will ring again.")
_REPEAT_SECONDS = 3600.0  # of the warning in the room
_IN_ALARM_SECONDS = 20.0  # for which words take the place of a call's own: a few rounds


class PhoneAnnouncer:
    """`in_alarm` is what the alarm should say for the moment, if not the call's reason."""

    def __init__(self, alarm: Alarm) -> None:
        self._alarm = alarm
        self._answer: Answer | None = None
        self._warning = ""
        self._warning_due_at = -math.inf
        self._was_summoning = False, False
        self._in_alarm_until = -math.inf
        self.in_alarm = ""

    def tend(
        self, now: float, editor: Editor, answer: Answer | None, warning: str, is_silenced: bool
    ) -> None:
        """Call it every frame. A warning that falls in a quiet time is given when that ends."""
        if not editor.calling or now > self._in_alarm_until:
            self.in_alarm = ""
        summoning = editor.calling, editor.request.is_waiting
        has_begun = any(summoning) and summoning != self._was_summoning
        self._was_summoning = summoning
        if warning != self._warning or (warning and has_begun):
            self._warning = warning
            self._warning_due_at = now
            mended = News(_RINGS_AGAIN, _LINK, PASSING_SECONDS)
            editor.news.add(News(warning, _LINK) if warning else mended)
            self.in_alarm = ""
        is_quiet = (is_silenced or editor.state.pacing.night) and not any(summoning)
        if warning and now >= self._warning_due_at and not is_quiet:
            self._warning_due_at = now + _REPEAT_SECONDS
            self._tell_the_room(now, warning, editor)
        if answer != self._answer:
            self._answer = answer
            editor.news.withdraw(COMING)
            if answer:
                editor.news.add(News(answer.in_words, COMING, PASSING_SECONDS))
                self._tell_the_room(now, answer.in_words, editor)

    def forget_warning(self, editor: Editor) -> None:
        """The contacts have changed, so that its ending would not mean that a phone will ring."""
        self._warning = ""
        editor.news.withdraw(_LINK)

    def _tell_the_room(self, now: float, words: str, editor: Editor) -> None:
        """In a call the words go between the alarm's rounds, which would drown them otherwise."""
        if editor.calling:
            self.in_alarm = words
            self._in_alarm_until = now + _IN_ALARM_SECONDS
        else:
            self._alarm.remind(words)
