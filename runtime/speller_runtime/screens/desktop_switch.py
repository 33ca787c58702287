"""The patient's switch on a desktop, where it is a key or a button of whichever device."""

import time
from collections.abc import Mapping

import pygame

from speller_runtime.spelling.patient_switch import ANY_INPUT, SwitchEvent
from speller_runtime.spelling.senses import Input

_CLOSING = (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.JOYBUTTONDOWN)
_WHEEL = (4, 5)  # SDL reports it as buttons too


class DesktopSwitch:
    """Takes the named input out of SDL's events. With `ANY_INPUT`, it names the next one used.

    Only a joystick is noticed when it is unplugged.
    """

    def __init__(self, name: str, joysticks: Mapping[int, pygame.joystick.JoystickType]) -> None:
        self._name = name
        self._joysticks = joysticks
        self._is_plugged = False
        self._pressed: set[str] = set()

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        now = time.perf_counter()
        inputs: list[Input] = []
        if self._is_plugged != self._is_there():
            self._is_plugged = not self._is_plugged
            inputs.append(SwitchEvent("plugged" if self._is_plugged else "unplugged", now))
        others = []
        for event in events:
            if event.type == pygame.TEXTINPUT and f"key {event.text.lower()}" == self._name:
                continue  # the patient's press must not type into a caregiver's text
            name = self._name_of(event)
            if not name or self._name not in (name, ANY_INPUT):
                others.append(event)
            elif name == self._name:
                inputs.append(SwitchEvent("closed" if event.type in _CLOSING else "opened", now))
            elif event.type in _CLOSING:
                self._pressed.add(name)
            elif name in self._pressed:  # and not the end of the click that led to this screen
                inputs.append(SwitchEvent("found", now, name))
        return inputs, others

    def close(self) -> None:
        pass

    def _is_there(self) -> bool:
        _, is_of_joystick, joystick = self._name.partition(" on ")
        if is_of_joystick:
            return any(each.get_name() == joystick for each in self._joysticks.values())
        return self._name.startswith(("key ", "mouse ", "button "))

    def _name_of(self, event: pygame.event.Event) -> str:
        if event.type in (pygame.KEYDOWN, pygame.KEYUP):
            return f"key {pygame.key.name(event.key) or event.key}"
        if event.type in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            is_button = event.button not in _WHEEL and not getattr(event, "touch", False)
            return f"mouse {event.button}" if is_button else ""
        if event.type in (pygame.JOYBUTTONDOWN, pygame.JOYBUTTONUP):
            joystick = self._joysticks.get(getattr(event, "instance_id", -1))
            return f"button {event.button}" + (f" on {joystick.get_name()}" if joystick else "")
        return ""
