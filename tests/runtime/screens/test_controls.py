"""Touches and clicks, as SDL gives them on a console, on a screen that may be turned."""

from contextlib import closing

import numpy as np
import pygame
import pytest

from speller_runtime.screens.theme import Theme
from speller_runtime.screens.window import Window
from speller_runtime.settings.sections import ROTATIONS, ScreenSettings
from speller_runtime.spelling.scene import Menu, Overlay, TextField
from speller_runtime.spelling.senses import Control

MENU = Menu("Menu", "", tuple("ABCDEFGHI"), highlighted=5)


@pytest.fixture
def window():
    with closing(Window((640, 400))) as window:
        window.wait()
        yield window


def screen():
    return pygame.surfarray.array3d(pygame.display.get_surface()).swapaxes(0, 1)


def lit_spot():
    """In fractions of the screen."""
    rows, columns = np.nonzero((screen() == Theme.lit).all(axis=2))
    return {"x": columns.mean() / 640, "y": rows.mean() / 400}


def post(kind, **details):
    pygame.event.post(pygame.event.Event(kind, details))


@pytest.mark.parametrize("rotation", ROTATIONS)
def test_the_picture_turns_clockwise_and_touches_turn_with_it(window, rotation):
    overlay = Overlay(screen=ScreenSettings(rotation=rotation))
    window.show(MENU._replace(highlighted=0), overlay)
    window.show(MENU, overlay)
    upright = pygame.surfarray.array3d(window.surface).swapaxes(0, 1)
    assert np.array_equal(screen(), np.rot90(upright, -rotation // 90))
    post(pygame.FINGERDOWN, **lit_spot())
    assert window.wait() == [5]


def type_key(key, text=""):
    post(pygame.KEYDOWN, key=key, unicode=text)
    if text:
        post(pygame.TEXTINPUT, text=text)


def test_keys_are_characters_only_while_a_text_field_is_shown(window):
    def typed():
        for key, text in ((pygame.K_e, "é"), (pygame.K_SPACE, " "), (pygame.K_BACKSPACE, "")):
            type_key(key, text)
        post(pygame.TEXTINPUT, text=" ")  # as a switch that is held down repeats
        type_key(pygame.K_ESCAPE)
        return [press for press in window.wait() if press is not Control.OTHER]

    window.show(MENU._replace(detail=TextField("")), Overlay())
    assert typed() == ["é", " ", Control.ERASE, Control.BACK]
    window.show(MENU, Overlay())
    assert typed() == [Control.SWITCH, Control.BACK, Control.BACK]


def test_the_patients_switch_types_nothing_into_a_text_field(window):
    window.show(MENU._replace(detail=TextField("")), Overlay(switch_input="key a"))
    type_key(pygame.K_a, "a")
    type_key(pygame.K_b, "b")
    assert [press for press in window.wait() if isinstance(press, str)] == ["b"]


def test_a_second_finger_and_the_click_that_follows_a_touch_are_no_presses(window):
    window.show(MENU, Overlay())
    post(pygame.FINGERDOWN, **lit_spot())
    post(pygame.MOUSEBUTTONDOWN, pos=(20, 200), button=1, touch=False)
    assert window.wait() == [5]
    post(pygame.FINGERDOWN, x=0.1, y=0.5)
    pygame.time.wait(300)  # a slow frame
    assert window.wait() == []
    post(pygame.FINGERDOWN, x=0.1, y=0.5)
    assert window.wait() == [3]


def test_a_screen_that_poses_as_a_mouse_presses_where_it_was_touched(window):
    window.show(MENU, Overlay())
    spot = lit_spot()
    post(pygame.MOUSEBUTTONDOWN, pos=(20, 200), button=1)  # where it was last touched
    post(pygame.MOUSEMOTION, pos=(round(640 * spot["x"]), round(400 * spot["y"])), rel=(0, 0))
    assert window.wait() == [5]


def test_the_mouse_moves_the_way_that_it_is_pushed_on_a_turned_screen(window):
    overlay = Overlay(screen=ScreenSettings(rotation=180))
    window.show(MENU, overlay)
    before = screen()
    post(pygame.MOUSEMOTION, pos=(0, 0), rel=(250, 40))
    window.wait()
    window.show(MENU, overlay)
    _, columns = np.nonzero((screen() != before).any(axis=2))
    assert 30 < columns.min() < columns.max() < 75
    post(pygame.MOUSEBUTTONDOWN, pos=(0, 0), button=1)
    assert window.wait() == [5]
