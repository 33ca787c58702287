"""The patient's switch on a desktop, and joysticks everywhere, as SDL reports them."""

from contextlib import closing
from types import SimpleNamespace

import pygame
import pytest

from speller_runtime.screens.window import Window
from speller_runtime.spelling.patient_switch import ANY_INPUT
from speller_runtime.spelling.scene import Notice, Overlay
from speller_runtime.spelling.senses import Control

JOYSTICKS = ("Patient's box", "Caregiver's box")
PRESSES = {
    "key escape": (pygame.KEYDOWN, pygame.KEYUP, {"key": pygame.K_ESCAPE, "unicode": ""}),
    "mouse 1": (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP, {"button": 1, "pos": (9, 9)}),
    "button 0 on Patient's box": (
        pygame.JOYBUTTONDOWN,
        pygame.JOYBUTTONUP,
        {"button": 0, "instance_id": 0},
    ),
}
BUTTON = "button 0 on Patient's box"


@pytest.fixture
def window(monkeypatch):
    def joystick(index):
        return SimpleNamespace(get_instance_id=lambda: index, get_name=lambda: JOYSTICKS[index])

    monkeypatch.setattr(pygame.joystick, "Joystick", joystick)
    with closing(Window((320, 200))) as window:
        window.wait()
        post(pygame.JOYDEVICEADDED, device_index=0)
        window.wait()
        yield window


def post(kind, **details):
    pygame.event.post(pygame.event.Event(kind, details))


def press(name):
    down, up, details = PRESSES[name]
    post(down, **details)
    post(up, **details)


def reads(window, name):
    window.show(Notice(""), Overlay(switch_input=name))
    return kinds(window)


def kinds(window):
    return [getattr(each, "kind", each) for each in window.wait()]


@pytest.mark.parametrize("name", PRESSES)
def test_a_switch_is_found_and_is_then_the_patients_alone(window, name):
    reads(window, ANY_INPUT)
    press(name)
    assert [(each.kind, each.name) for each in window.wait()] == [("found", name)]
    assert reads(window, name)[-1] == "plugged"
    press(name)
    post(pygame.KEYDOWN, key=pygame.K_SPACE, unicode=" ")
    assert kinds(window) == ["closed", "opened", Control.SWITCH]


def test_no_touch_no_wheel_and_no_end_of_a_click_is_found(window):
    reads(window, ANY_INPUT)
    post(pygame.MOUSEBUTTONUP, button=1, pos=(9, 9))
    for details in ({"button": 1, "touch": True}, {"button": 4}):
        post(pygame.MOUSEBUTTONDOWN, pos=(9, 9), **details)
        post(pygame.MOUSEBUTTONUP, pos=(9, 9), **details)
    assert kinds(window) == []


def test_a_joysticks_last_press_before_it_is_unplugged_is_still_the_patients(window):
    reads(window, BUTTON)
    press(BUTTON)
    post(pygame.JOYDEVICEREMOVED, instance_id=0)
    assert kinds(window) + kinds(window) == ["closed", "opened", "unplugged"]


def test_a_button_that_is_down_as_its_joystick_is_opened_is_no_press(window):
    reads(window, BUTTON)
    post(pygame.JOYDEVICEADDED, device_index=1)
    window.wait()
    for expected in ([], [Control.SWITCH]):
        post(pygame.JOYBUTTONDOWN, button=0, instance_id=1)
        assert kinds(window) == expected
