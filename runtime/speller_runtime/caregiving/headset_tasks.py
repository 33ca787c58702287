"""Finding the headset, and mapping its leads to electrode positions."""

import re
from contextlib import closing

from speller_bridge import StreamInfo
from speller_bridge.dongle_faults import DONGLE_FAULTS
from speller_bridge.naming import UNUSED
from speller_models.montage import position
from speller_models.wording import Text, joined
from speller_runtime.caregiving.cyton_setup import (
    MAY_BE_A_NEIGHBOURS,
    RadioSearches,
    dongle_instructions,
    pin_instructions,
)
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Cap, Detail, Flow, Menu, only_while
from speller_runtime.spelling.senses import Senses

# Default positions, by the number of leads. The first eight are those of Krusienski et al. 2008.
_EIGHT = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
_FURTHER = ("F3", "F4", "C3", "C4", "P7", "P8", "O1", "O2")
_BEST_FIRST = ("Pz", "Cz", "PO7", "PO8", "Fz", "Oz", "P3", "P4")
_SPOTS = ("Fp1", "Fp2", "F7", "F8", "T7", "T8", *_EIGHT, *_FURTHER)
_TITLE = Text("Which lead is where?")
_HEADSET = Text("The headset")
_ANOTHER = Text("Look for another")
_SEARCH = Text("Search")
# Translators: Cyton and Daisy are the names of two boards.
_DAISY = Text("Cyton with Daisy")
_HOW = Text(
    "Each lead has a number on the amplifier. Put it on the spot with that number. The two clips "
    "go on the earlobes."
)


def find_headset(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Show whether a headset is connected, and offer to look for another. False for Back."""
    with closing(RadioSearches(state)) as searches:
        return (yield from _find(state, dialogs, searches))


def _find(state: DeviceState, dialogs: Dialogs, searches: RadioSearches) -> Flow[bool]:
    senses = state.senses
    while True:
        info = senses.signal.info if senses.streaming else None
        is_doubtful = info is not None and searches.needs_confirming
        detail = _connected(info) if info else _not_connected(state)
        amplifier = state.settings.amplifier
        is_set = amplifier.source or amplifier.channels or senses.signal.info
        buttons = [_SEARCH] if searches.can_help else []
        if is_set and state.edges.reconnect and not searches.needs_confirming:
            buttons.append(_ANOTHER)
        buttons += [Text("Next") if info else Text("Later")]
        shown = MAY_BE_A_NEIGHBOURS if is_doubtful else detail
        asking = dialogs.step(_HEADSET, shown, *buttons, invites=bool(info) and not is_doubtful)
        chosen = yield from _until_it_changes(senses, searches, asking)
        button = None if chosen is None else [BACK, *buttons][chosen]
        if button == _SEARCH or (button is None and searches.is_due()):
            yield from searches.search(_HEADSET)
        elif button == _ANOTHER:
            if (yield from _may_change(state, dialogs)):
                state.change("amplifier", "source", "")
                _connect(state, ())
        elif chosen and is_doubtful:
            searches.confirm()
        elif chosen is not None:
            return bool(chosen)


def map_leads(state: DeviceState, dialogs: Dialogs) -> Flow[bool | None]:
    """Ask which electrode position each lead is on. Return True when done, or False for Back.

    Return None if there is nothing to ask: no headset, or one whose electrodes are built in.
    """
    present = state.settings.amplifier.channels
    info = state.senses.signal.info
    unnamed = info and not present and not any(map(position, info.channels))
    if not (state.edges.reconnect and (present or unnamed)):
        return None
    spots = list(present or standard_cap(len(info.channels) if info else 0))
    while True:
        menu = Menu(_TITLE, Cap(tuple(spots), _HOW), (BACK, Text("Change"), Text("Next")), 2)
        chosen = yield from dialogs.choose(menu, guarded=True)
        if chosen == 0:
            return False
        if chosen == 1:
            yield from _change(dialogs, spots)
        elif tuple(spots) == present:
            return True
        elif (yield from _may_change(state, dialogs, spots)):
            _connect(state, tuple(spots))
            return True


def standard_cap(n_leads: int) -> tuple[str, ...]:
    """The default electrode position of each lead."""
    if n_leads <= len(_EIGHT):
        return tuple(spot for spot in _EIGHT if spot in _BEST_FIRST[:n_leads])
    return (*_EIGHT, *_FURTHER, *[UNUSED] * n_leads)[:n_leads]


def _connected(info: StreamInfo) -> Detail:
    found = Text("It is connected, and has {n} leads.", n=len(info.channels))
    short_name = re.sub(r"^The | on \S+$", "", info.name)
    words = joined(found, _DAISY if short_name == _DAISY else short_name, between="\n")
    return pin_instructions(short_name, words) or words


def _not_connected(state: DeviceState) -> Detail:
    signal = state.senses.signal
    if instructions := dongle_instructions(signal.fault, signal.trouble):
        return instructions
    if signal.fault in DONGLE_FAULTS:
        return signal.trouble
    detail = Text(
        "Plug in the headset's cable or dongle, and switch it on. The speller finds it by "
        "itself, which can take half a minute."
    )
    if state.edges.stores.outside.settings.computer.port:
        detail = joined(detail, Text("Do not use the keyboard cable's socket."))
    return joined(detail, Text("A patient who can press a switch needs no headset."))


def _until_it_changes(
    senses: Senses, searches: RadioSearches, asking: Flow[int]
) -> Flow[int | None]:
    """Ask until the screen must show something else, or a search is due. Then return None."""

    def situation() -> tuple[bool, str | None]:
        fault = senses.signal.fault
        return senses.streaming, fault if fault in DONGLE_FAULTS else None

    before = situation()
    return only_while(lambda: not searches.is_due() and situation() == before, asking)


def _change(dialogs: Dialogs, spots: list[str]) -> Flow[None]:
    """Let the caregiver move leads to other positions. It edits `spots` in place."""
    while True:
        leads = [f"{number}: {spot}" for number, spot in enumerate(spots, start=1)]
        columns = 3 if len(leads) < 18 else 6
        menu = Menu(
            Text("Choose a lead"), Cap(tuple(spots)), (Text("Done"), *leads), columns=columns
        )
        lead = yield from dialogs.choose(menu)
        if not lead:
            return
        title = Text("Where is lead {n}?", n=lead)
        choices = (UNUSED, *_SPOTS)
        cap = Cap((), Text("Touch its spot on the head."))
        menu = Menu(title, cap, (BACK, Text("Not used"), *_SPOTS), columns=2)
        chosen = yield from dialogs.choose(menu, guarded=True)
        if chosen:
            old = spots[lead - 1]
            new = choices[chosen - 1]
            # A lead that is already on the new position takes the old one.
            changed = [old if spot == new != UNUSED else spot for spot in spots]
            changed[lead - 1] = new
            if set(changed) != {UNUSED}:
                spots[:] = changed


def _may_change(state: DeviceState, dialogs: Dialogs, spots: list[str] | None = None) -> Flow[bool]:
    """Ask for confirmation if the change could break the patient's model.

    A model knows its electrodes by name, and stops working if one of those goes.
    """
    model = state.patient.model
    if model is None or (spots and set(model.channels) <= set(spots)):
        return True
    detail = Text(
        "The patient's model may not work after this. They could then not spell or call for help "
        "until you calibrate again."
    )
    return (yield from dialogs.confirm(Text("Change the headset?"), detail, Text("Change")))


def _connect(state: DeviceState, spots: tuple[str, ...]) -> None:
    assert state.edges.reconnect
    state.change("amplifier", "channels", spots)
    state.edges.reconnect(state.settings)
