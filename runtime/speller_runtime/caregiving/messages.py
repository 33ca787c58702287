"""Showing the caregiver the patient's messages, in full."""

from contextlib import ExitStack

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.message import Utterance, in_screenfuls
from speller_runtime.spelling.scene import Flow, Quote

TITLE = Text("Messages")
_LONG = 100  # characters. A slow reader would not finish more before the first reminder
_SILENCE_SECONDS = 900.0


def show_messages(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Page through the unspoken message and the earlier ones, newest first.

    Before the first long one, the caregiver may silence the reminders. That ends with the reading.
    Notes are the patient's own, and are never shown here.
    """
    screens: list[tuple[Utterance | None, str]]
    screens = [(None, part) for part in in_screenfuls(state.editor.unspoken)]
    for said in reversed(state.editor.message.entries):
        screens += [(said, part) for part in in_screenfuls(said.text)]
    if not screens:
        yield from dialogs.tell(TITLE, Text("The patient has written nothing yet."))
        return
    buttons = [BACK, Text("Previous"), Text("Next")]
    place = chosen = 0
    may_offer_silence = not (state.reminders.silenced_minutes or state.reminders.switch.works)
    with ExitStack() as while_reading:
        while True:
            entry, part = screens[place]
            if may_offer_silence and len(part) > _LONG:
                may_offer_silence = False
                if (yield from _wants_silence(dialogs)):
                    while_reading.enter_context(state.reminders.silenced(_SILENCE_SECONDS))
            number = Text("{number} of {all}", number=place + 1, all=len(screens))
            title = joined(_title_of(entry, state), number, between=", ")
            chosen = yield from dialogs.ask(title, buttons, Quote(part), chosen)
            if not chosen:
                return
            place = max(0, min(len(screens) - 1, place + (1 if chosen == 2 else -1)))


def _wants_silence(dialogs: Dialogs) -> Flow[bool]:
    """Ask whether to silence the reminders. A tap that was meant for Next silences nothing."""
    title = Text("Silence the reminders while you read?")
    warning = Text("For that long, nobody is told if the patient cannot call for help.")
    buttons = [Text("Not now"), Text("15 minutes")]
    return (yield from dialogs.ask(title, buttons, warning, guarded=True)) == 1


def _title_of(entry: Utterance | None, state: DeviceState) -> Text:
    """What a text is: an entry of the history, or with None the draft."""
    if entry is None:
        return Text("Not spoken yet")
    if entry.time is None:
        return Text("Old text, perhaps erased and never said")
    return Text("Said {when}", when=state.clock.age_of(entry.time).in_words())
