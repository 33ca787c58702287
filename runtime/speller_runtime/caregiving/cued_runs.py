"""What calibrating and checking share: the patient copies keys, and cannot call meanwhile."""

import math
from typing import TypeVar, cast

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dismissed
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.copy_spelling import seconds_a_cue
from speller_runtime.spelling.scene import Flow, Notice, only_while

_Result = TypeVar("_Result")
_INTRODUCTION_SECONDS = 6.0
_SPARE_SECONDS = 120.0  # for the electrodes before, and the learning after


def minutes_for(state: DeviceState, n_cues: int, n_sequences: int) -> int:
    seconds = n_cues * seconds_a_cue(state.paradigm, n_sequences)
    return math.ceil((seconds + _SPARE_SECONDS) / 60)


def warning(minutes: int) -> str:
    return Text(
        "Stay with the patient. For up to {minutes} minutes they cannot call for help.",
        minutes=minutes,
    )


def introduce(state: DeviceState, title: str) -> Flow[None]:
    detail = Text("Attend to the key shown in yellow, and silently count each time that it shows.")
    state.edges.voice.say(detail)  # they may not be able to read it from where they look
    yield from state.presenter.hold(Notice(title, detail), _INTRODUCTION_SECONDS)


def stoppable(state: DeviceState, flow: Flow[_Result]) -> Flow[_Result]:
    """Any touch or key ends it, but for the digits of a count."""
    senses = state.senses
    senses.presses = ()  # the one that started it

    def undisturbed() -> bool:
        return all(isinstance(press, str) for press in senses.presses)

    result = yield from only_while(undisturbed, flow)
    if not undisturbed():
        raise Dismissed
    return cast(_Result, result)
