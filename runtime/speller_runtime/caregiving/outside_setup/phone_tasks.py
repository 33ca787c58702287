"""Adding a phone, and testing, changing and removing a contact."""

import secrets
from dataclasses import replace
from urllib.parse import urlsplit

from speller_companion.protocol import Delivery
from speller_models.wording import Text, joined, with_label
from speller_runtime.caregiving.dialogs import BACK, Dialogs, label_with_value
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.caregiving.outside_setup.file_tasks import TOLD_OF_CALLS, TOO_MANY
from speller_runtime.caregiving.patient_tasks import rename_patient
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.text_entry import type_exactly, type_text
from speller_runtime.settings.outside import LONGEST_NAME, MOST_CONTACTS, Contact, is_server
from speller_runtime.spelling.scene import Flow, QrCode, only_while
from speller_runtime.text.names import composed

TITLE = Text("Phones and contacts")
_ADD = Text("Add a phone")
# Translators: a verb.
_TEST = Text("Test")
_SERVER = Text("Server")
_FAILED = Text("That did not work")
_PUBLIC_SERVER = "https://ntfy.sh"
_LONGEST_SERVER = 100
# A topic is its own password, and an iPhone's owner types it. So no two of these look alike.
_TOPIC_CHARACTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_UNTOLD = Text("They will no longer be told when the patient calls.")
_UNREACHED = Text("No call or message will reach them any more.")
_NO_MEDICAL_ALARM = Text(
    "This is no medical alarm: the power, the Wi-Fi, the server or the phone can fail.\n"
    "First install the app ntfy on the phone."
)
_WHO_SEES_WHAT = Text(
    "Whoever runs the server can read the patient's name, calls and messages. ntfy.sh is public, "
    "and passes them on through Google or Apple."
)
_HOW_TO_SUBSCRIBE = Text(
    "Android: scan this with the camera. iPhone, or if that fails: press + in ntfy, and type this "
    "server and topic. Keep them secret."
)


