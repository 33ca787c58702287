"""Choosing which of Home Assistant's appliances the patient can work."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from speller_companion.protocol import Appliance, Fault, HomeAssistant, OutsideError
from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dialogs, label_with_value
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.caregiving.outside_edges import REQUEST_SECONDS
from speller_runtime.caregiving.outside_setup.file_tasks import TOO_MANY
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.settings.outside import LONGEST_NAME, RoomAction, is_appliance
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.names import composed, name_key

TITLE = Text("The room")
_FAILED = Text("That did not work")
_NEEDS_A_FILE = Text(
    "This needs Home Assistant. Put its address and a token in outside.toml on a stick, as the "
    "guide shows."
)
_NOT_FOR_LIFE = Text(
    "This is not for a bed, a lock or anything that life depends on, not even through a plug that "
    "poses as a light or a fan. A key can be chosen by mistake."
)
_FAULTS: dict[Fault, Text] = {
    "refused": Text("Home Assistant refuses the token. Put a new one in outside.toml on a stick.")
}


def set_up_room(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """List the appliances. One tap gives the patient all the keys of one, or takes them away."""
    store = state.edges.stores.outside
    if not store.settings.home.address:
        yield from dialogs.tell(TITLE, _NEEDS_A_FILE)
        return
    if not (yield from dialogs.step(TITLE, _NOT_FOR_LIFE, Text("I understand"))):
        return
    appliances = _to_list((yield from _find_appliances(state, dialogs)), store.settings.action)
    title = Text("Which can the patient work?")
    chosen = None
    while appliances:
        actions = store.settings.action
        labels = [
            label_with_value(each.name, Text("Yes") if _is_among(each, actions) else "")
            for each in appliances
        ]
        chosen = yield from dialogs.pick(title, labels, chosen)
        if chosen is None:
            return
        changed = replace(store.settings, action=_toggled(appliances[chosen], actions))
        if changed.is_within_limits:
            store.keep(changed)
        else:
            yield from dialogs.tell(_FAILED, TOO_MANY)


def _find_appliances(state: DeviceState, dialogs: Dialogs) -> Flow[Sequence[Appliance]]:
    home = state.edges.stores.outside.settings.home
    job = state.edges.companion.appliances(HomeAssistant(home.address, home.token))
    try:
        found = yield from dialogs.wait(Text("One moment"), job, seconds=REQUEST_SECONDS)
    except OutsideError as error:
        yield from dialogs.tell(_FAILED, _FAULTS.get(error.fault, in_words(error.fault)))
        return ()
    usable = [each for each in found if is_appliance(each.entity) and each.commands]
    if not usable:
        yield from dialogs.tell(TITLE, Text("Home Assistant has no light, media player or fan."))
    return usable


def _to_list(found: Sequence[Appliance], actions: Sequence[RoomAction]) -> list[Appliance]:
    """The patient's appliances, and then the others by name, no two called alike.

    The patient's are listed even if Home Assistant has lost them, so that they can be removed.
    """
    listed: dict[str, Appliance] = {}
    for action in actions:
        known = listed.get(action.entity, Appliance(action.entity, action.name, ()))
        listed[action.entity] = known._replace(commands=(*known.commands, action.command))
    for each in sorted(found, key=lambda each: (name_key(each.name), each.entity)):
        if each.entity not in listed:
            taken = {name_key(other.name) for other in listed.values()}
            listed[each.entity] = each._replace(name=_free_name(each, taken))
    return list(listed.values())


def _free_name(appliance: Appliance, taken: set[str]) -> str:
    """Its name as outside.toml can hold it, with a number after it if that is taken."""
    name = composed("".join(filter(str.isprintable, appliance.name))) or appliance.entity
    endings = (f" {number}" if number > 1 else "" for number in count(1))
    names = (name[: LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(each for each in names if name_key(each) not in taken)


def _is_among(appliance: Appliance, actions: Sequence[RoomAction]) -> bool:
    return any(each.entity == appliance.entity for each in actions)


def _toggled(appliance: Appliance, actions: tuple[RoomAction, ...]) -> tuple[RoomAction, ...]:
    """New actions go last, so that the patient's other keys stay where they are."""
    if _is_among(appliance, actions):
        return tuple(each for each in actions if each.entity != appliance.entity)
    commands = dict.fromkeys(appliance.commands)
    return (*actions, *(RoomAction(appliance.name, appliance.entity, each) for each in commands))
