"""Choosing the patient's headphones by touch."""

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Flow
from speller_runtime.spelling.sounds import Sound

TITLE = Text("Headphones")
_CHOOSING_SECONDS = 300.0
_SAMPLE = (
    Sound(Text("This is the left ear."), 0, -1.0),
    Sound(Text("This is the right ear."), 1, 1.0),
)


def choose_headphones(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Play on each output in turn, until the caregiver hears it in the headphones.

    Return False for Back. The earlier output is then restored.
    """
    # Until they are chosen they count as a speaker, and a reminder would be loud in them.
    with state.reminders.silenced(_CHOOSING_SECONDS):
        return (yield from _try_outputs(state, dialogs))


def _try_outputs(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    headphones = state.edges.headphones
    before = state.settings.sound.headphones
    plug_in = Text("Plug in USB headphones, beside the room's speaker. Put them on yourself first.")
    question = Text("Do you hear it in the headphones, on the left and then on the right?")
    try:
        while (yield from dialogs.step(TITLE, plug_in, Text("Next"))):
            for output in sorted(headphones.outputs(), key=lambda each: each != before):
                state.try_headphones(output)
                chosen = 2
                while chosen == 2:
                    headphones.say(_SAMPLE)
                    buttons = Text("No"), Text("Play it again"), Text("I hear it")
                    chosen = yield from dialogs.step(TITLE, question, *buttons, invites=False)
                    headphones.stop()
                if chosen == 3:
                    state.change("sound", "headphones", output)
                if chosen != 1:
                    return bool(chosen)
            state.try_headphones(None)
            plug_in = Text(
                "No headphones were found. They need a USB plug of their own, and the room needs "
                "a speaker as well."
            )
        return False
    finally:
        state.try_headphones(None)
