"""The patient's switch on Linux's console, where it is one device's key or button.

The device is held exclusively, so that its presses cannot reach SDL and pass for the caregiver's.
A second socket of the same interface still works as the caregiver's switch.
"""

import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

import pygame

from speller_runtime.screens.event_devices import DeviceInfo, EventDevice, KeyChange, device_infos
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.senses import Control, Input, Press

_NAME = re.compile(r"(\d{1,4}(?:\+\d{1,4})*) of (.+?)(?: except at (usb\S+(?: usb\S+)*))?")
_SEARCH_SECONDS = 0.25
_ECHO_SECONDS = 0.5
_SDL_PRESSES = (pygame.KEYDOWN, pygame.TEXTINPUT, pygame.MOUSEBUTTONDOWN, pygame.JOYBUTTONDOWN)
# Linux's codes.
_MOUSE_BUTTONS = range(0x110, 0x120)
_TOUCH_CODES = range(0x140, 0x150)
_FIRST_BUTTON = 0x100  # the codes below are a keyboard's
_PRESSES: dict[int, Press] = {
    1: Control.BACK,
    **dict(enumerate("1234567890", start=2)),
    14: Control.BACK,
    15: Control.NEXT,
    28: Control.ENTER,
    57: Control.SWITCH,
    96: Control.ENTER,
    103: Control.UP,
    105: Control.PREVIOUS,
    106: Control.NEXT,
    108: Control.DOWN,
}


class SwitchName(NamedTuple):
    """Which input is the patient's. The settings hold it as "57 of 0a95:1001 Switch Interface".

    Of two interfaces that are alike, it is the caregiver's that is tied to its USB port. A plug
    that is moved to a free port is then always the patient's, and so cannot answer a call.
    """

    codes: frozenset[int]  # some interfaces send several keys at once
    identity: str  # the words with which its devices' identities begin
    caregivers_ports: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "SwitchName | None":
        """The name in this text, or None if that is not a name from the console."""
        if not (match := _NAME.fullmatch(text)):
            return None
        codes, identity, ports = match.groups("")
        return cls(frozenset(map(int, codes.split("+"))), identity, tuple(ports.split()))

    def __str__(self) -> str:
        text = f"{'+'.join(map(str, sorted(self.codes)))} of {self.identity}"
        ports = " ".join(self.caregivers_ports)
        return f"{text} except at {ports}" if ports else text

    def matches(self, info: DeviceInfo) -> bool:
        is_alike = f"{info.identity} ".startswith(f"{self.identity} ")
        has_a_code = bool(self.codes & info.codes)
        return is_alike and has_a_code and info.port not in self.caregivers_ports


class _OpenDevices:
    """The input devices that are `wanted`, each held open for as long as it is plugged in."""

    def __init__(self, wanted: Callable[[DeviceInfo], bool], exclusive: bool) -> None:
        self._wanted = wanted
        self._exclusive = exclusive
        self._next_search = 0.0
        self.devices: list[EventDevice] = []

    def read(self) -> list[tuple[DeviceInfo, KeyChange]]:
        """The changes since the last call, oldest first. It closes what has been unplugged."""
        changes = []
        for device in list(self.devices):
            try:
                changes += [(device.info, change) for change in device.read()]
            except OSError:
                self.devices.remove(device)
                device.close()
        return sorted(changes, key=lambda each: each[1].time)

    def open_new(self, now: float, events: list[pygame.event.Event]) -> list[EventDevice]:
        """Open and return those that have been plugged in.

        Call it after `read`, since a device that was plugged in again often has its old node.
        """
        # A press that SDL has seen may be from a device that has only just been plugged in.
        if now < self._next_search and not any(event.type in _SDL_PRESSES for event in events):
            return []
        self._next_search = now + _SEARCH_SECONDS
        open_nodes = {device.info.node for device in self.devices}
        new = []
        for info in device_infos():
            if info.node not in open_nodes and self._wanted(info):
                with suppress(OSError):  # udev may not have given us access yet
                    new.append(EventDevice(info, self._exclusive))
        self.devices += new
        return new

    def close(self) -> None:
        while self.devices:
            self.devices.pop().close()


class _EchoFilter:
    """Drops SDL's presses for a moment after it may have seen one of the patient's.

    SDL does not say which device a press came from, and may report it only in the next frame.
    """

    def __init__(self) -> None:
        self._until = -math.inf
        self._last_frame = -math.inf

    def start(self, now: float) -> None:
        self._until = now + _ECHO_SECONDS

    def apply(self, now: float, events: list[pygame.event.Event]) -> list[pygame.event.Event]:
        # The events came at some time since the last frame, which after a slow one is long ago.
        may_be_echoes = self._last_frame < self._until
        self._last_frame = now
        return [event for event in events if not (may_be_echoes and event.type in _SDL_PRESSES)]


