"""What a family has set up beyond the room. The fields' names are those of outside.toml."""

from dataclasses import dataclass, field

from speller_companion.protocol import Command


@dataclass(frozen=True)
class Contact:
    """Somebody whom the patient can send messages to."""

    name: str
    address: str = field(repr=False)  # an Apprise URL, which may hold a password
    calls: bool = False  # they are told of calls for help, reminders and "come when you can"
    replies: bool = False  # what they type on an ntfy phone reaches the patient
    patient: str = ""  # whose contact this is; empty for anybody who uses the device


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

    def contacts_of(self, patient: str) -> tuple[Contact, ...]:
        names = ("", patient.casefold())
        return tuple(each for each in self.contact if each.patient.casefold() in names)
