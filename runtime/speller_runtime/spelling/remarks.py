"""Which of the patient's spoken words the screen shows, and for how long."""

from collections.abc import Collection

from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import UNKNOWN_AGE, Clock
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Utterance
from speller_runtime.spelling.scene import Remark

_ANSWERED_SECONDS = 300.0  # for which whoever answered a call can still read its reason


class Remarks:
    """Keeps what is on show: a call with its reason, and the last thing said.

    Nothing that was said before a call is shown with it, since it would be taken for the reason.
    """

    def __init__(self, state: EditorState, clock: Clock) -> None:
        self._clock = clock
        self._call = state.call  # it may have been answered
        self._answered_at: float | None = None
        said = state.message.last_said
        shown = _is_since(said, state.call) if state.call else not state.message.draft.text
        self._said = said if shown else None

    def on_show(self) -> tuple[Remark, ...]:
        """The call, if there is one to show, and then what was said."""
        remarks = []
        if self._call and not self._call_has_expired():
            remarks.append(Remark("call", self._call.reason, self._clock.age_of(self._call.time)))
        if self._said:
            age = self._clock.age_of(self._said.time)
            # At a glance, "at least 2 min ago" would let last night's words pass for new.
            remarks.append(Remark("said", self._said.text, age if age.exact else UNKNOWN_AGE))
        return tuple(remarks)

    def show_said(self, said: Utterance | None) -> None:
        self._said = said

    def show_call(self, call: Call | None) -> None:
        """Show a new call by itself. With None, show nothing."""
        self._call = call
        self._answered_at = None
        self._said = None

    def note_answer(self) -> None:
        self._answered_at = self._clock.running_seconds

    def forget(self, texts: Collection[str]) -> None:
        """Stop showing texts that the patient has deleted."""
        if self._said and self._said.text in texts:
            self._said = None
        if self._call:
            self._call = self._call.without(texts)

    def _call_has_expired(self) -> bool:
        if self._answered_at is None:
            return False
        return self._clock.running_seconds - self._answered_at > _ANSWERED_SECONDS


def _is_since(said: Utterance | None, call: Call) -> bool:
    """Whether the words are known to have been said after the call began."""
    if not (said and said.time):
        return False
    return call.time is None or said.time.running_seconds > call.time.running_seconds
