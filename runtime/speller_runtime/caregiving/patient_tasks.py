"""Choosing, naming, renaming and deleting patients."""

from collections.abc import Iterator
from contextlib import contextmanager

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.patient import Patient
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.text_entry import type_text
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.names import composed, name_key

UNNAMED = Text("Unnamed")
_WAIT = Text("One moment")
_LONGEST_NAME = 30


def choose_patient(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    patients = state.edges.stores.patients
    names = yield from dialogs.wait(_WAIT, patients.names())
    chosen = yield from dialogs.pick(Text("Patient"), [name or UNNAMED for name in names])
    if chosen is not None:
        patient = yield from dialogs.wait(_WAIT, patients.open(names[chosen]))
        yield from change_to(state, dialogs, patient)


def add_patient(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Ask for a name, and change to that new patient. Return whether the change was made."""
    name = yield from _ask_new_name(state, dialogs, "")
    if not name:
        return False
    patient = yield from dialogs.wait(_WAIT, state.edges.stores.patients.open(name))
    return (yield from change_to(state, dialogs, patient))


def change_to(
    state: DeviceState, dialogs: Dialogs, patient: Patient, asks: bool = False
) -> Flow[bool]:
    """Put a patient in use, and return whether that was done.

    If the present patient has a model or a switch, it first asks for confirmation: always with
    `asks`, and otherwise only if the new patient has neither.
    """
    has_a_switch = (
        state.settings.switch.input and patient.preferences and patient.preferences.switch_use
    )
    has_a_way = patient.model or has_a_switch
    if (state.patient.model or state.settings.switch.is_set_up) and (asks or not has_a_way):
        cannot = Text(
            "They have no model. Nobody can spell or call for help until it is calibrated."
        )
        detail = Text("At present it is set up for {name}.", name=state.patient.name or UNNAMED)
        title = Text("Change to {name}?", name=patient.name or UNNAMED)
        if not (yield from dialogs.confirm(title, detail if has_a_way else cannot, Text("Change"))):
            return False
    state.switch_to(patient)
    return True


def rename_patient(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """Ask for a new name for the patient in use. Return False for Back."""
    name = yield from _ask_new_name(state, dialogs, state.patient.name)
    if name is None:
        return False
    if name and name != state.patient.name:
        with _moving_contacts(state, name):
            job = state.edges.stores.patients.rename(name)
            try:
                yield from dialogs.wait(_WAIT, job)
            finally:  # the rename may go through even if the wait was cut short
                if not job.cancelled() and not (job.done() and job.exception()):
                    state.patient = state.patient._replace(name=name)
    return True


@contextmanager
def _moving_contacts(state: DeviceState, new_name: str) -> Iterator[None]:
    """Keep the patient's own contacts under both names while a block renames the patient.

    So their phones ring at every moment, and after a power cut too.
    """
    store = state.edges.stores.outside
    before = store.settings
    old_name = state.patient.name
    if before.without_patient(old_name) == before or name_key(old_name) == name_key(new_name):
        yield
        return
    both = before.with_second_name(old_name, new_name)
    store.keep(both)
    try:
        yield
    finally:
        store.keep(both.without_patient(old_name) if state.patient.name == new_name else before)


def delete_patient(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Ask which patient to delete, and delete them after two confirmations."""
    patients = state.edges.stores.patients
    names = yield from dialogs.wait(_WAIT, patients.names())
    labels = [name or UNNAMED for name in names]
    chosen = yield from dialogs.pick(Text("Delete a patient"), labels)
    if chosen is None:
        return
    title = Text("Delete {name}?", name=labels[chosen])
    detail = Text(
        "Their messages, models and recordings go for good. To keep them, copy the patient and "
        "the recordings to a stick first."
    )
    if (yield from dialogs.step(title, detail, Text("Keep"), Text("Delete"), invites=False)) != 2:
        return
    last: str = Text("This cannot be undone.")
    if (yield from dialogs.wait(_WAIT, patients.has_own_voice(names[chosen]))):
        last = joined(Text("A voice that was prepared for them is deleted too."), last)
    # The buttons swap places, so that repeated taps on one spot delete nothing.
    if (yield from dialogs.step(title, last, Text("Delete"), Text("Keep"))) != 1:
        return
    anybody_left = yield from dialogs.wait(Text("Deleting"), patients.delete(names[chosen]))
    if names[chosen].casefold() == state.patient.name.casefold():
        state.switch_to((yield from dialogs.wait(_WAIT, patients.open(""))), afresh=True)
        state.in_use = anybody_left


def _ask_new_name(state: DeviceState, dialogs: Dialogs, present: str) -> Flow[str | None]:
    names = yield from dialogs.wait(_WAIT, state.edges.stores.patients.names())
    taken = {name_key(each) for each in names if each.casefold() != present.casefold()}
    title = Text("The patient's name")
    name: str | None = composed(present)
    while True:
        name = yield from type_text(state, dialogs, title, name or "", _LONGEST_NAME, is_name=True)
        if not name or name_key(name) not in taken:
            return name
        detail = Text("Give another, or add a letter of the surname.")
        yield from dialogs.tell(Text("There is already a patient of that name"), detail)
