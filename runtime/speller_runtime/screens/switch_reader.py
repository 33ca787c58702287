"""Taking the patient's switch out of the input, before any of that counts as the caregiver's."""

import time
from contextlib import suppress
from typing import Protocol

import pygame

from speller_runtime.screens import video_driver
from speller_runtime.screens.console_switch import NAME, ConsoleFinder, ConsoleSwitch
from speller_runtime.screens.desktop_switch import DesktopSwitch
from speller_runtime.spelling.patient_switch import ANY_INPUT, SwitchEvent
from speller_runtime.spelling.senses import Input


class _Switch(Protocol):
    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        """From one frame's events of SDL: the switch's inputs, and the events that are not its."""

    def close(self) -> None: ...


class SwitchReader:
    """Reads whichever input is the patient's, and holds the joysticks open for everybody."""

    def __init__(self) -> None:
        self.name = ""  # as in the settings, or `ANY_INPUT` to find one. It may change at any time
        self._joysticks: dict[int, pygame.joystick.JoystickType] = {}
        self._reading = ""
        self._switch: _Switch | None = None

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        """From one frame's events of SDL: the switch's inputs, and the events that are left."""
        self._follow_joysticks(events)
        inputs: list[Input] = []
        if self.name != self._reading:
            inputs.append(SwitchEvent("unplugged", time.perf_counter()))
            self.close()
            self._reading = self.name
            self._switch = self._open(self.name) if self.name else None
        if self._switch is None:
            return inputs, events
        own, events = self._switch.read(events)
        return [*inputs, *own], events

    def forget_joysticks(self) -> None:
        """Call it before SDL's joysticks are restarted, which announces them again."""
        self._joysticks.clear()

    def close(self) -> None:
        if self._switch:
            self._switch.close()
        self._switch = None

    def _open(self, name: str) -> _Switch:
        if name == ANY_INPUT and video_driver.wants_console():
            return ConsoleFinder()
        if match := NAME.fullmatch(name):
            return ConsoleSwitch(match)
        return DesktopSwitch(name, self._joysticks)

    def _follow_joysticks(self, events: list[pygame.event.Event]) -> None:
        """A joystick sends events only while it is held open."""
        for event in events:
            if event.type == pygame.JOYDEVICEADDED:
                with suppress(pygame.error):  # it has been pulled out again
                    joystick = pygame.joystick.Joystick(event.device_index)
                    self._joysticks[joystick.get_instance_id()] = joystick
            elif event.type == pygame.JOYDEVICEREMOVED:
                self._joysticks.pop(event.instance_id, None)
