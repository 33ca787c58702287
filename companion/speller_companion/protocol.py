"""What the speller and the companion tell each other.

The speller keeps everything that must not be lost. It states all that it wants done as `Orders`,
and the companion states all that has come of them as a `Report`. Each replaces the one before, so
either side can restart at any moment. Addresses, tokens and passwords are secrets, and are never
logged.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

# From the loudest to the quietest. "notice" makes no sound.
Urgency = Literal["call", "warning", "request", "message", "notice"]
Fault = Literal[
    "unreachable",  # no network, no such host, or no answer in time
    "certificate",  # it is not the server's own, or this computer's date is wrong
    "refused",  # a password, a token or a recipient
    "busy",  # the server asks for fewer requests, or has a fault of its own
    "nonsense",  # whatever answered is not that kind of server
    "invalid",  # an address that cannot be used, or a request that is not allowed
    "too long",
    "missing",  # Home Assistant's device, the Wi-Fi network, or the Wi-Fi adapter
    "no companion",  # only the speller's side gives this
]


class OutsideError(Exception):
    """A request to the companion has failed. The speller puts the fault into words."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault


class Button(NamedTuple):
    """A button on an ntfy notification. Pressing it sends the `token` back as a `Reply`."""

    label: str
    token: str


class Notification(NamedTuple):
    """One text for one address, in its final words. It is delivered once for each `id`.

    Its title may change while it waits. The newest is used for whatever is still to go.
    """

    id: str
    address: str  # an Apprise URL
    title: str
    body: str
    urgency: Urgency
    button: Button | None = None
    series: str = ""  # it replaces the last one of this series on the phone, where ntfy can


class Subscription(NamedTuple):
    """An address whose server is to be watched, and whose replies are wanted if it is ntfy's."""

    address: str
    since: str = ""  # the `id` of the last reply that the speller has dealt with
    takes_text: bool = False  # otherwise only buttons count


class Orders(NamedTuple):
    """All that the speller wants now. A notification that is left out is never delivered."""

    notifications: tuple[Notification, ...] = ()
    subscriptions: tuple[Subscription, ...] = ()
    # To be delivered if the speller falls silent for a minute without having withdrawn them.
    if_speller_stops: tuple[Notification, ...] = ()


class Delivery(NamedTuple):
    """How a notification has fared. One that is waiting may have the fault of its last attempt."""

    state: Literal["waiting", "sent", "failed"] = "waiting"
    fault: Fault | None = None


class Reply(NamedTuple):
    """What came from a phone: plain text, or else a button's token."""

    address: str
    id: str
    text: str = ""
    token: str = ""
    # How old it was when it was first reported. It is by the server's clock: ours may be unset.
    age_seconds: float = 0.0


class Report(NamedTuple):
    """All that has come of the latest orders."""

    deliveries: Mapping[str, Delivery] = {}  # by the notification's id
    # By a subscription's address; None while it works. One that has not been tried yet is absent.
    faults: Mapping[str, Fault | None] = {}
    replies: tuple[Reply, ...] = ()  # after each subscription's `since`, oldest first


class HomeAssistant(NamedTuple):
    """A Home Assistant server, and a long-lived access token for it."""

    address: str
    token: str


Command = Literal["on", "off", "louder", "quieter", "play", "pause"]


class Appliance(NamedTuple):
    """A light, a media player or a fan. Home Assistant calls it an entity."""

    entity: str  # such as light.bedside
    name: str
    commands: tuple[Command, ...]


# "done": its state became what was asked. "already": it was so before. "unchanged": Home Assistant
# took the command, but the state did not follow in time. "unknown": it reports no true state.
Operated = Literal["done", "already", "unchanged", "unknown"]


class Network(NamedTuple):
    """A Wi-Fi network within reach."""

    name: str
    needs_password: bool
    is_joined: bool = False
