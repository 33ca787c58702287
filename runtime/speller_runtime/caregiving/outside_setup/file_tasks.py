"""Asking whether to use the outside.toml on a stick."""

from collections.abc import Iterable

from speller_models.wording import Text, joined, with_label
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.settings.outside import Contact, OutsideSettings
from speller_runtime.spelling.scene import Flow

FAULTY_FILE = Text("The speller's own outside.toml is faulty. Replacing it loses its contacts.")
TOO_MANY = Text("There is no room for so many. Remove some first.")
TOLD_OF_CALLS = Text("Told of calls")


def offer_file(state: DeviceState, dialogs: Dialogs, offered: OutsideSettings) -> Flow[None]:
    """Add what the file sets up to what the device has, if the caregiver agrees."""
    store = state.edges.stores.outside
    merged = store.settings.updated_by(offered)
    if not merged.is_within_limits:
        raise InputError(TOO_MANY)
    called = [each.name for each in merged.contacts_of(state.patient.name) if each.calls]
    kept = {each.address for each in merged.contact}
    replaced = [each for each in store.settings.contact if each.address not in kept]
    lines = {
        Text("Contacts"): _listed(_name_of(each, state.patient.name) for each in offered.contact),
        TOLD_OF_CALLS: _listed(called) or Text("nobody"),
        # Translators: before the names of contacts, whose phone or e-mail the file changes.
        Text("Replaces the address of"): _listed(
            _name_of(each, state.patient.name) for each in replaced
        ),
        "ntfy": offered.ntfy_server,
        "Home Assistant": offered.home.address,
        Text("The room"): _listed(each.name for each in offered.action),
        Text("Computer"): _listed([offered.computer.port, offered.computer.layout]),
        Text("Country"): offered.wifi_country,
    }
    detail = joined(
        FAULTY_FILE if store.is_unreadable else "",
        *(with_label(label, value) for label, value in lines.items() if value),
        between="\n",
    )
    title = Text("outside.toml is on the stick")
    if (yield from dialogs.confirm(title, detail, Text("Use it"))):
        store.keep(merged)
        advice = Text("It holds passwords. Then test each phone, under Settings, Beyond the room.")
        yield from dialogs.tell(Text("Delete outside.toml from the stick"), advice)


def _name_of(contact: Contact, patient: str) -> str:
    """Another patient's contact is marked, which also shows up a misspelt patient."""
    return contact.name if contact.is_for(patient) else f"{contact.name} ({contact.patient})"


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, names)))
