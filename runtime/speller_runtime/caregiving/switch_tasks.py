"""Setting the patient's switch up by touch: which it is, what it does, and how it calls."""

from collections.abc import Callable

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs, patients_name
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.switch_keeper import USES
from speller_runtime.settings.sections import CallPattern
from speller_runtime.spelling.patient_switch import ANY_INPUT
from speller_runtime.spelling.scene import Flow, only_while
from speller_runtime.spelling.switch_input import HOW_TO_CALL
from speller_runtime.spelling.switch_practice import instruction_for, practise

# Translators: the patient's own switch, a button that they press with one small movement.
TITLE = Text("Switch")
_SETTING_UP_SECONDS = 300.0
_FINDING_SECONDS = 40.0
_AGREEING_SECONDS = 20.0
_PRACTICE = Text("Practise")
_LATER = Text("Later")
# Translators: each says how the patient can call for help with their switch.
_PATTERNS: dict[CallPattern, Text] = {
    "hold": Text("Can hold it down for 3 seconds"),
    "presses": Text("Can press it 8 times in 12 seconds"),
}
# A step returns True to go on, and False to go back.
_Step = Callable[[DeviceState, Dialogs], Flow[bool]]


def set_up_switch(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Go through every step, or offer them one by one if that was done. Return False for Back."""
    flow = _change if state.settings.switch.is_set_up else _set_up_anew
    with state.reminders.silenced(_SETTING_UP_SECONDS):  # a caregiver is at the screen
        return (yield from flow(state, dialogs))


def _set_up_anew(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    steps: tuple[_Step, ...] = (_find, _choose_pattern, _choose_use, _practise, _try_a_call)
    index = 0
    while 0 <= index < len(steps):
        index += 1 if (yield from steps[index](state, dialogs)) else -1
    return index > 0


def _change(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    steps: dict[str, _Step] = {
        Text("What can {name} do?", name=patients_name(state)): _choose_use,
        Text("How can they call?"): _choose_pattern,
        _PRACTICE: _practise,
        Text("Try a call"): _try_a_call,
        Text("Remove the switch"): _remove,
    }
    while state.settings.switch.is_set_up:
        chosen = yield from dialogs.ask(TITLE, [Text("Done"), *steps], guarded=True)
        if not chosen:
            break
        yield from list(steps.values())[chosen - 1](state, dialogs)
    return True


def _find(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Make the next key or button that is pressed the patient's.

    The caregiver must then agree with another control. If they have just given their only one
    away, they cannot, and so they get it back.
    """
    senses = state.senses
    detail = Text("Plug the patient's switch in. Then press it once, and let go.")
    question = Text(
        "It will only ever act for the patient. It cannot answer a call or open this menu."
    )
    try:
        state.input_on_trial = ANY_INPUT
        asking = dialogs.ask(Text("Press the switch now"), [BACK], detail, guarded=True)
        yield from _within(state, _FINDING_SECONDS, asking, lambda: not senses.switch.found)
        if not (found := senses.switch.found):
            return False
        state.input_on_trial = found
        asking = dialogs.step(Text("The switch was found"), question, Text("Use it"))
        if not (yield from _within(state, _AGREEING_SECONDS, asking)):
            return False
    finally:
        state.input_on_trial = ""
    if found != state.settings.switch.input:
        state.reminders.switch.forget()
    state.change("switch", "input", found)
    return True


def _choose_use(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    uses = list(USES)
    start = uses.index(state.settings.switch.use or "inferred") + 1
    title = Text("What can {name} do with the switch?", name=patients_name(state))
    chosen = yield from dialogs.ask(title, [BACK, *USES.values()], start=start, guarded=True)
    if chosen:
        state.change("switch", "use", uses[chosen - 1])
    return bool(chosen)


def _choose_pattern(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    patterns = list(_PATTERNS)
    start = patterns.index(state.settings.switch.call) + 1
    detail = Text(
        "This calls for help from any screen. If they are slow to let go, or rest on the switch, "
        "choose “{pattern}”.",
        pattern=_PATTERNS["presses"],
    )
    buttons = [BACK, *_PATTERNS.values()]
    chosen = yield from dialogs.ask(
        Text("How can they call?"), buttons, detail, start, guarded=True
    )
    if chosen:
        state.change("switch", "call", patterns[chosen - 1])
    return bool(chosen)


def _practise(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    senses = state.senses
    detail = Text(
        "It takes half a minute, and the speller learns how quickly {name} presses.",
        name=patients_name(state),
    )
    while (chosen := (yield from dialogs.step(_PRACTICE, detail, _LATER, Text("Start")))) == 2:
        state.edges.voice.say(instruction_for(senses))
        practice = practise(state.presenter, state.line)
        profile = yield from only_while(
            lambda: not (senses.presses or state.editor.calling), practice
        )
        if profile:
            state.switch.practised(profile)
            break
        if not (senses.presses or state.editor.calling):
            detail = Text(
                "Too few presses came. Can {name} reach the switch, and see the screen?",
                name=patients_name(state),
            )
    return bool(chosen)


def _try_a_call(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """The call is a real one, so that the alarm and the nurse-call line are tried as well."""
    how = HOW_TO_CALL[state.settings.switch.call]
    detail = joined(
        Text("Tell the patient: “{instruction}”", instruction=how),
        Text("The alarm will sound. Touch the screen to answer."),
        between="\n",
    )
    asking = dialogs.step(Text("Try a call"), detail, _LATER)
    chosen = yield from only_while(lambda: not state.editor.calling, asking)
    return chosen != 0


def _remove(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    detail = joined(
        Text("The patient will not be able to type or call for help with it."),
        Text("Unplug it, or its presses will count as yours."),
    )
    removes = yield from dialogs.confirm(Text("Remove the switch?"), detail, Text("Remove it"))
    if removes:
        state.change("switch", "use", "")
        state.change("switch", "input", "")
    return removes


def _within(
    state: DeviceState,
    seconds: float,
    asking: Flow[int],
    goes_on: Callable[[], bool] = lambda: True,
) -> Flow[int | None]:
    end = state.senses.now + seconds
    return only_while(lambda: state.senses.now < end and goes_on(), asking)
