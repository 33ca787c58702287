"""The patient's switch on the console, read from stand-ins for Linux's input devices."""

from types import SimpleNamespace

import pygame
import pytest

from speller_runtime.screens import console_switch
from speller_runtime.screens.switch_reader import SwitchReader
from speller_runtime.spelling.patient_switch import ANY_INPUT, SwitchEvent
from speller_runtime.spelling.senses import Control
from tests.rigs.input_nodes import (
    ENTER,
    KEY_1,
    LEFT_BUTTON,
    RIGHT_BUTTON,
    SPACE,
    TOUCH,
    TRIGGER,
    InputNodes,
)

pytest.importorskip("fcntl")

NAME = "57 of 0a95:1001 Interface"
SDL_KEY = pygame.event.Event(pygame.KEYDOWN, key=pygame.K_SPACE)
SDL_CLICK = pygame.event.Event(pygame.MOUSEBUTTONDOWN, button=1)
SDL_TOUCH = pygame.event.Event(pygame.FINGERDOWN)


class Console(InputNodes):
    def __init__(self, folder, monkeypatch):
        super().__init__(folder, monkeypatch)
        monkeypatch.setenv("SDL_VIDEODRIVER", "kmsdrm")
        monkeypatch.setattr(console_switch, "time", SimpleNamespace(perf_counter=lambda: self.now))
        self.reader = SwitchReader()

    def frame(self, *events, after=0.02):
        """The kinds of the patient's events, and whatever is left for the caregiver."""
        self.now += after
        self.inputs, left = self.reader.read(list(events))
        return [getattr(each, "kind", each) for each in self.inputs] + left

    def reads(self, name):
        self.reader.name = name
        self.settles()

    def settles(self):
        return self.frame(after=1) + self.frame(after=1)

    def found(self):
        assert self.frame() == ["found"]
        return self.inputs[0].name


@pytest.fixture
def console(tmp_path, monkeypatch):
    return Console(tmp_path, monkeypatch)


def test_a_press_has_the_kernels_time_and_a_held_key_does_not_repeat(console):
    switch = console.plug()
    console.reads(NAME)
    pressed_at = console.now
    switch.push(SPACE)
    switch.send(1, SPACE, 2)
    console.now += 0.25
    switch.release(SPACE)
    console.frame(after=1)
    expected = [SwitchEvent("closed", pressed_at), SwitchEvent("opened", pressed_at + 0.25)]
    assert console.inputs == expected


def test_only_the_patients_device_is_held_and_only_while_it_is_theirs(console):
    switch = console.plug()
    others = console.plug("Interface2"), console.plug("Interface Mouse", [LEFT_BUTTON])
    console.reads(NAME)
    assert switch.is_grabbed and not any(other.reader for other in others)
    assert console.frame(SDL_KEY) == [SDL_KEY]
    console.reads("")
    assert switch.reader is None


def test_the_other_keys_of_the_interface_are_the_caregivers_but_no_mouse_button_is(console):
    switch = console.plug(codes=[SPACE, ENTER, KEY_1, RIGHT_BUTTON, TRIGGER, TOUCH])
    console.reads(NAME)
    for code in (ENTER, KEY_1, RIGHT_BUTTON, TRIGGER, TOUCH):
        switch.click(code)
    assert console.frame() == [Control.ENTER, "1", Control.SWITCH]


@pytest.mark.parametrize("seconds", [0.02, 3])
def test_what_sdl_saw_before_the_switch_was_held_is_dropped_however_slow_the_frame(
    console, seconds
):
    console.reads(NAME)
    console.plug()
    assert console.frame(SDL_KEY, SDL_TOUCH) == ["plugged", SDL_TOUCH]
    assert console.frame(SDL_KEY, SDL_CLICK, after=seconds) == []
    console.settles()
    assert console.frame(SDL_KEY) == [SDL_KEY]


def test_a_switch_that_is_pulled_out_while_closed_works_when_it_is_back(console):
    switch = console.plug()
    console.reads(NAME)
    switch.push(SPACE)
    assert console.frame() == ["closed"]
    switch.unplug()
    assert console.frame() == ["unplugged"]
    switch = console.plug(port="usb-2")
    assert console.settles() == ["plugged"]
    switch.click(SPACE)
    assert console.frame() == ["closed", "opened"]


def test_a_switch_that_is_back_within_one_frame_and_closed_is_no_caregivers(console):
    switch = console.plug()
    console.reads(NAME)
    switch.unplug()
    console.plug().push(SPACE)
    assert console.frame(SDL_KEY) == ["unplugged", "plugged", "closed"]


def test_after_an_overflow_the_contact_is_as_the_kernel_says(console):
    switch = console.plug()
    console.reads(NAME)
    switch.push(SPACE)
    console.frame()
    switch.send(0, 3, 0)
    switch.send(1, SPACE, 1)  # the kernel takes the release out of its queue when it is asked
    switch.down.clear()
    assert console.frame() == ["opened"]


@pytest.mark.parametrize(
    ("code", "axes"),
    [(SPACE, ""), (LEFT_BUTTON, "rel"), (LEFT_BUTTON, "rel abs"), (TRIGGER, "abs")],
)
def test_a_switch_is_found_when_it_is_let_go_and_sdl_keeps_none_of_it(console, code, axes):
    switch = console.plug(codes=[code], axes=axes)
    console.reads(ANY_INPUT)
    switch.push(code)
    assert console.frame(SDL_KEY) + console.frame(SDL_CLICK, after=3) == []
    switch.release(code)
    assert console.found() == f"{code} of 0a95:1001 Interface"


def test_a_press_as_the_switch_is_plugged_in_to_be_found_is_no_caregivers(console):
    console.reads(ANY_INPUT)
    console.plug().push(SPACE)
    assert console.frame(SDL_KEY) == []


@pytest.mark.parametrize("code", [TOUCH, LEFT_BUTTON])
def test_a_touch_screen_is_never_found_even_if_it_poses_as_a_mouse(console, code):
    screen = console.plug("Screen", [code], axes="abs")
    console.reads(ANY_INPUT)
    screen.click(code)
    assert console.frame(SDL_CLICK) == [SDL_CLICK]


def test_the_end_of_the_caregivers_own_press_is_not_found(console):
    keyboard = console.plug()
    keyboard.push(ENTER)
    console.reads(ANY_INPUT)
    keyboard.release(ENTER)
    assert console.frame() == []


def test_a_press_that_comes_as_a_key_and_as_a_button_is_the_patients_in_both(console):
    keys, joystick = console.plug("Box Keyboard"), console.plug("Box Joystick", [TRIGGER])
    console.reads(ANY_INPUT)
    keys.click(SPACE)
    joystick.click(TRIGGER)
    console.reads(console.found())
    assert keys.is_grabbed and joystick.is_grabbed
    keys.push(SPACE)
    joystick.push(TRIGGER)
    console.now += 0.1
    keys.release(SPACE)
    assert console.frame() == ["closed"]


def test_of_two_alike_the_patients_stays_theirs_in_another_port(console):
    caregivers, patients = console.plug(port="usb-1"), console.plug(port="usb-2")
    console.reads(ANY_INPUT)
    patients.click(SPACE)
    console.reads(console.found())
    assert patients.is_grabbed and not caregivers.is_grabbed
    patients.unplug()
    assert console.settles() == ["unplugged"]
    patients = console.plug(port="usb-3")
    assert console.settles() == ["plugged"]
    assert patients.is_grabbed and not caregivers.is_grabbed
