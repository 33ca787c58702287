"""Which of Home Assistant's entities are offered to a patient, and with which commands."""

import re
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

from speller_companion.protocol import Command
from speller_companion.texts import plain_reply


class Service(NamedTuple):
    """One of Home Assistant's actions. An entity must have one of the `features`, if any."""

    name: str
    features: int = 0  # bits of the entity's supported_features


# By domain. The bits are Home Assistant's FanEntityFeature and MediaPlayerEntityFeature.
SERVICES: Mapping[str, Mapping[Command, Service]] = {
    "light": {"on": Service("turn_on"), "off": Service("turn_off")},
    "fan": {"on": Service("turn_on", 32), "off": Service("turn_off", 16)},
    "media_player": {
        "on": Service("turn_on", 128),
        "off": Service("turn_off", 256),
        "louder": Service("volume_up", 4 | 1024),
        "quieter": Service("volume_down", 4 | 1024),
        "play": Service("media_play", 16384),
        "pause": Service("media_pause", 1),
    },
}
_FIRST_VERSION_WITH_FAN_BITS = (2024, 8)  # before it, every fan could be turned on and off

_ENTITY_ID = re.compile(r"(?P<domain>[a-z_]+)\.(?!all$)[a-z0-9_]{1,255}")
# The entities of these only pass a command on, to a plug or to anything else.
_FORWARDING_INTEGRATIONS = {"group", "switch", "switch_as_x", "template", "universal"}
_BED_INTEGRATIONS = {"sleepiq"}
_GROUP_ATTRIBUTES = ("entity_id", "is_deconz_group", "is_hue_group")
# A device that has one of these is no mere lamp or fan. An adjustable bed's motors are covers.
_RISKY_DOMAINS = {
    "alarm_control_panel",
    "climate",
    "cover",
    "humidifier",
    "lock",
    "siren",
    "valve",
    "water_heater",
}
_MAX_NAME_LENGTH = 60


class State(NamedTuple):
    """An entity's state, such as "on", and its attributes."""

    value: str
    attributes: Mapping[str, Any]


class Entity(NamedTuple):
    """What Home Assistant says of one of its entities."""

    id: str
    state: State
    integration: str
    device_domains: Set[str]  # of all the entities of its device


def domain_of(entity_id: str) -> str:
    """The domain, such as "light". It is empty unless this is the id of exactly one entity."""
    match = _ENTITY_ID.fullmatch(entity_id)
    return match["domain"] if match else ""


def offered_commands(entity: Entity, version: tuple[int, int]) -> tuple[Command, ...]:
    """The commands that an entity supports, in this version of Home Assistant."""
    domain = domain_of(entity.id)
    if domain == "fan" and version < _FIRST_VERSION_WITH_FAN_BITS:
        return tuple(SERVICES[domain])
    features = entity.state.attributes.get("supported_features")
    if not isinstance(features, int):
        features = 0
    return tuple(
        command
        for command, service in SERVICES[domain].items()
        if not service.features or service.features & features
    )


def is_allowed(entity: Entity) -> bool:
    """Whether it is a light, a fan or a media player, with no sign of being anything more."""
    return (
        domain_of(entity.id) in SERVICES
        and entity.integration not in _FORWARDING_INTEGRATIONS | _BED_INTEGRATIONS
        and not any(entity.state.attributes.get(name) for name in _GROUP_ATTRIBUTES)
        and not entity.device_domains & _RISKY_DOMAINS
    )


def plain_name(entity: Entity) -> str:
    """Its name, as one short line of printable characters. Failing that, its id serves."""
    name = entity.state.attributes.get("friendly_name")
    from_id = entity.id.partition(".")[2].replace("_", " ")
    return _plain(name if isinstance(name, str) else "") or _plain(from_id) or entity.id


def _plain(text: str) -> str:
    # It is cut first, since normalising a long run of accents takes quadratic time.
    line = plain_reply(text[: 10 * _MAX_NAME_LENGTH])
    return line[:_MAX_NAME_LENGTH].rstrip()
