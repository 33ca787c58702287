"""The room's appliances, against a real Home Assistant. `make test-home` installs one."""

import signal
from contextlib import closing

import pytest

from speller_companion import home_assistant
from speller_companion.home_assistant import appliances, operate
from speller_companion.protocol import OutsideError
from tests.rigs.companion_process import CompanionProcess
from tests.rigs.home_assistant_server import HomeAssistantServer

pytestmark = pytest.mark.usefixtures("loopback")

DISGUISED = [
    "light.plug_as_light",
    "fan.plug_as_fan",
    "light.older_plug_as_light",
    "light.door_as_light",
    "light.every_lamp",
    "light.bed_light",
    "media_player.plug_as_player",
]
OTHER_KINDS = ["lock.front_door", "cover.garage_door", "switch.ac", "climate.hvac", "siren.siren"]


@pytest.fixture(scope="module")
def server(loopback, tmp_path_factory):
    server = HomeAssistantServer(tmp_path_factory.mktemp("home"))
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture(scope="module")
def home(server):
    """With the token of a user who is no administrator."""
    return server.log_in("speller")


@pytest.fixture(autouse=True)
def no_earlier_calls(server):
    server.take_calls()


def fault_of(function, *arguments):
    with pytest.raises(OutsideError) as raised:
        function(*arguments)
    return raised.value.fault


def test_the_list(server, home):
    listed = {each.entity: each for each in appliances(home)}
    kinds = ("light.", "fan.", "media_player.")
    of_the_kinds = {entity for entity in server.states(home) if entity.startswith(kinds)}
    assert set(listed) == of_the_kinds - {*DISGUISED, "media_player.browse"}  # it has no command
    assert listed["media_player.television"].commands == ("on", "off", "louder", "quieter")
    assert listed["media_player.lounge_room"].commands == ("on", "off", "play", "pause")
    assert listed["light.odd_name"].name == "Odd name"


def test_an_administrator_gets_the_same_list(server, home):
    assert appliances(server.log_in("owner")) == appliances(home)


@pytest.mark.parametrize("entity", DISGUISED + OTHER_KINDS)
def test_what_is_left_out_cannot_be_operated(server, home, entity):
    assert entity in server.states(home)
    assert fault_of(operate, home, entity, "on") == "invalid"
    assert fault_of(operate, home, entity, "off") == "invalid"
    assert server.take_calls() == []


@pytest.mark.parametrize(
    ("entity", "commands", "states"),
    [
        ("light.kitchen_lights", ("off", "on"), ("off", "on")),
        ("fan.ceiling_fan", ("on", "off"), ("on", "off")),
        ("media_player.walkman", ("pause", "play"), ("paused", "playing")),
        ("media_player.television", ("on", "off"), ("idle", "standby")),  # it takes 3 s to wake
    ],
)
def test_there_and_back(server, home, entity, commands, states):
    for command, state in zip(commands, states, strict=True):
        assert operate(home, entity, command) == "done"
        assert server.states(home)[entity]["state"] == state
        assert operate(home, entity, command) == "already"
        assert len(server.take_calls()) == 1


def test_the_volume(server, home):
    player = "media_player.bedroom"
    assert operate(home, player, "louder") == "already"
    assert operate(home, player, "quieter") == "done"
    assert server.states(home)[player]["attributes"]["volume_level"] == pytest.approx(0.9)
    assert operate(home, player, "louder") == "done"
    assert operate(home, "media_player.television", "louder") == "unknown"


@pytest.mark.parametrize(
    ("light", "outcome"),
    [("deaf", "unchanged"), ("hanging", "done"), ("infrared", "unknown"), ("new", "done")],
)
def test_troubled_lights(server, home, light, outcome):
    assert operate(home, f"light.{light}", "on") == outcome
    assert server.take_calls() == ["light.turn_on"]


@pytest.mark.parametrize(
    ("light", "fault", "n_calls"),
    [("broken", "busy", 1), ("unplugged", "missing", 0), ("absent", "missing", 0)],
)
def test_lights_that_fail(server, home, light, fault, n_calls):
    assert fault_of(operate, home, f"light.{light}", "on") == fault
    assert len(server.take_calls()) == n_calls


def test_a_wrong_token(home):
    assert fault_of(appliances, home._replace(token=home.token[:-9])) == "refused"


def test_a_user_who_may_only_read(server, home):
    assert fault_of(operate, server.log_in("guest"), "light.ceiling_lights", "off") == "refused"
    assert server.states(home)["light.ceiling_lights"]["state"] == "on"


@pytest.mark.parametrize("address", [" http://127.0.0.1:8123/lovelace/0 ", "localhost"])
def test_addresses_as_people_type_them(home, address):
    assert appliances(home._replace(address=address)) == appliances(home)


def test_https_to_a_server_that_has_none(home):
    assert fault_of(appliances, home._replace(address="https://127.0.0.1:8123")) == "nonsense"


def test_from_the_speller_through_the_companion(server, home, tmp_path):
    light = "light.living_room_rgbww_lights"
    with closing(CompanionProcess(tmp_path)) as companion, closing(companion.link()) as link:
        assert list(link.appliances(home).result(60)) == appliances(home)
        assert link.operate(home, light, "off").result(60) == "done"
        assert link.operate(home, "lock.front_door", "off").exception(60).fault == "invalid"
        assert link.appliances(home._replace(token="wrong")).exception(60).fault == "refused"
    assert server.states(home)[light]["state"] == "off"
    assert server.take_calls() == ["light.turn_off"]
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert written
    assert not any(home.token.encode() in content for content in written)


def test_a_hung_server_is_not_left_a_command_for_later(server, home):
    server.process.send_signal(signal.SIGSTOP)
    try:
        assert fault_of(operate, home, "light.ceiling_lights", "off") == "unreachable"
    finally:
        server.process.send_signal(signal.SIGCONT)
    assert appliances(home)
    assert server.take_calls() == []


def test_a_server_that_hangs_as_the_command_leaves(server, home, monkeypatch):
    send_and_watch = home_assistant._send_and_watch

    def hang_first(*arguments):
        server.process.send_signal(signal.SIGSTOP)
        return send_and_watch(*arguments)

    monkeypatch.setattr(home_assistant, "_send_and_watch", hang_first)
    try:
        assert operate(home, "light.office_rgbw_lights", "off") == "unknown"
    finally:
        server.process.send_signal(signal.SIGCONT)
    assert appliances(home)
    assert len(server.take_calls()) <= 1


def test_the_token_outlasts_a_restart(server, home):
    before = appliances(home)
    server.stop()
    assert fault_of(operate, home, "light.kitchen_lights", "off") == "unreachable"
    server.start()
    assert appliances(home) == before
    assert server.states(home)["light.kitchen_lights"]["state"] == "on"
