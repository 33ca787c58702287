"""Listing and joining Wi-Fi networks. NetworkManager keeps their passwords."""

import re
import time
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from jeepney import DBusErrorResponse

from speller_companion.network_manager import ROOT, NetworkManager, connect
from speller_companion.protocol import Fault, Network, OutsideError

_LONGEST_SECONDS = 45.0
_TIDYING_SECONDS = 4.0
_WAKING_SECONDS = 10.0  # for an adapter whose radio has just been switched on
_SCANNING_SECONDS = 15.0
_REJOINING_SECONDS = 60.0
_PROFILE_PREFIX = "Bedside Speller: "
_SAME_COUNTRY = "00"

_WIFI = 2  # NMDeviceType
_UNMANAGED, _DISCONNECTED, _ACTIVATED, _FAILED = 10, 30, 100, 120  # NMDeviceState
_NO_SECRETS, _SUPPLICANT_DISCONNECT, _SSID_NOT_FOUND = 7, 8, 53  # NMDeviceStateReason
_PRIVACY = 0x1  # NM80211ApFlags
# By NM80211ApSecurityFlags. WPA2 comes before WPA3, which not every adapter can do.
_KEY_MANAGEMENT = {0x100: "wpa-psk", 0x400: "sae", 0x800: "owe"}
_TO_DISK = 0x1  # NMSettingsUpdate2Flags
_NO_POWER_SAVING = 2  # NMSettingWirelessPowersave
_FOR_EVER = 0

_Settings = dict[str, dict[str, tuple[str, Any]]]  # each value comes with its D-Bus type


class _AccessPoint(NamedTuple):
    """One radio of a network, as one of this computer's adapters hears it."""

    path: str
    adapter: str
    ssid: bytes
    key_management: str  # empty for an open network
    strength: int  # in percent
    is_joined: bool

    @property
    def name(self) -> str:
        """The SSID, which may be any 32 bytes, with escapes for those that cannot be shown."""
        text = self.ssid.decode(errors="backslashreplace")
        return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)

    @property
    def needs_password(self) -> bool:
        return self.key_management in ("wpa-psk", "sae")


def networks(country: str) -> list[Network]:
    """Switch the radio on, and list the networks that can be joined, the strongest first.

    `country` is a code such as DE, which is kept, or empty to leave it as it is.
    """
    if not re.fullmatch("([A-Z]{2})?", country):
        raise OutsideError("invalid")
    with connect(_LONGEST_SECONDS) as manager:
        with suppress(DBusErrorResponse):  # only an installed device has the unit
            manager.run_unit(f"bedside-speller-wifi@{country or _SAME_COUNTRY}.service")
        _scan(manager)
        points = _access_points(manager)
    joined = {point.name for point in points if point.is_joined}
    chosen = sorted(_best_by_name(points).values(), key=lambda point: -point.strength)
    return [Network(point.name, point.needs_password, point.name in joined) for point in chosen]


def join(name: str, password: str) -> None:
    """Join a network that `networks` has listed. Unless that works, nothing saved is changed."""
    with connect(_LONGEST_SECONDS) as manager:
        if name not in _best_by_name(_access_points(manager)):
            _scan(manager)  # it may have been forgotten while the password was typed
        point = _best_by_name(_access_points(manager)).get(name)
        # A password is never dropped for an open network, which anybody can give the same name.
        if point is None or (password and not point.needs_password):
            raise OutsideError("missing")
        if point.needs_password and not _could_be_right(password, point.key_management):
            raise OutsideError("refused")
        profile = _activate(manager, point, password)
        manager.call(profile, "Settings.Connection.Update2", "a{sa{sv}}ua{sv}", {}, _TO_DISK, {})
        _delete_earlier_profiles(manager, point, profile)


def keep_joined() -> NoReturn:
    """Every minute, have each idle adapter try its best saved network.

    NetworkManager takes one failed handshake for a changed password, though a weak signal can cause
    one too. With nobody to ask for another, it would leave that network until the next boot.
    """
    while True:
        time.sleep(_REJOINING_SECONDS)
        with suppress(OutsideError), connect(_LONGEST_SECONDS) as manager:
            for adapter, state in _adapters(manager).items():
                if state == _DISCONNECTED:
                    with suppress(DBusErrorResponse):  # none is within reach
                        manager.call(ROOT, "ActivateConnection", "ooo", "/", adapter, "/")


def _adapters(manager: NetworkManager) -> dict[str, int]:
    """The state of each Wi-Fi adapter that NetworkManager may use, by its path."""
    (paths,) = manager.call(ROOT, "GetDevices")
    devices = {path: manager.properties(path, "Device") for path in paths}
    return {
        path: device["State"]
        for path, device in devices.items()
        if device["DeviceType"] == _WIFI and device["State"] > _UNMANAGED
    }


