"""Pressing a selected key in the editor, with the chance to cancel it by the patient's switch."""

from collections.abc import Callable, Sequence

from speller_runtime.paradigms.layout import Key
from speller_runtime.spelling import pace
from speller_runtime.spelling.editor import Editor, Snapshot, can_be_taken_back
from speller_runtime.spelling.effects import Effect
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.switch_input import SwitchInput
from speller_runtime.spelling.trial import Trial


class KeyAcceptor:
    """Presses each selected key, and takes it back if the switch says so.

    A key that only edits is pressed at once. One that speaks or erases cannot be taken back, so
    where it may be cancelled it is pressed only after that chance has passed.
    """

    def __init__(
        self,
        editor: Editor,
        carry_out: Callable[[Sequence[Effect]], None],
        switch: SwitchInput | None,
    ) -> None:
        self._editor = editor
        self._carry_out = carry_out
        self._switch = switch
        self._before_last_key: Snapshot | None = None  # while that key may yet be taken back
        self._waiting: tuple[Key, float] | None = None  # with the reading time after it
        self.may_be_cancelled = False  # the latest key

    def accept(self, trial: Trial, tells_pace: bool, cued: bool) -> None:
        """Press the trial's key, or have it wait for `offer_to_cancel`."""
        key = trial.selected
        assert key
        reading_seconds = self._editor.state.pacing.reading_seconds
        if tells_pace:
            reading_seconds = _pace_after(trial, reading_seconds)
        self.may_be_cancelled = not (cued or trial.is_confirmation) and self._is_cancellable(key)
        waits = self.may_be_cancelled and not can_be_taken_back(key)
        self._waiting = (key, reading_seconds) if waits else None
        self._before_last_key = None
        if not waits:
            self._press(key, reading_seconds)

    def offer_to_cancel(self, feedback: Keyboard) -> Flow[bool]:
        """Show the latest key while it may be cancelled. Return whether it was."""
        assert self._switch
        cancelled = yield from self._switch.offer_to_cancel(feedback)
        if cancelled:
            self.take_back()
        elif self._waiting:
            self._press(*self._waiting)
        self.keep()
        return cancelled

    def take_back(self) -> bool:
        """Undo the latest key if that is still possible, and return whether it was."""
        before = self._before_last_key
        self.keep()
        if before:
            self._carry_out(self._editor.take_back(before))
        return before is not None

    def keep(self) -> None:
        """The latest key can no longer be taken back."""
        self._before_last_key = None
        self._waiting = None

    def _is_cancellable(self, key: Key) -> bool:
        """With a switch to undo, any key is. With one that types, a key that delete cannot undo."""
        switch = self._switch
        if switch is None:
            return False
        return switch.use == "undo" or (switch.types and not can_be_taken_back(key))

    def _press(self, key: Key, reading_seconds: float) -> None:
        editor = self._editor
        switch = self._switch
        # The press that selects a key may go on to be a call's hold, and is then no selection.
        if switch and (switch.use == "undo" or (switch.types and not editor.calling)):
            self._before_last_key = editor.snapshot() if can_be_taken_back(key) else None
        self._carry_out(editor.press(key, reading_seconds))


def _pace_after(trial: Trial, before: float) -> float:
    decision = trial.decision
    if decision is None or not (trial.may_start_late and decision.posterior.n_flashes):
        return before
    assert decision.selected is not None
    return pace.adjusted(before, decision.posterior.p_began_late(decision.selected))
