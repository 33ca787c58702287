"""Wi-Fi, with a stand-in for NetworkManager. The boot test has the real one, and a radio."""

import socket
from contextlib import nullcontext

import pytest

from speller_companion import network_manager, wifi
from speller_companion.protocol import Network, OutsideError

PSK, ENTERPRISE, SAE = 0x100, 0x200, 0x400
ACTIVATED, FAILED = (100, 0), 120


def heard(ssid, strength=50, security=PSK, is_private=True):
    flags = {"Flags": int(is_private), "WpaFlags": 0, "RsnFlags": security}
    return {"Ssid": ssid, "Strength": strength, **flags}


class Manager:
    """One adapter, which hears `points`, and whose attempt to join ends in `ending`."""

    def __init__(self):
        self.points = []
        self.ending = ACTIVATED
        self.units = []
        self.saved = {"/old": "Bedside Speller: Home", "/theirs": "Home"}
        self.tried = None

    def call(self, path, member, signature="", *arguments):
        match member.rpartition(".")[2]:
            case "GetDevices":
                return (["/adapter"],)
            case "AddAndActivateConnection2":
                self.tried = arguments[0]
                return "/new", "/active", {}
            case "Update2":
                self.saved[path] = self.tried["connection"]["id"][1]
            case "ListConnections":
                return (list(self.saved),)
            case "GetSettings":
                return ({"connection": {"id": ("s", self.saved[path])}},)
            case "Delete":
                del self.saved[path]
        return ()

    def properties(self, path, interface):
        if interface == "AccessPoint":
            return self.points[path]
        points = {"AccessPoints": range(len(self.points)), "ActiveAccessPoint": None}
        return {"DeviceType": 2, "State": 30, "LastScan": 0, **points}

    def state_changes(self, device):
        return [(40, 0), self.ending]

    def run_unit(self, unit):
        self.units.append(unit)

    def wait_until(self, condition, seconds):
        condition()


@pytest.fixture(autouse=True)
def bus(tmp_path, monkeypatch):
    """Never this computer's own."""
    monkeypatch.chdir(tmp_path)  # a socket's path has to be short
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=bus")
    return "bus"


@pytest.fixture
def manager(monkeypatch):
    manager = Manager()
    monkeypatch.setattr(wifi, "connect", lambda seconds: nullcontext(manager))
    return manager


def fault_of(function, *arguments):
    with pytest.raises(OutsideError) as raised:
        function(*arguments)
    return raised.value.fault


def test_each_network_that_can_be_joined_is_listed_once_and_the_strongest_first(manager):
    manager.points = [
        heard(b"Home", 30),
        heard(b"Cafe", 40, security=0, is_private=False),
        heard(b"Home", 60),
        heard(b"Home", 90, security=0, is_private=False),
        heard(b"Office", security=ENTERPRISE),
        heard(b"WEP", security=0),
        heard(b""),
        heard(b"\0\0\0"),
    ]
    assert wifi.networks("DE") == [Network("Home", True), Network("Cafe", False)]
    assert manager.units == ["bedside-speller-wifi@DE.service"]


@pytest.mark.parametrize("ssid", [b"-a:b\\", b"Caf\xe9", "Küche \u202e\n".encode(), b"a\0b"])
def test_any_name_can_be_shown_and_joined(manager, ssid):
    manager.points = [heard(ssid)]
    (network,) = wifi.networks("")
    assert network.name.isprintable()
    wifi.join(network.name, "sunflower")
    assert manager.tried["802-11-wireless"]["ssid"] == ("ay", ssid)


@pytest.mark.parametrize("country", ["de", "D", "DEU", "DE\n", "D;", "00"])
def test_only_a_countrys_code_reaches_the_privileged_unit(manager, country):
    assert fault_of(wifi.networks, country) == "invalid"
    assert manager.units == []


def test_a_password_that_works_replaces_only_our_own_profile(manager):
    manager.points = [heard(b"Home")]
    wifi.join("Home", "sunflower")
    assert set(manager.saved) == {"/new", "/theirs"}


@pytest.mark.parametrize(
    ("point", "password", "reason", "fault"),
    [
        (heard(b"Home"), "moonflower", 7, "refused"),
        (heard(b"Home", security=SAE), "moonflower", 53, "refused"),
        (heard(b"Home"), "sunflower", 53, "missing"),
        (heard(b"Home"), "sunflower", 5, "unreachable"),  # it was given no address
        (heard(b"Home"), "short", 0, "refused"),
        (heard(b"Home"), "sun\0flower", 0, "refused"),
        (heard(b"Home", security=0, is_private=False), "sunflower", 0, "missing"),
        (heard(b"Other"), "sunflower", 0, "missing"),
    ],
)
def test_a_failure_changes_nothing_that_is_saved(manager, point, password, reason, fault):
    manager.points, manager.ending = [point], (FAILED, reason)
    assert fault_of(wifi.join, "Home", password) == fault
    assert set(manager.saved) == {"/old", "/theirs"}


def test_a_bus_that_is_missing_or_hung_is_a_fault(bus, monkeypatch):
    assert fault_of(wifi.networks, "") == "missing"
    monkeypatch.setattr(network_manager, "_GREETING_SECONDS", 0.1)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(bus)
        listener.listen()
        assert fault_of(wifi.join, "Home", "sunflower") == "unreachable"
