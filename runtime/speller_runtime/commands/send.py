"""`speller send`: one message to a contact, by the device's own route."""

import argparse
import secrets
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_companion.protocol import Delivery, Notification, Orders
from speller_models.errors import unknown_name
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_runtime.outside.companion_link import CompanionLink
from speller_runtime.settings.outside import Contact
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.outside_file import read_outside
from speller_runtime.storage.patients import Patients
from speller_runtime.text.console import tell
from speller_runtime.text.names import name_key

_LONGEST_TEXT = 20_000  # characters, as of a note
_PATIENCE_SECONDS = 17.0
_TITLE = "Bedside Speller"  # and not the patient's name, since these are not their words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="the message, in quotation marks")
    parser.add_argument("--to", required=True, metavar="NAME", help="a contact in outside.toml")
    options.add_data(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    text = arguments.text
    if not text.strip() or len(text) > _LONGEST_TEXT:
        raise InputError(f"Give a text of 1 to {_LONGEST_TEXT:,} characters, in quotation marks.")
    if text.encode(errors="replace").decode() != text:
        raise InputError("The text has bytes that are not UTF-8. Set the terminal to UTF-8.")
    data = DataFolder(arguments.data)
    contact = _contact(data, arguments.to)
    state, fault = _deliver(
        Notification(secrets.token_hex(16), contact.address, _TITLE, text, "message")
    )
    if fault == "invalid":
        raise InputError(
            f"{data.outside_file()}: the address of {contact.name} cannot be used. Give an Apprise "
            "URL for one ntfy topic, e-mail or a web service, such as ntfys://HOST/TOPIC, without "
            "verify=no or an option that reads a file."
        )
    result: dict[str, object] = {"to": contact.name, "sent": state == "sent", "fault": fault}
    if fault:
        tell(f"The message to {contact.name} was not sent. {in_words(fault)}")
        return Outcome(result, "", status=1)
    return Outcome(result, f"The server took the message to {contact.name}.")


def _contact(data: DataFolder, name: str) -> Contact:
    """One of the present patient's contacts."""
    path = data.outside_file()
    patient = Patients(data.path).chosen(data.settings().patient.name)
    contacts = read_outside(path).contacts_of(patient.name)
    if not contacts:
        cause = "has no contact for this patient" if path.exists() else "does not exist"
        raise InputError(
            f"{path} {cause}. Add a phone in the speller's menu, or write a [[contact]] with a "
            "name and an address in that file."
        )
    for contact in contacts:
        if name_key(contact.name) == name_key(name):
            return contact
    raise InputError(f"{path}: {unknown_name('contact', name, [each.name for each in contacts])}")


def _deliver(notification: Notification) -> Delivery:
    """Make one attempt. It has a companion of its own, so a running speller's orders stand."""
    deadline = time.perf_counter() + _PATIENCE_SECONDS
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        closing(CompanionLink(Path(folder), is_service=False)) as link,
    ):
        link.order(Orders((notification,)))
        while time.perf_counter() < deadline:
            report = link.report
            delivery = report.deliveries.get(notification.id) if report else None
            if delivery and (delivery.state == "sent" or delivery.fault):
                return delivery
            time.sleep(0.02)
        link.order(Orders())
        return Delivery("failed", "unreachable" if link.report else "no companion")
