"""What a family has set up beyond the room. The fields' names are those of outside.toml."""

import re
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

from speller_companion.protocol import Command
from speller_runtime.text.names import name_key

MOST_CONTACTS = 20  # of any one patient
MOST_ACTIONS = 24
LONGEST_NAME = 30  # characters, of a contact or an appliance


def is_server(address: str) -> bool:
    """Whether this is a web server's address, with no path, user or password."""
    return bool(
        re.fullmatch(r"(?ai)https?://(\w[\w.-]{,99}|\[[0-9a-f:]{2,39}\])(:\d{1,5})?/?", address)
    )


def is_appliance(entity: str) -> bool:
    """Whether a Home Assistant entity is of a kind that the patient may work."""
    return bool(re.fullmatch(r"(light|media_player|fan)\.[a-z0-9_]{1,255}", entity))


def is_country(code: str) -> bool:
    return bool(re.fullmatch("[A-Z]{2}", code))


@dataclass(frozen=True)
class Contact:
    """Somebody whom the patient can send messages to."""

    name: str
    address: str = field(repr=False)  # an Apprise URL, which may hold a password
    calls: bool = False  # they are told of calls for help, reminders and "come when you can"
    replies: bool = False  # what they type on an ntfy phone reaches the patient
    patient: str = ""  # whose contact this is; empty for anybody who uses the device

    @property
    def is_phone(self) -> bool:
        """Whether the address is ntfy's, which alone can answer."""
        return self.address.lower().startswith(("ntfy://", "ntfys://"))

    def is_for(self, patient: str) -> bool:
        return not self.patient or name_key(self.patient) == name_key(patient)

    def clashes_with(self, other: Self) -> bool:
        """Whether some patient would have both, under one name."""
        share_a_patient = self.is_for(other.patient) or other.is_for(self.patient)
        return share_a_patient and name_key(self.name) == name_key(other.name)


@dataclass(frozen=True)
class HomeSettings:
    """The family's Home Assistant."""

    address: str = ""
    token: str = field(default="", repr=False)


@dataclass(frozen=True)
class RoomAction:
    """One key of the patient's page for the room."""

    name: str  # of the appliance, as the patient sees it
    entity: str
    command: Command

    def clashes_with(self, other: Self) -> bool:
        return (self.entity, self.command) == (other.entity, other.command)


@dataclass(frozen=True)
class ComputerSettings:
    """The cable by which the speller is a computer's keyboard. With no port, there is none."""

    port: str = ""
    layout: str = ""  # the one that the computer is set to; empty for the language's usual one


@dataclass(frozen=True)
class OutsideSettings:
    """The whole of outside.toml. By default nothing is set up."""

    ntfy_server: str = field(default="", repr=False)  # for new phones; empty for the public one
    contact: tuple[Contact, ...] = ()
    home: HomeSettings = HomeSettings()
    action: tuple[RoomAction, ...] = ()
    computer: ComputerSettings = ComputerSettings()
    wifi_country: str = ""  # such as DE. It decides which channels the radio may use

    def contacts_of(self, patient: str) -> tuple[Contact, ...]:
        return tuple(each for each in self.contact if each.is_for(patient))

    @property
    def is_within_limits(self) -> bool:
        n_contacts = max((len(self.contacts_of(each.patient)) for each in self.contact), default=0)
        return n_contacts <= MOST_CONTACTS and len(self.action) <= MOST_ACTIONS

    def with_contacts(self, *contacts: Contact) -> Self:
        """These settings with more contacts. Each takes the place of any that has its name."""
        return replace(self, contact=_merged(self.contact, contacts))

    def without_contacts(self, *contacts: Contact) -> Self:
        return replace(self, contact=tuple(each for each in self.contact if each not in contacts))

    def without_patient(self, patient: str) -> Self:
        """These settings without the contacts that are this patient's alone."""
        return self.without_contacts(*(each for each in self.contacts_of(patient) if each.patient))

    def with_second_name(self, patient: str, name: str) -> Self:
        """These settings with a copy, for `name`, beside each of a patient's own contacts."""
        contacts: list[Contact] = []
        for each in self.without_patient(name).contact:
            is_own = each.patient and each.is_for(patient)
            contacts += [each, replace(each, patient=name)] if is_own else [each]
        return replace(self, contact=tuple(contacts))

    def updated_by(self, other: Self) -> Self:
        """These settings with all that `other` sets. What it does not mention stays."""
        return replace(
            self.with_contacts(*other.contact),
            ntfy_server=other.ntfy_server or self.ntfy_server,
            wifi_country=other.wifi_country or self.wifi_country,
            home=other.home if other.home.address else self.home,
            action=_merged(self.action, other.action),
            computer=ComputerSettings(
                other.computer.port or self.computer.port,
                other.computer.layout or self.computer.layout,
            ),
        )


_Entry = TypeVar("_Entry", Contact, RoomAction)


def _merged(present: tuple[_Entry, ...], added: tuple[_Entry, ...]) -> tuple[_Entry, ...]:
    """Both lists as one. An entry that is replaced keeps its place, so that no key moves."""
    merged = list(present)
    for new in added:
        place = next((i for i, old in enumerate(merged) if new.clashes_with(old)), len(merged))
        merged = [old for old in merged if not new.clashes_with(old)]
        merged.insert(place, new)
    return tuple(merged)