def _scan(manager: NetworkManager) -> None:
    def ready_adapters() -> list[str]:
        return [path for path, state in _adapters(manager).items() if state >= _DISCONNECTED]

    def last_scans() -> dict[str, int]:
        return {path: manager.properties(path, "Device.Wireless")["LastScan"] for path in adapters}

    manager.wait_until(ready_adapters, _WAKING_SECONDS)
    adapters = ready_adapters()
    if not adapters:
        raise OutsideError("missing")
    before = last_scans()
    for adapter in adapters:
        with suppress(DBusErrorResponse):  # it is refused while the adapter is busy
            manager.call(adapter, "Device.Wireless.RequestScan", "a{sv}", {})
    manager.wait_until(lambda: before.items().isdisjoint(last_scans().items()), _SCANNING_SECONDS)


def _access_points(manager: NetworkManager) -> list[_AccessPoint]:
    """All that have a name, and need no more than a password."""
    points = []
    for adapter, state in _adapters(manager).items():
        wireless = manager.properties(adapter, "Device.Wireless")
        for path in wireless["AccessPoints"]:
            try:
                heard = manager.properties(path, "AccessPoint")
            except DBusErrorResponse:  # it has gone since the list was made
                continue
            ssid = heard["Ssid"]
            key_management = _key_management(heard)
            is_joined = state == _ACTIVATED and path == wireless["ActiveAccessPoint"]
            if ssid.strip(b"\0 ") and key_management is not None:
                strength = heard["Strength"]
                points.append(
                    _AccessPoint(path, adapter, ssid, key_management, strength, is_joined)
                )
    return points


def _key_management(heard: dict[str, Any]) -> str | None:
    """Empty for an open network, and None for one with WEP or with user names."""
    offered = heard["WpaFlags"] | heard["RsnFlags"]
    for flag, key_management in _KEY_MANAGEMENT.items():
        if offered & flag:
            return key_management
    return None if heard["Flags"] & _PRIVACY else ""


def _best_by_name(points: list[_AccessPoint]) -> dict[str, _AccessPoint]:
    """The strongest of each name, where one with a password beats any without."""
    worst_first = sorted(points, key=lambda point: (point.needs_password, point.strength))
    return {point.name: point for point in worst_first}


def _could_be_right(password: str, key_management: str) -> bool:
    if not password or not password.isprintable():
        return False
    is_raw_key = re.fullmatch("[0-9a-fA-F]{64}", password) is not None
    return key_management == "sae" or is_raw_key or 8 <= len(password.encode()) <= 63


def _activate(manager: NetworkManager, point: _AccessPoint, password: str) -> str:
    """Connect by a new profile, which vanishes on failure. Returns its path."""
    state_changes = manager.state_changes(point.adapter)
    profile, _, _ = manager.call(
        ROOT,
        "AddAndActivateConnection2",
        "a{sa{sv}}ooa{sv}",
        _settings(point, password),
        point.adapter,
        point.path,
        {"persist": ("s", "volatile")},
    )
    try:
        for state, reason in state_changes:
            if state == _ACTIVATED:
                break
            if state == _FAILED:
                raise OutsideError(_fault_of(reason, point))
    except TimeoutError:
        # Or it might connect after all, in place of a saved network, and be lost at the next boot.
        with suppress(OutsideError), connect(_TIDYING_SECONDS) as later:
            later.call(profile, "Settings.Connection.Delete")
        raise
    return str(profile)


def _fault_of(reason: int, point: _AccessPoint) -> Fault:
    if reason == _SSID_NOT_FOUND:
        # WPA3 checks the password before it associates, so a wrong one ends in this way too.
        return "refused" if point.key_management == "sae" else "missing"
    return "refused" if reason in (_NO_SECRETS, _SUPPLICANT_DISCONNECT) else "unreachable"


def _settings(point: _AccessPoint, password: str) -> _Settings:
    settings: _Settings = {
        "connection": {
            "id": ("s", _PROFILE_PREFIX + point.name),
            "autoconnect-retries": ("i", _FOR_EVER),
            "autoconnect-priority": ("i", 1),  # above any profile with an outdated password
        },
        "802-11-wireless": {"ssid": ("ay", point.ssid), "powersave": ("u", _NO_POWER_SAVING)},
    }
    if point.key_management:
        settings["802-11-wireless-security"] = {"key-mgmt": ("s", point.key_management)}
    if point.needs_password:
        settings["802-11-wireless-security"]["psk"] = ("s", password)
    return settings


def _delete_earlier_profiles(manager: NetworkManager, point: _AccessPoint, kept: str) -> None:
    """Delete what earlier joins saved for this network. Anybody else's profiles stay."""
    (profiles,) = manager.call(f"{ROOT}/Settings", "Settings.ListConnections")
    for profile in set(profiles) - {kept}:
        with suppress(DBusErrorResponse):  # another user's own, or one that has just vanished
            (settings,) = manager.call(profile, "Settings.Connection.GetSettings")
            if settings["connection"]["id"] == ("s", _PROFILE_PREFIX + point.name):
                manager.call(profile, "Settings.Connection.Delete")
