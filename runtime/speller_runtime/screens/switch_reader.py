"""Taking the patient's switch out of the input, before any of that counts as the caregiver's."""

import time
from contextlib import suppress
from typing import Protocol

import pygame

from speller_runtime.screens import video_driver
from speller_runtime.screens.console_switch import ConsoleFinder, ConsoleSwitch, SwitchName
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
        self._just_opened: set[int] = set()  # the joysticks that were opened in the last frame
        self._reading = ""
        self._switch: _Switch | None = None

    def read(
        self, events: list[pygame.event.Event]
    ) -> tuple[list[Input], list[pygame.event.Event]]:
        """From one frame's events of SDL: the switch's inputs, and the events that are left."""
        inputs: list[Input] = []
        if self.name != self._reading:
            inputs.append(SwitchEvent("unplugged", time.perf_counter()))
            self.close()
            self._reading = self.name
            self._switch = self._open(self.name) if self.name else None
        if self._switch:
            own, events = self._switch.read(events)
            inputs += own
        events = [event for event in events if not self._was_down_already(event)]
        # This comes last, so that a joystick's final press is still known by its name.
        self._follow_joysticks(events)
        return inputs, events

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
        if on_console := SwitchName.parse(name):
            return ConsoleSwitch(on_console)
        return DesktopSwitch(name, self._joysticks)

    def _was_down_already(self, event: pygame.event.Event) -> bool:
        """Whether this is no press, but a button that was down when its joystick was opened.

        SDL reads that state even from a device that is held exclusively for the patient.
        """
        is_press = event.type == pygame.JOYBUTTONDOWN
        return is_press and getattr(event, "instance_id", None) in self._just_opened

    def _follow_joysticks(self, events: list[pygame.event.Event]) -> None:
        """Open and forget joysticks. One sends events only while it is held open."""
        self._just_opened.clear()
        for event in events:
            if event.type == pygame.JOYDEVICEADDED:
                with suppress(pygame.error):  # it has been pulled out again
                    joystick = pygame.joystick.Joystick(event.device_index)
                    self._joysticks[joystick.get_instance_id()] = joystick
                    self._just_opened.add(joystick.get_instance_id())
            elif event.type == pygame.JOYDEVICEREMOVED:
                self._joysticks.pop(event.instance_id, None)
