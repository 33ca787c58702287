"""The room's appliances, against stand-ins. real_home_assistant.py has the real server."""

import json
import logging
import socket
import ssl
import subprocess
import threading
import traceback

import pytest

from speller_companion import home_assistant
from speller_companion.home_assistant import appliances, operate
from speller_companion.home_connection import websocket_url
from speller_companion.protocol import Appliance, OutsideError
from tests.rigs.home_assistant_stand_in import TOKEN, StandIn, answering, change_to, fail, succeed

pytestmark = pytest.mark.usefixtures("loopback")

PLAYER = "media_player.tv"
EVERY_FEATURE = 2**22 - 1


@pytest.fixture
def server():
    return StandIn()


@pytest.fixture
def home(server):
    with server.serving() as home:
        yield home


@pytest.fixture
def short_watch(monkeypatch):
    """For the tests that wait until the time is up."""
    monkeypatch.setattr(home_assistant, "_FOLLOWING_SECONDS", 0.5)


@pytest.fixture
def short_reading(monkeypatch):
    monkeypatch.setattr(home_assistant, "_READING_SECONDS", 0.2)


def fault_of(function, *arguments):
    with pytest.raises(OutsideError) as raised:
        function(*arguments)
    return raised.value.fault


def test_the_list_is_in_order_of_name_and_then_of_id(server, home):
    server.add("light.b", friendly_name="Lamp")
    server.add("light.a", friendly_name="Lamp")
    server.add("fan.z", friendly_name="fan")
    server.add("lock.door", friendly_name="Door")
    assert appliances(home) == [
        Appliance("fan.z", "fan", ("on", "off")),
        Appliance("light.a", "Lamp", ("on", "off")),
        Appliance("light.b", "Lamp", ("on", "off")),
    ]


def test_the_list_is_bounded(server, home):
    for number in range(600):
        server.add(f"light.lamp_{number}")
    assert len(appliances(home)) == 500


@pytest.mark.parametrize(
    ("entity", "version", "features", "commands"),
    [
        (PLAYER, "2024.3.3", 128 | 1, ("on", "pause")),
        (PLAYER, "2024.3.3", 256 | 16384, ("off", "play")),
        (PLAYER, "2024.3.3", 4, ("louder", "quieter")),
        (PLAYER, "2024.3.3", 1024, ("louder", "quieter")),
        (PLAYER, "2024.3.3", 8, None),
        (PLAYER, "2024.3.3", "all", None),
        ("fan.a", "2024.7.4", 1, ("on", "off")),
        ("fan.a", "2024.10.0b1", 1, None),
        ("fan.a", "2025.2.0", 32, ("on",)),
        ("fan.a", "2025.2.0", 16, ("off",)),
    ],
)
def test_only_supported_commands_are_listed(server, home, entity, version, features, commands):
    server.version = version
    server.add(entity, supported_features=features)
    assert [each.commands for each in appliances(home)] == ([commands] if commands else [])


@pytest.mark.parametrize(
    "sign",
    [
        {"integration": "switch_as_x"},
        {"integration": "template"},
        {"integration": "sleepiq"},
        {"entity_id": ["light.other"]},
        {"is_hue_group": True},
        {"device": "bed"},
    ],
)
def test_a_light_that_is_something_more_is_neither_listed_nor_operated(server, home, sign):
    server.add("cover.head_end", device="bed")
    server.add("sensor.power", device="lamp")
    server.add("light.plain", device="lamp")
    server.add("light.suspect", **sign)
    assert [each.entity for each in appliances(home)] == ["light.plain"]
    assert fault_of(operate, home, "light.suspect", "on") == "invalid"
    assert not server.calls


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (" Bed\r\nside\x00\x1b\u202e\ud800  lamp\u2028", "Bed side lamp"),
        ("Ku\u0308che", "Küche"),
        ("x" * 10_000, "x" * 60),
        ("\u200b", "by the bed"),
        (["a"], "by the bed"),
    ],
    ids=["controls", "accent", "long", "invisible", "no text"],
)
def test_names_are_plain_and_short(server, home, name, shown):
    server.add("light.by_the_bed", friendly_name=name)
    assert appliances(home)[0].name == shown


@pytest.mark.parametrize(
    ("entity", "command"),
    [
        *((entity, "off") for entity in ("all", "light.all", "light.", "light", "", "Light.a")),
        *((entity, "off") for entity in ("light.a,light.b", "light.a\n", "light.a/../b", "../a")),
        *((entity, "off") for entity in ("lock.door", "switch.plug", "group.lights", "script.a")),
        ("light.a", "toggle"),
        ("light.a", "louder"),
    ],
)
def test_a_request_that_is_not_allowed_never_leaves(server, home, entity, command):
    server.add(entity, "on")
    assert fault_of(operate, home, entity, command) == "invalid"
    assert not server.received


