"""Choosing the paradigm by what the patient can do, and the seizure warning."""

from random import Random

from speller_models.wording import Text
from speller_runtime.caregiving.colour_match import match_colours
from speller_runtime.caregiving.dialogs import BACK, Dialogs, patients_name
from speller_runtime.caregiving.headphone_tasks import choose_headphones
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.switch_tasks import set_up_switch
from speller_runtime.caregiving.ways import has_model_for
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.paradigm import SPOKEN, Paradigm
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling.scene import Flow, Keyboard, Menu

TITLE = Text("Way of spelling")
# Translators: each describes the patient, under a picture of the keys that suit them.
_NEEDS = {
    "matrix": Text("Can move the eyes"),
    "rsvp": Text("Cannot move the eyes"),
    "flip": Text("Moves the eyes little, or tires of flashing"),
    "keypad-rowcol": Text("Sees poorly"),
    "yes-no": Text("Can only answer yes or no"),
    "yes-no-centre": Text("Yes or no, with no eye movement"),
    "listening": Text("Cannot see"),
}


def choose_need(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Ask what the patient can do, and use the paradigm or switch that suits. False for Back."""
    paradigms = [localised(PRESETS[name], state.language) for name in _NEEDS]
    alike = [_appearance(each) == _appearance(state.paradigm) for each in paradigms]
    buttons = (BACK, *_NEEDS.values(), Text("Can press a switch"), Text("All ways, by name"))
    pictures = (None, *map(_picture, paradigms), None, None)
    start = alike.index(True) + 1 if any(alike) else len(buttons) - 1
    if state.settings.switch.is_set_up and state.patient.model is None:
        start = len(buttons) - 2
    title = Text("What can {name} do?", name=patients_name(state))
    menu = Menu(title, "", buttons, start, pictures=pictures, columns=5)
    while chosen := (yield from dialogs.choose(menu, guarded=True)):
        if chosen <= len(paradigms):
            # A paradigm in use with the same layout and stimulus stays, since it may have been
            # tuned for this patient.
            if alike[chosen - 1] or (yield from _use(state, dialogs, paradigms[chosen - 1].name)):
                return True
        elif chosen == len(paradigms) + 1:
            if (yield from set_up_switch(state, dialogs)):
                return True
        elif (yield from _choose_by_name(state, dialogs)):
            return True
    return False


def warn_of_seizures(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Warn that flashing can trigger a seizure. Return False for Back."""
    detail = Text(
        "Flashing can trigger a seizure, in onlookers too. If {name} has ever had one, ask a "
        "doctor before you go on. If anyone feels unwell, touch the screen: the flashing stops.",
        name=patients_name(state),
    )
    return bool((yield from dialogs.step(Text("Seizure warning"), detail, Text("I understand"))))


def _choose_by_name(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    names = state.catalogue.names()
    chosen = yield from dialogs.pick(TITLE, names)
    if chosen is None or not (yield from _use(state, dialogs, names[chosen])):
        return False
    question = Text("Match the colours?"), Text("Its pink and green should look equally bright.")
    moves = state.paradigm.stimulus == "motion"
    if moves and (yield from dialogs.confirm(*question, Text("Match them"))):
        yield from match_colours(state, dialogs)
    return True


def _use(state: DeviceState, dialogs: Dialogs, name: str) -> Flow[bool]:
    changes_stimulus = state.catalogue.find(name).stimulus != state.paradigm.stimulus
    needs_model = changes_stimulus and not has_model_for(state.patient, name, state.catalogue)
    if state.patient.model and needs_model:
        detail = Text("For that, {name} will need a new calibration.", name=patients_name(state))
        if not (
            yield from dialogs.confirm(Text("Change the way of spelling?"), detail, Text("Change"))
        ):
            return False
    needs_headphones = state.catalogue.find(name).stimulus == SPOKEN
    if needs_headphones and not (yield from choose_headphones(state, dialogs)):
        return False
    state.change("spelling", "paradigm", name)
    return True


def _appearance(paradigm: Paradigm) -> tuple[str, str]:
    return paradigm.layout.name, paradigm.stimulus


def _picture(paradigm: Paradigm) -> Keyboard:
    lit = next(paradigm.code(paradigm.layout, Random(3)))[0]
    return Keyboard(paradigm.layout, paradigm.stimulus, running=True, lit=lit, turned=lit)