class ConsoleSwitch:
    """Finds the named switch whenever it is plugged in, and reads it."""

    def __init__(self, name: SwitchName) -> None:
        self._codes = name.codes
        self._held = _OpenDevices(name.matches, exclusive=True)
        self._echoes = _EchoFilter()
        self._down: set[tuple[DeviceInfo, int]] = set()
        self._is_plugged = False
        self._is_closed = False

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        now = time.perf_counter()
        inputs: list[Input] = []
        for info, change in self._held.read():
            if change.code in self._codes:
                key = info, change.code
                self._down = self._down | {key} if change.is_down else self._down - {key}
                inputs += self._contact_changes(change.time)
            else:
                inputs += _as_caregivers(change)
        inputs += self._plug_changes(now)
        if self._held.open_new(now, events):
            self._echoes.start(now)
            inputs += self._plug_changes(now)
        return inputs, self._echoes.apply(now, events)

    def close(self) -> None:
        self._held.close()

    def _plug_changes(self, now: float) -> list[SwitchEvent]:
        """Whether the switch has come or gone, and whether it came with its contact closed."""
        devices = self._held.devices
        changes = []
        if self._is_plugged != bool(devices):
            self._is_plugged = bool(devices)
            self._is_closed = False
            changes.append(SwitchEvent("plugged" if devices else "unplugged", now))
        self._down = {(each.info, code) for each in devices for code in each.down & self._codes}
        return changes + self._contact_changes(now)

    def _contact_changes(self, moment: float) -> list[SwitchEvent]:
        if self._is_closed == bool(self._down):
            return []
        self._is_closed = bool(self._down)
        return [SwitchEvent("closed" if self._is_closed else "opened", moment)]


class ConsoleFinder:
    """Listens to every device, and names the key or the button that is pressed and let go."""

    def __init__(self) -> None:
        self._heard = _OpenDevices(lambda info: bool(info.codes), exclusive=False)
        self._echoes = _EchoFilter()
        self._pressed: dict[DeviceInfo, set[int]] = {}

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        now = time.perf_counter()
        for info, change in self._heard.read():
            if change.is_down and not _is_touch(info, change):
                self._pressed.setdefault(info, set()).add(change.code)
                self._echoes.start(now)
        if self._heard.open_new(now, events):
            self._echoes.start(now)
        down = {device.info: device.down for device in self._heard.devices}
        self._pressed = {info: codes for info, codes in self._pressed.items() if info in down}
        inputs: list[Input] = []
        for info in self._pressed:
            # One press of an interface may come from several of its devices.
            press = {each: codes for each, codes in self._pressed.items() if _one_plug(each, info)}
            if not any(codes & down[each] for each, codes in press.items()):
                inputs.append(SwitchEvent("found", now, str(_name_of(press, list(down)))))
                self._pressed = {}
                break
        return inputs, self._echoes.apply(now, events)

    def close(self) -> None:
        self._heard.close()


def _one_plug(first: DeviceInfo, second: DeviceInfo) -> bool:
    return first == second or (bool(first.port) and first.port == second.port)


def _name_of(press: dict[DeviceInfo, set[int]], plugged: list[DeviceInfo]) -> SwitchName:
    """The name of a switch, from the codes that one press of it sent from each device."""
    columns = zip(*(info.identity.split() for info in press), strict=False)
    shared_words = [words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns)]
    name = SwitchName(frozenset().union(*press.values()), " ".join(shared_words))
    ports = {info.port for info in plugged if info.port and name.matches(info)}
    return name._replace(caregivers_ports=tuple(sorted(ports - {info.port for info in press})))


def _as_caregivers(change: KeyChange) -> list[Input]:
    """Another key of the switch's device. A mouse lies in the patient's hand, and has none."""
    if not change.is_down or change.code in _MOUSE_BUTTONS or change.code in _TOUCH_CODES:
        return []
    other = Control.OTHER if change.code < _FIRST_BUTTON else Control.SWITCH
    return [_PRESSES.get(change.code, other)]


def _is_touch(info: DeviceInfo, change: KeyChange) -> bool:
    return change.code in _TOUCH_CODES or (info.is_absolute and change.code in _MOUSE_BUTTONS)
