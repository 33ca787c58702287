"""Lists the appliances of a Home Assistant, operates one, and sees whether it followed.

Both functions block for at most 15 s, and fail only with an OutsideError.
"""

import asyncio
from collections import defaultdict
from contextlib import suppress

from speller_companion.home_appliances import (
    SERVICES,
    Entity,
    State,
    domain_of,
    is_allowed,
    offered_commands,
    plain_name,
)
from speller_companion.home_connection import Connection, connected, fault_of_result, run
from speller_companion.protocol import (
    Appliance,
    Command,
    Fault,
    HomeAssistant,
    Operated,
    OutsideError,
)

_READING_SECONDS = 6.0  # to connect and read the states; no command is sent later than this
_FOLLOWING_SECONDS = 8.0  # for the state to follow a command
_MAX_APPLIANCES = 500

_VOLUME_COMMANDS = ("louder", "quieter")
_OFF_STATES = {"off", "standby"}
_ON_STATES = {"on", "idle", "playing", "paused", "buffering"}  # "idle" is a player's home screen
_SILENT_STATES = {"paused", "idle"} | _OFF_STATES  # a live stream stops rather than pauses
# The states that show that a command has been followed, and those that show that it has not. A
# player that is merely "on" may be playing or not.
_STATES_FOR_AND_AGAINST = {
    "on": (_ON_STATES, _OFF_STATES),
    "off": (_OFF_STATES, _ON_STATES),
    "play": ({"playing", "buffering"}, _SILENT_STATES),
    "pause": (_SILENT_STATES, {"playing", "buffering"}),
}


def appliances(home: HomeAssistant) -> list[Appliance]:
    """The lights, fans and media players that a patient may operate, in order of their names."""
    return run(_list_appliances(home))


def operate(home: HomeAssistant, entity: str, command: Command) -> Operated:
    """Send a command, at most once, and judge by the entity's state whether it was followed.

    Whatever `appliances` would leave out is "invalid", and what is unavailable is "missing". Once
    the command has gone, only Home Assistant's own report of a failure is an error.
    """
    return run(_operate(home, entity, command))


async def _list_appliances(home: HomeAssistant) -> list[Appliance]:
    async with asyncio.timeout(_READING_SECONDS), connected(home) as connection:
        entities = await _read_entities(connection)
    found = [
        Appliance(entity.id, plain_name(entity), commands)
        for entity in entities.values()
        if is_allowed(entity) and (commands := offered_commands(entity, connection.version))
    ]
    found.sort(key=lambda appliance: (appliance.name.casefold(), appliance.entity))
    return found[:_MAX_APPLIANCES]


async def _operate(home: HomeAssistant, entity_id: str, command: Command) -> Operated:
    if command not in SERVICES.get(domain_of(entity_id), ()):
        raise OutsideError("invalid")
    async with asyncio.timeout(_READING_SECONDS) as reading, connected(home) as connection:
        await connection.ask("subscribe_events", event_type="state_changed")
        entity = (await _read_entities(connection)).get(entity_id)
        reading.reschedule(None)

        # Home Assistant would accept a command for either, and do nothing.
        if entity is None or entity.state.value == "unavailable":
            raise OutsideError("missing")
        if not is_allowed(entity):
            raise OutsideError("invalid")
        # Many televisions have one power key, so a needless "off" could turn one on.
        if _has_followed(command, entity.state, entity.state):
            return "already"
        if command not in offered_commands(entity, connection.version):
            raise OutsideError("invalid")
        return await _send_and_watch(connection, entity, command)


async def _read_entities(connection: Connection) -> dict[str, Entity]:
    """Every entity that a running integration provides, by its id."""
    integrations = await _read_integrations(connection)
    device_domains = await _read_device_domains(connection)
    # The states come last, so that every event that follows is newer than they are.
    return {
        entity_id: Entity(
            entity_id,
            State(state["state"], state["attributes"]),
            integrations[entity_id],
            device_domains.get(entity_id, set()),
        )
        for state in await connection.ask("get_states")
        if (entity_id := state["entity_id"]) in integrations
    }


async def _read_integrations(connection: Connection) -> dict[str, str]:
    """The integration that provides each entity."""
    sources = await connection.ask("entity/source")
    return {entity_id: str(source["domain"]) for entity_id, source in sources.items()}


async def _read_device_domains(connection: Connection) -> dict[str, set[str]]:
    """For each entity that is part of a device, the domains of all that device's entities."""
    registry = await connection.ask("config/entity_registry/list_for_display")
    devices = {entry["ei"]: entry["di"] for entry in registry["entities"] if entry.get("di")}
    domains: defaultdict[str, set[str]] = defaultdict(set)
    for entity_id, device in devices.items():
        domains[device].add(entity_id.partition(".")[0])
    return {entity_id: domains[device] for entity_id, device in devices.items()}


async def _send_and_watch(connection: Connection, entity: Entity, command: Command) -> Operated:
    """Call the service, and watch the state until it has followed or the time is up."""
    domain = domain_of(entity.id)
    before = now = entity.state
    is_answered = False
    fault: Fault | None = None
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(_FOLLOWING_SECONDS):
                call_id = await connection.send(
                    "call_service",
                    domain=domain,
                    service=SERVICES[domain][command].name,
                    target={"entity_id": entity.id},
                )
                # Any other failure may be a device that was slow to answer, and follows yet.
                while fault != "refused":
                    message = await connection.receive()
                    if message["id"] == call_id:
                        is_answered = True
                        fault = None if message["success"] else fault_of_result(message)
                    elif (change := message["event"]["data"])["entity_id"] == entity.id:
                        now = State(change["new_state"]["state"], change["new_state"]["attributes"])
                    if _has_followed(command, before, now):
                        return "done"
                    if is_answered and not fault and not _can_show(command, before):
                        return "already" if _is_volume_at_its_end(command, before) else "unknown"
    except Exception:  # the connection broke, or talks nonsense, but the command may have arrived
        return "unknown"
    if fault:
        raise OutsideError(fault)
    return (
        "unchanged" if is_answered and _has_followed(command, before, now) is False else "unknown"
    )


def _has_followed(command: Command, before: State, now: State) -> bool | None:
    """Whether the state is now what the command asks for. It is None if that cannot be told."""
    if now.attributes.get("assumed_state"):
        return None
    if command in _VOLUME_COMMANDS:
        old, new = _volume(before), _volume(now)
        if old is None or new is None:
            return None
        return new > old if command == "louder" else new < old
    states_for, states_against = _STATES_FOR_AND_AGAINST[command]
    return now.value in states_for if now.value in states_for | states_against else None


def _can_show(command: Command, before: State) -> bool:
    """Whether any later state could show that the command was followed."""
    if before.attributes.get("assumed_state"):
        return False
    if command in _VOLUME_COMMANDS:
        return _volume(before) is not None and not _is_volume_at_its_end(command, before)
    return True


def _is_volume_at_its_end(command: Command, state: State) -> bool:
    """The command is sent even so, in case the level is wrong: it must be possible to turn down."""
    ends = {"louder": 1.0, "quieter": 0.0}
    is_reported = not state.attributes.get("assumed_state")
    return is_reported and command in ends and _volume(state) == ends[command]


def _volume(state: State) -> float | None:
    """From 0 to 1, or None if it is not reported."""
    level = state.attributes.get("volume_level")
    return float(level) if isinstance(level, int | float) and 0 <= level <= 1 else None
