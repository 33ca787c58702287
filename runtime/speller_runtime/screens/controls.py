"""Turning pygame's key, touch, mouse and switch events into the caregiver's presses."""

import math
import sys
import time
from collections.abc import Callable

import pygame

from speller_runtime.screens.picture import Picture, Point
from speller_runtime.screens.switch_reader import SwitchReader
from speller_runtime.spelling.scene import Menu
from speller_runtime.spelling.senses import Control, Input, Press

_KEYS = {
    pygame.K_RIGHT: Control.NEXT,
    pygame.K_TAB: Control.NEXT,
    pygame.K_LEFT: Control.PREVIOUS,
    pygame.K_DOWN: Control.DOWN,
    pygame.K_UP: Control.UP,
    pygame.K_RETURN: Control.ENTER,
    pygame.K_KP_ENTER: Control.ENTER,
    pygame.K_BACKSPACE: Control.BACK,
    pygame.K_ESCAPE: Control.BACK,
    pygame.K_SPACE: Control.SWITCH,  # what switch interfaces send, unless they are joysticks
}
_KEYS_IN_TEXT: dict[int, Press] = {**_KEYS, pygame.K_BACKSPACE: Control.ERASE, pygame.K_SPACE: " "}
# Taps closer than this count as one: a second finger, a bounce, or the click that some screens send
# with a touch.
_ONE_TAP_SECONDS = 0.25
_FINGERS_TOUCH_THE_SCREEN = sys.platform != "darwin"  # on a Mac they are on the trackpad


class Controls:
    """Reads the input devices.

    `button_at` finds the menu button at a point. With `may_leave`, Escape outside a menu ends the
    speller. `switch` takes the patient's events out first.
    """

    def __init__(
        self,
        picture: Picture,
        button_at: Callable[[Point], int | None],
        may_leave: bool,
        switch: SwitchReader,
    ) -> None:
        self._picture = picture
        self._button_at = button_at
        self._may_leave = may_leave
        self._switch = switch
        self._tapped = -math.inf
        self._last_read = 0.0
        self._this_read = 0.0
        self.pointer: Point | None = None  # None unless the mouse is what was last used
        # A grabbed mouse reports relative motion, which does not stop at the unrotated screen's
        # edges.
        pygame.event.set_grab(bool(picture.rotation))

    def read(self, menu: Menu | None) -> list[Input] | None:
        """What was pressed since the last call, or None if the speller is to end.

        `menu` is the one on the screen, if there is one.
        """
        if not pygame.joystick.get_init():  # here, so that it does not delay the first frame
            pygame.joystick.init()
        self._last_read = self._this_read
        self._this_read = time.perf_counter()
        presses: list[Press] = []
        clicked = False
        takes_text = menu is not None and menu.takes_text
        from_switch, events = self._switch.read(pygame.event.get())
        for event in events:
            if event.type == pygame.QUIT:  # SIGTERM too
                return None
            if event.type == pygame.KEYDOWN:
                if event.key == pygame.K_ESCAPE and self._may_leave and menu is None:
                    return None
                presses.append(_press_of(event, takes_text))
            elif event.type == pygame.TEXTINPUT and takes_text:
                # It has the accents of dead keys. It also repeats, which a switch's space must not.
                presses += event.text.strip(" ")
            elif event.type == pygame.FINGERDOWN and _FINGERS_TOUCH_THE_SCREEN:
                presses += self._tap(self._picture.point_at(event.x, event.y))
            elif getattr(event, "touch", False):  # a desktop repeats each touch as a mouse
                continue
            elif event.type == pygame.MOUSEMOTION:
                self.pointer = self._moved(event.pos, event.rel)
            elif event.type == pygame.MOUSEBUTTONDOWN and event.button <= 3:
                self.pointer = self._moved(event.pos, (0, 0))
                clicked = True
            elif event.type == pygame.JOYBUTTONDOWN:
                presses.append(Control.SWITCH)
        # Clicks are handled last: for a touch screen that acts as a mouse, SDL reports the click
        # before its position.
        clicks = self._tap(self.pointer) if clicked and self.pointer else []
        if presses:
            self.pointer = None
        return [*from_switch, *clicks, *presses]

    def _moved(self, place: Point, step: Point) -> Point:
        picture = self._picture
        if not picture.rotation:
            return place
        x, y = self.pointer or picture.point_at(0.5, 0.5)
        return picture.within(x + step[0], y + step[1])

    def _tap(self, point: Point) -> list[Press]:
        # Debounce from the previous read: the tap came at some time since then, which after a slow
        # frame is long ago.
        if self._last_read - self._tapped < _ONE_TAP_SECONDS:
            return []
        self._tapped = self._this_read
        button = self._button_at(point)
        return [Control.OTHER if button is None else button]


def _press_of(key_down: pygame.event.Event, takes_text: bool) -> Press:
    if takes_text:
        return _KEYS_IN_TEXT.get(key_down.key, Control.OTHER)
    is_digit = key_down.unicode in tuple("0123456789")
    return _KEYS.get(key_down.key, key_down.unicode if is_digit else Control.OTHER)
