"""Helpers for calibration and the accuracy check, during which the patient cannot call."""

import math
from typing import TypeVar, cast

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dismissed, patients_name
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.copy_spelling import seconds_a_cue
from speller_runtime.spelling.scene import Flow, Notice, only_while

_Result = TypeVar("_Result")
_INTRODUCTION_SECONDS = 6.0
_CAP_SECONDS = 300.0
_SPARE_SECONDS = 120.0  # for the electrode check before, and the training after


def minutes_for(state: DeviceState, n_cues: int, n_sequences: int) -> int:
    """The longest that a run of this many cues should take, in whole minutes."""
    seconds = n_cues * seconds_a_cue(state.paradigm, n_sequences)
    return math.ceil((seconds + _SPARE_SECONDS) / 60)


def warning(state: DeviceState, minutes: int) -> str:
    if state.reminders.switch.works:
        return Text(
            "Stay close by. For up to {minutes} minutes {name} can call only by switch.",
            name=patients_name(state),
            minutes=minutes,
        )
    return Text(
        "Stay close by. For up to {minutes} minutes {name} cannot call for help.",
        name=patients_name(state),
        minutes=minutes,
    )


def introduce(state: DeviceState, title: str) -> Flow[None]:
    """Show and speak the instructions for copy-spelling."""
    detail = Text("Attend to the key shown in yellow, and silently count each time that it shows.")
    if state.senses.by_ear:
        detail = Text("You will be told a word. Silently count each time that you hear it.")
    state.edges.voice.say(detail)  # they may not be able to read it from where they look
    yield from state.presenter.hold(Notice(title, detail), _INTRODUCTION_SECONDS)


def stoppable(state: DeviceState, flow: Flow[_Result]) -> Flow[_Result]:
    """Run `flow`, and raise Dismissed at any touch or key but the digits of a flash count.

    A call by the patient's switch stops it too. So does a long wait for the cap, if they have a
    switch, since no reminder would then fetch somebody to end it.
    """
    senses = state.senses
    senses.presses = ()  # discard the press that started the flow
    had_eeg_at = senses.now

    def undisturbed() -> bool:
        nonlocal had_eeg_at
        has_eeg = senses.streaming and not any(each.is_dead for each in senses.signal.verdicts)
        if has_eeg or state.presenter.is_presenting or not state.settings.switch.is_set_up:
            had_eeg_at = senses.now
        is_touched = not all(isinstance(press, str) for press in senses.presses)
        return not (is_touched or senses.switch.calls or senses.now - had_eeg_at > _CAP_SECONDS)

    result = yield from only_while(undisturbed, flow)
    if not undisturbed():
        raise Dismissed
    return cast(_Result, result)