def test_a_command_names_one_service_and_one_entity(server, home):
    server.add("fan.desk")
    server.on_call = [change_to("on")]
    assert operate(home, "fan.desk", "on") == "done"
    (call,) = server.calls
    assert (call["domain"], call["service"]) == ("fan", "turn_on")
    assert call["target"] == {"entity_id": "fan.desk"}


@pytest.mark.parametrize(
    ("before", "command", "after"),
    [
        ("standby", "on", "idle"),
        ("off", "on", "playing"),
        ("unknown", "on", "on"),
        ("playing", "off", "standby"),
        ("idle", "off", "off"),
        ("paused", "play", "playing"),
        ("on", "play", "playing"),
        ("playing", "pause", "idle"),
    ],
)
def test_a_state_that_follows_is_done(server, home, before, command, after):
    server.add(PLAYER, before, supported_features=EVERY_FEATURE)
    server.on_call = [succeed, change_to("unavailable"), change_to(after)]
    assert operate(home, PLAYER, command) == "done"


@pytest.mark.parametrize(
    ("state", "command"),
    [("idle", "on"), ("standby", "off"), ("playing", "play"), ("off", "pause")],
)
def test_nothing_is_sent_for_what_is_so_already(server, home, state, command):
    server.add(PLAYER, state, supported_features=EVERY_FEATURE)
    assert operate(home, PLAYER, command) == "already"
    assert not server.calls


@pytest.mark.parametrize(
    ("entity", "fault"),
    [
        (PLAYER, "invalid"),
        ("light.unplugged", "missing"),
        ("light.left_over", "missing"),
        ("light.absent", "missing"),
    ],
)
def test_nothing_is_sent_to_what_cannot_follow(server, home, entity, fault):
    server.add(PLAYER, supported_features=256)
    server.add("light.unplugged", "unavailable")
    server.add("light.left_over", integration=None)
    assert fault_of(operate, home, entity, "on") == fault
    assert not server.calls


@pytest.mark.parametrize(
    ("steps", "outcome"),
    [
        ([succeed], "unchanged"),
        ([succeed, change_to("on", "light.other")], "unchanged"),
        ([succeed, change_to("unavailable")], "unknown"),
        ([succeed, change_to("on", assumed_state=True)], "unknown"),
        ([], "unknown"),
    ],
)
def test_a_state_that_does_not_follow(server, home, short_watch, steps, outcome):
    server.add("light.a")
    server.on_call = steps
    assert operate(home, "light.a", "on") == outcome
    assert len(server.calls) == 1


@pytest.mark.parametrize(
    ("steps", "outcome"),
    [
        ([lambda connection, _: connection.close()], "unknown"),
        ([lambda connection, _: connection.send("<html>")], "unknown"),
        ([fail, change_to("on")], "done"),
    ],
)
def test_trouble_after_the_command_has_gone(server, home, steps, outcome):
    server.add("light.a")
    server.on_call = steps
    assert operate(home, "light.a", "on") == outcome
    assert len(server.calls) == 1


def test_a_failure_that_no_change_follows_is_an_error(server, home, short_watch):
    server.add("light.a")
    server.on_call = [fail]
    assert fault_of(operate, home, "light.a", "on") == "busy"


def test_an_assumed_state_is_believed_neither_before_nor_after(server, home):
    server.add("light.a", "on", assumed_state=True)
    assert operate(home, "light.a", "on") == "unknown"
    assert len(server.calls) == 1


@pytest.mark.parametrize(
    ("before", "command", "after", "outcome"),
    [
        (0.5, "louder", 0.6, "done"),
        (0.5, "quieter", 0.4, "done"),
        (1, "louder", 1, "already"),
        (0, "quieter", 0, "already"),
        (None, "louder", None, "unknown"),
        (float("nan"), "louder", 0.5, "unknown"),
    ],
)
def test_the_volume(server, home, before, command, after, outcome):
    server.add(PLAYER, "on", supported_features=4, volume_level=before)
    server.on_call = [succeed, change_to("on", volume_level=after)]
    assert operate(home, PLAYER, command) == outcome
    assert len(server.calls) == 1


def test_a_volume_that_goes_the_other_way_has_not_followed(server, home, short_watch):
    server.add(PLAYER, "on", supported_features=4, volume_level=0.5)
    server.on_call = [succeed, change_to("on", volume_level=0.4)]
    assert operate(home, PLAYER, "louder") == "unchanged"


