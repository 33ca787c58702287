"""The patient's switch on Linux's console, where it is one device's key or button.

The device is held exclusively, so that its presses cannot reach SDL and pass for the caregiver's.
A second socket of the same interface still works as the caregiver's switch.
"""

import math
import re
import time
from collections.abc import Iterable
from contextlib import suppress

import pygame

from speller_runtime.screens.event_devices import DeviceInfo, EventDevice, KeyChange, device_infos
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.senses import Control, Input

# Such as "57 of 0a95:1001 Switch Interface", with " at PORT" if there were two alike.
NAME = re.compile(r"(?P<codes>\d{1,4}(?:\+\d{1,4})*) of (?P<identity>.+?)(?: at (?P<port>usb\S+))?")
_SEARCH_SECONDS = 1.0
_ECHO_SECONDS = 0.5  # for which SDL may still report a press that came before the device was held
_SDL_PRESSES = (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.JOYBUTTONDOWN)
# Linux's codes.
_MOUSE_BUTTONS = range(0x110, 0x120)
_TOUCH_CODES = range(0x140, 0x150)
_FIRST_BUTTON = 0x100  # the codes below are a keyboard's
_CONTROLS = {
    1: Control.BACK,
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


class ConsoleSwitch:
    """Finds the named switch whenever it is plugged in, and reads it."""

    def __init__(self, name: re.Match[str]) -> None:
        self._codes = {int(code) for code in name["codes"].split("+")}
        self._identity = name["identity"]
        self._port = name["port"]
        self._devices: list[EventDevice] = []
        self._next_search = 0.0
        self._held_at = -math.inf
        self._is_plugged = False
        self._is_closed = False

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        now = time.perf_counter()
        # A press that SDL has seen may be from the switch, if that has only just been plugged in.
        if now >= self._next_search or any(event.type in _SDL_PRESSES for event in events):
            self._next_search = now + _SEARCH_SECONDS
            self._search(now)
        inputs: list[Input] = []
        for device in list(self._devices):
            try:
                inputs += self._inputs_of(device)
            except OSError:
                self._devices.remove(device)
                device.close()
        if self._is_plugged != bool(self._devices):
            self._is_plugged = bool(self._devices)
            inputs.insert(0, SwitchEvent("plugged" if self._is_plugged else "unplugged", now))
        if self._is_closed != any(self._codes & device.down for device in self._devices):
            inputs.append(self._toggle(now))
        return inputs, _without_presses(events) if now - self._held_at < _ECHO_SECONDS else events

    def close(self) -> None:
        for device in self._devices:
            device.close()

    def _search(self, now: float) -> None:
        held = {device.info.node for device in self._devices}
        for info in device_infos():
            is_ours = info.identity == self._identity and self._port in (None, info.port)
            if is_ours and info.node not in held:
                with suppress(OSError):
                    self._devices.append(EventDevice(info, exclusive=True))
                    self._held_at = now

    def _inputs_of(self, device: EventDevice) -> list[Input]:
        down = device.down & self._codes
        inputs: list[Input] = []
        for change in device.read():
            if change.code not in self._codes:
                inputs += _as_caregivers(change)
                continue
            down = down | {change.code} if change.is_down else down - {change.code}
            if bool(down) != self._is_closed:
                inputs.append(self._toggle(change.time))
        return inputs

    def _toggle(self, moment: float) -> SwitchEvent:
        self._is_closed = not self._is_closed
        return SwitchEvent("closed" if self._is_closed else "opened", moment)


class ConsoleFinder:
    """Listens to every device, and names the key or the button that is pressed and let go."""

    def __init__(self) -> None:
        self._devices: list[EventDevice] = []
        self._pressed: dict[DeviceInfo, set[int]] = {}  # some interfaces send several keys at once
        self._next_search = 0.0
        self._heard_at = -math.inf

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        now = time.perf_counter()
        if now >= self._next_search:
            self._next_search = now + _SEARCH_SECONDS / 4
            self._search()
        inputs: list[Input] = []
        for device in list(self._devices):
            try:
                changes = [each for each in device.read() if not _is_touch(device.info, each)]
            except OSError:
                self._devices.remove(device)
                device.close()
                continue
            self._heard_at = now if changes else self._heard_at
            pressed = self._pressed.setdefault(device.info, set())
            pressed.update(change.code for change in changes if change.is_down)
            if pressed and not pressed & device.down:
                inputs.append(SwitchEvent("found", now, self._name_of(device.info, pressed)))
                pressed.clear()
        return inputs, _without_presses(events) if now - self._heard_at < _ECHO_SECONDS else events

    def close(self) -> None:
        for device in self._devices:
            device.close()

    def _search(self) -> None:
        open_nodes = {device.info.node for device in self._devices}
        for info in device_infos():
            if info.node not in open_nodes:
                with suppress(OSError):
                    self._devices.append(EventDevice(info, exclusive=False))

    def _name_of(self, info: DeviceInfo, codes: Iterable[int]) -> str:
        name = f"{'+'.join(map(str, sorted(codes)))} of {info.identity}"
        ports = {each.info.port for each in self._devices if each.info.identity == info.identity}
        return f"{name} at {info.port}" if len(ports) > 1 and info.port.startswith("usb") else name


def _as_caregivers(change: KeyChange) -> list[Input]:
    """Another key of the switch's device. A mouse lies in the patient's hand, and has none."""
    if not change.is_down or change.code in _MOUSE_BUTTONS:
        return []
    other = Control.OTHER if change.code < _FIRST_BUTTON else Control.SWITCH
    return [_CONTROLS.get(change.code, other)]


def _is_touch(info: DeviceInfo, change: KeyChange) -> bool:
    return change.code in _TOUCH_CODES or (info.has_axes and change.code in _MOUSE_BUTTONS)


def _without_presses(events: list[pygame.event.Event]) -> list[pygame.event.Event]:
    return [event for event in events if event.type not in _SDL_PRESSES]
