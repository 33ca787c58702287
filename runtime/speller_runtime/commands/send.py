"""`speller send`: one message to a contact, by the device's own route."""

import argparse
import secrets
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_companion.protocol import Delivery, Fault, Notification, Orders
from speller_models.errors import unknown_name
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_runtime.outside.companion_link import CompanionLink
from speller_runtime.settings.outside import Contact
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.outside_file import read_outside
from speller_runtime.storage.patients import Patients
from speller_runtime.system.service_check import is_installed
from speller_runtime.text.console import tell
from speller_runtime.text.names import name_key

_LONGEST_TEXT = 20_000  # characters, as of a note
_PATIENCE_SECONDS = 17.0
_SLOW_SECONDS = 10.0  # the least that the companion waits for an answer
_TITLE = "Bedside Speller"  # and not the patient's name, since these are not their words

_USUAL_CAUSES: dict[Fault, str] = {
    "unreachable": "The server cannot be reached. Check the network, the host's name and the port.",
    "certificate": (
        "The server's certificate is not trusted. Check this computer's date, and that the address "
        "has the name that is on the certificate. If it is self-signed, add its authority to this "
        "computer's (on Debian, with update-ca-certificates)."
    ),
    "refused": (
        "The server refused it. Check the password or token, the recipient, and that the account "
        "may send there. A port that expects HTTPS needs ntfys:// or jsons://, with the s. A mail "
        "server that offers no STARTTLS or no login needs another port or mode, such as "
        "&mode=ssl on port 465."
    ),
    "busy": "The server is busy, or has a fault of its own. Try again later.",
    "nonsense": (
        "What answered is not that kind of server, or it redirects. Check the port. A server that "
        "redirects to HTTPS needs ntfys:// or jsons://, and a port without HTTPS needs ntfy:// or "
        "json://. A network's login page also causes this."
    ),
    "invalid": (
        "Give an Apprise URL for one ntfy topic, e-mail or a web service, without verify=no or an "
        "option that reads a file. For a browser's https://HOST/TOPIC write ntfys://HOST/TOPIC, "
        "and for http:// write ntfy://. E-mail needs a sender and a recipient, and those, the user "
        "and the password must be in ASCII."
    ),
    "too long": "The text is too long for that service. Shorten it.",
}
_NO_COMPANION = "The companion process did not answer. Install the speller again."
_ON_A_DEVICE = (
    "A running speller reads outside.toml only at its start, and this command does not use its "
    "companion service. Test, in the speller's menu, tries the service itself."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "If TEXT begins with a dash, put it last, after --."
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
    if is_installed():
        tell(_ON_A_DEVICE)
    began = time.perf_counter()
    state, fault = _deliver(
        Notification(secrets.token_hex(16), contact.address, _TITLE, text, "message")
    )
    if fault == "invalid":
        raise InputError(
            f"{data.outside_file()}: the address of {contact.name} cannot be used. "
            f"{_USUAL_CAUSES[fault]}"
        )
    result: dict[str, object] = {"to": contact.name, "sent": state == "sent", "fault": fault}
    if fault:
        tell(_explained(fault, contact.name, time.perf_counter() - began))
        return Outcome(result, "", status=1)
    return Outcome(result, f"The server took the message to {contact.name}.")


def _explained(fault: Fault, name: str, seconds_waited: float) -> str:
    if fault == "unreachable" and seconds_waited >= _SLOW_SECONDS:
        return (
            f"The server did not answer in time, and may still deliver the message to {name}. "
            "Ask whether it came before you send it again."
        )
    return f"The message to {name} was not sent. {_USUAL_CAUSES.get(fault, _NO_COMPANION)}"


def _contact(data: DataFolder, name: str) -> Contact:
    """One of the present patient's contacts."""
    path = data.outside_file()
    patient = Patients(data.path).chosen(data.settings().patient.name)
    contacts = read_outside(path, passed_over=[]).contacts_of(patient.name)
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