@pytest.mark.parametrize(
    ("typed", "server_url"),
    [
        ("http://homeassistant.local:8123/", "ws://homeassistant.local:8123"),
        (" HTTP://Hass:8123/lovelace/0?edit=1#top\n", "ws://hass:8123"),
        ("https://home.example/api", "wss://home.example"),
        ("http://home.example", "ws://home.example"),
        ("homeassistant.local", "ws://homeassistant.local:8123"),
        ("homeassistant:80/", "ws://homeassistant:80"),
        ("192.168.1.5", "ws://192.168.1.5:8123"),
        ("[fd00::5]", "ws://[fd00::5]:8123"),
        ("home.example", "wss://home.example"),
        ("home.example:8123", "wss://home.example:8123"),
    ],
)
def test_addresses_as_people_type_them(typed, server_url):
    assert websocket_url(typed) == f"{server_url}/api/websocket"


@pytest.mark.parametrize(
    "typed",
    [
        *("", "http://", "home assistant", "hass\n.local", "hass..local", "hass: 8123", "[::1"),
        *("hass:99999", "hass:0", "ftp://hass", "http:/hass", "http//hass", "me:secret@hass"),
    ],
)
def test_unusable_addresses_are_refused(typed):
    assert fault_of(websocket_url, typed) == "invalid"


def test_a_token_may_be_broken_into_lines(server, home):
    server.add("light.a")
    assert appliances(home._replace(token=f" {TOKEN[:5]}\r\n{TOKEN[5:]}\n"))
    assert fault_of(appliances, home._replace(token="another")) == "refused"


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n", "refused"),
        (b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n", "busy"),
        (b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n<html>", "nonsense"),
        (b"SSH-2.0-OpenSSH\r\n", "nonsense"),
        (b"", "unreachable"),
    ],
)
def test_other_servers(answer, fault):
    with answering(answer) as home:
        assert fault_of(appliances, home) == fault


@pytest.mark.parametrize(
    ("request_type", "answer", "fault"),
    [
        ("auth", '{"type": "hello"}', "nonsense"),
        ("entity/source", "[]", "nonsense"),
        ("get_states", '{"id": 3, "success": true, "result": [1]}', "nonsense"),
        ("get_states", "[" * 100_000, "nonsense"),
        ("get_states", " " * 4_000_001, "too long"),
        ("get_states", json.dumps([[]] * 200_000), "too long"),
    ],
    ids=["log-in", "no object", "no states", "nested", "huge", "many values"],
)
def test_answers_of_the_wrong_form(server, home, request_type, answer, fault):
    server.replacements[request_type] = answer
    assert fault_of(appliances, home) == fault


def test_a_server_that_drips_bytes_is_given_up(short_reading):
    with answering(b"HTTP/1.1 101 Switching Protocols\r\nX: ", then_drip=True) as home:
        assert fault_of(operate, home, "light.a", "on") == "unreachable"


def test_a_name_lookup_that_hangs_is_not_waited_for(home, short_reading, monkeypatch):
    released, returned = threading.Event(), threading.Event()

    def hang(*_):
        released.wait(20)
        returned.set()
        return []

    monkeypatch.setattr(socket, "getaddrinfo", hang)
    assert fault_of(appliances, home._replace(address="localhost")) == "unreachable"
    assert not returned.is_set()
    released.set()


def test_a_redirect_is_not_followed(server, home):
    location = home.address.replace("http", "ws")
    redirect = f"HTTP/1.1 307 Moved\r\nLocation: {location}\r\nContent-Length: 0\r\n\r\n"
    with answering(redirect.encode()) as first:
        assert fault_of(appliances, first) == "nonsense"
    assert not server.received


def test_the_token_is_not_given_to_another_kind_of_server(server, home):
    server.replacements["greeting"] = json.dumps({"type": "hello", "ha_version": "2024.3"})
    assert fault_of(appliances, home) == "nonsense"
    assert not server.received


def test_the_token_is_in_no_log_or_error_even_if_it_is_echoed(server, home, caplog):
    caplog.set_level(logging.DEBUG)
    server.replacements["auth"] = TOKEN
    with pytest.raises(OutsideError) as raised:
        appliances(home)
    ours = [record.getMessage() for record in caplog.records if record.name != "websockets.server"]
    assert TOKEN not in "".join(ours + traceback.format_exception(raised.value))
    assert raised.value.__context__ is None


def test_the_environments_proxy_is_not_used(server, home, monkeypatch):
    for name in ("http_proxy", "https_proxy", "ws_proxy"):
        monkeypatch.setenv(name, "http://127.0.0.1:1")
    server.add("light.a")
    assert appliances(home)


def test_certificates_are_checked(server, needs, tmp_path, monkeypatch):
    needs("openssl")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -nodes -newkey ed25519 -subj /CN=home -addext"
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), "subjectAltName=IP:127.0.0.1", *files], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    server.add("light.a")
    with server.serving(tls) as home:
        assert fault_of(appliances, home) == "certificate"
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        misnamed = home._replace(address=home.address.replace("127.0.0.1", "localhost"))
        assert fault_of(appliances, misnamed) == "certificate"
        assert not server.received
        assert appliances(home)