def set_up_contacts(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """List the contacts of the patient in use, after a button that adds a phone."""
    while True:
        contacts = _contacts(state)
        labels = [
            label_with_value(each.name, TOLD_OF_CALLS if each.calls else "") for each in contacts
        ]
        chosen = yield from dialogs.pick(TITLE, [_ADD, *labels])
        if chosen is None:
            return
        if chosen:
            yield from _change(state, dialogs, contacts[chosen - 1])
        else:
            yield from _add_phone(state, dialogs)


def _contacts(state: DeviceState) -> tuple[Contact, ...]:
    return state.edges.stores.outside.settings.contacts_of(state.patient.name)


def _change(state: DeviceState, dialogs: Dialogs, contact: Contact) -> Flow[None]:
    store = state.edges.stores.outside
    chosen = None
    while True:
        told = label_with_value(TOLD_OF_CALLS, Text("Yes") if contact.calls else Text("No"))
        tasks = [_TEST, told, Text("Delete")]
        chosen = yield from dialogs.pick(contact.name, tasks, chosen)
        if chosen is None:
            return
        if tasks[chosen] == _TEST:
            if (yield from _passes_test(state, dialogs, contact)):
                yield from _tell_of_success(dialogs, contact)
        elif tasks[chosen] == told:
            if not contact.calls or (yield from _agrees(dialogs, contact, _UNTOLD, Text("Change"))):
                contact = replace(contact, calls=not contact.calls)
                store.keep(store.settings.with_contacts(contact))
        elif (yield from _agrees(dialogs, contact, _UNREACHED, Text("Delete"))):
            store.keep(store.settings.without_contacts(contact))
            return


def _agrees(dialogs: Dialogs, contact: Contact, loss: str, yes: str) -> Flow[bool]:
    """Ask before a phone is silenced, so that no stray tap can do it."""
    return (yield from dialogs.step(contact.name, loss, yes, invites=False)) == 1


def _add_phone(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """The phone becomes a contact only when it has answered a test."""
    if len(_contacts(state)) >= MOST_CONTACTS:
        yield from dialogs.tell(_FAILED, TOO_MANY)
        return
    with dialogs.allowing_an_errand():
        if not (yield from dialogs.step(_ADD, _NO_MEDICAL_ALARM, Text("I understand"))):
            return
    if not state.patient.name:  # a contact with no patient's name would be everybody's
        yield from rename_patient(state, dialogs)
    if not (state.patient.name and (name := (yield from _ask_name(state, dialogs)))):
        return
    while server := (yield from _choose_server(state, dialogs)):
        topic = _new_topic()
        contact = _phone(state, name, _address_of(server, topic))
        if (yield from _pairs(state, dialogs, contact, _code_of(server, topic))):
            store = state.edges.stores.outside
            own_server = store.settings.ntfy_server if server == _PUBLIC_SERVER else server
            store.keep(replace(store.settings.with_contacts(contact), ntfy_server=own_server))
            yield from _tell_of_success(dialogs, contact)
            return


def _phone(state: DeviceState, name: str, address: str = "") -> Contact:
    return Contact(name, address, calls=True, replies=True, patient=composed(state.patient.name))


def _ask_name(state: DeviceState, dialogs: Dialogs) -> Flow[str | None]:
    title = Text("Whose phone is it?")
    name: str | None = ""
    while True:
        name = yield from type_text(state, dialogs, title, name or "", LONGEST_NAME, is_name=True)
        if not name or not any(map(_phone(state, name).clashes_with, _contacts(state))):
            return name
        detail = Text("Give another, or add a letter of the surname.")
        yield from dialogs.tell(Text("There is already a contact of that name"), detail)


def _choose_server(state: DeviceState, dialogs: Dialogs) -> Flow[str]:
    """Return an ntfy server's address, or an empty string for Back."""
    own = state.edges.stores.outside.settings.ntfy_server
    # Translators: of a server.
    buttons = BACK, "ntfy.sh", Text("Our own")
    start = 2 if own else 1
    while chosen := (yield from dialogs.ask(_SERVER, buttons, _WHO_SEES_WHAT, start, guarded=True)):
        if chosen == 1:
            return _PUBLIC_SERVER
        if server := (yield from _type_server(dialogs, own or "https://")):
            return server
    return ""


def _type_server(dialogs: Dialogs, typed: str) -> Flow[str]:
    while text := (yield from type_exactly(dialogs, _SERVER, typed, _LONGEST_SERVER)):
        typed = text.strip().lower()
        if is_server(typed):
            return typed.rstrip("/")
        yield from dialogs.tell(_FAILED, Text("Give an address such as https://ntfy.example.org"))
    return ""


def _new_topic() -> str:
    """Four groups of four characters, which is 79 bits."""
    groups = ("".join(secrets.choice(_TOPIC_CHARACTERS) for _ in range(4)) for _ in range(4))
    return "-".join(groups)


def _address_of(server: str, topic: str) -> str:
    """The Apprise URL. Without the mode, Apprise would send to ntfy.sh if it disliked the host."""
    parts = urlsplit(server)
    scheme = "ntfys" if parts.scheme == "https" else "ntfy"
    return f"{scheme}://{parts.netloc}/{topic}?mode=private"


def _code_of(server: str, topic: str) -> QrCode:
    """The Android app's link. Unlike in Apprise, ntfy:// there stands for HTTPS."""
    parts = urlsplit(server)
    option = "" if parts.scheme == "https" else "?secure=false"
    return QrCode(f"ntfy://{parts.netloc}/{topic}{option}", _HOW_TO_SUBSCRIBE, (server, topic))


def _pairs(state: DeviceState, dialogs: Dialogs, contact: Contact, code: QrCode) -> Flow[bool]:
    """Show the code and ring the phone, in turn, until it answers. Return False for Back."""
    while True:
        with dialogs.allowing_an_errand():
            if not (yield from dialogs.step(with_label(_ADD, contact.name), code, _TEST)):
                return False
        if (yield from _passes_test(state, dialogs, contact)):
            return True


def _passes_test(state: DeviceState, dialogs: Dialogs, contact: Contact) -> Flow[bool]:
    """Send a test, and show how it fares. A phone passes by answering, and others by delivery."""
    title = with_label(_TEST, contact.name)
    with state.phones.testing(contact) as test, dialogs.allowing_an_errand():

        def has_passed() -> bool:
            return test.was_answered if contact.is_phone else test.delivery.state == "sent"

        showing = dialogs.follow(title, BACK, lambda: _progress(test.delivery))
        yield from only_while(lambda: not has_passed(), showing)
        return has_passed()


def _progress(delivery: Delivery) -> str:
    if delivery.state == "sent":
        return Text(
            "The phone should ring now. Press the button in the notification, or in the app."
        )
    fault = in_words(delivery.fault) if delivery.fault else ""
    if delivery.state == "failed":
        return joined(_FAILED, fault, between="\n")
    return joined(Text("It has not been sent yet."), fault, between="\n")


def _tell_of_success(dialogs: Dialogs, contact: Contact) -> Flow[None]:
    if contact.is_phone:
        advice = Text("Let ntfy ring through Do Not Disturb. A muted phone may stay silent.")
        advice = joined(
            advice, Text("Test it again while it is locked, and as far away as you go.")
        )
        yield from dialogs.tell(Text("The phone has answered"), advice)
    else:
        advice = Text("The server has taken it. Ask whether it has arrived.")
        yield from dialogs.tell(with_label(_TEST, contact.name), advice)
