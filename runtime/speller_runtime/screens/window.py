"""The pygame window as the loop's display: it presents frames, and reads the controls."""

import math
import time
import warnings
from collections.abc import Sequence

import pygame

from speller_runtime.errors import InputError
from speller_runtime.screens import video_driver
from speller_runtime.screens.controls import Controls
from speller_runtime.screens.frame_pacer import USUAL_REFRESH, FramePacer
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.picture import Picture
from speller_runtime.screens.screen_texture import ScreenTexture, texture_of
from speller_runtime.screens.switch_reader import SwitchReader
from speller_runtime.screens.video_driver import has_display, plugged_screens
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.scene import Keyboard, Menu, Overlay, Scene
from speller_runtime.spelling.senses import Control, Input
from speller_runtime.text.console import tell

_UNSEEN_SIZE = (1920, 1080)
_LONGEST_SIDE = 2048  # pixels. For a 4K television, the GPU enlarges a smaller picture
_POLL_SECONDS = 1.0
_RETRY_SECONDS = 5.0
_DARK_FRAME_SECONDS = 1 / 60


class Window:
    """The frame loop's display: it paints and presents each scene, and reads the controls."""

    def __init__(self, size: tuple[int, int] | None = None, unattended: bool = False) -> None:
        """Open the window, fullscreen unless `size` is given.

        An unattended window cannot be left with Escape. On the console it also survives unplugging:
        it stays dark until there is a screen, on whichever socket.
        """
        self._size = size
        self._unattended = unattended
        self._follows_screens = unattended and video_driver.wants_console()
        self._menu: Menu | None = None  # the one on the screen
        self._texture: ScreenTexture | None = None
        self._dark = False
        self._fault = ""
        self._next_poll = 0.0
        self._next_try = math.inf
        self.pacer = FramePacer()
        self._switch = SwitchReader()
        if self._follows_screens:
            self._plugged = plugged_screens()
            self._open_or_stay_dark()
        else:
            self._open(has_display())
            if not (self._seen or video_driver.WAS_CHOSEN):
                tell("There is no display, so nobody can see this. Plug one in, and start again.")

    @property
    def surface(self) -> pygame.Surface:
        return self._picture.surface

    @property
    def frame_seconds(self) -> float | None:
        return None if self._dark else self.pacer.frame_seconds

    @property
    def n_late(self) -> int:
        return self.pacer.n_late

    def cannot_open_screen(self) -> bool:
        """Whether it is dark although a screen is plugged in."""
        return self._dark and bool(self._plugged)

    def show(self, scene: Scene, overlay: Overlay) -> float:
        """Present a frame, and return when it was shown, by `time.perf_counter`."""
        self._switch.name = overlay.switch_input
        if self._follows_screens:
            self._follow_screens()
        if self._dark:
            return time.perf_counter()
        if overlay.screen.rotation != self._picture.rotation:
            self._set_rotation(overlay.screen.rotation)
        self._menu = scene if isinstance(scene, Menu) else None
        pointer = self._controls.pointer if self._menu else None
        dirty = self._picture.put_on_screen(self.painter.paint(scene, overlay, pointer))
        at_rest = not (isinstance(scene, Keyboard) and scene.running)
        if self._texture:
            dirty = self._texture.with_repairs(dirty, at_rest)
            self._texture.upload(dirty)
        ready = time.perf_counter()
        if self._seen and (dirty or self._must_flip()):
            self._flip()
        elif dirty:
            pygame.display.update(dirty)
        returned = time.perf_counter()
        at_refresh = self.pacer.presented(returned, returned - ready, at_rest and self._seen)
        # Only the console's flips are known to return early, and its vsync to be real.
        return at_refresh if video_driver.is_on_console() else returned

    def wait(self) -> Sequence[Input] | None:
        """Sleep until the next frame is due, and return the presses, or None if the speller is to
        end.
        """
        self._sleep()
        inputs = self._controls.read(self._menu)
        if inputs and self._dark:  # a press can answer a call, but must not work an unseen menu
            return [each if isinstance(each, SwitchEvent) else Control.OTHER for each in inputs]
        return inputs

    def close(self) -> None:
        self._switch.close()
        self._close_display()

    def _close_display(self) -> None:
        self._texture = None  # SDL frees it with the display
        pygame.display.quit()

    def _flip(self) -> None:
        if self._texture:
            self._texture.flip()
        else:
            pygame.display.flip()

    def _must_flip(self) -> bool:
        """Whether to flip an unchanged frame: to wait for vsync, or redraw an exposed window."""
        pacer = self.pacer
        return pacer.synced or pacer.is_measuring or not video_driver.is_on_console()

    def _sleep(self) -> None:
        seconds = self.pacer.next_start - time.perf_counter()
        time.sleep(_DARK_FRAME_SECONDS if self._dark else max(0.0, seconds))

    def _follow_screens(self) -> None:
        """Reopen the display when the plugged screens change.

        SDL looks for them only when it starts.
        """
        now = time.perf_counter()
        if now < self._next_poll:
            return
        self._next_poll = now + _POLL_SECONDS
        before = self._plugged
        self._plugged = plugged_screens()
        if not self._plugged:
            self._dark = True  # the display stays open, because its driver reads the keyboard
        elif self._plugged != before or now > self._next_try:
            self._open_or_stay_dark()

    def _open_or_stay_dark(self) -> None:
        self._switch.forget_joysticks()
        pygame.joystick.quit()  # so that it announces the switches again
        self._close_display()
        try:
            self._open(has_display())
            self._dark = False
            self._fault = ""
            self._next_try = math.inf
        except InputError as error:
            if str(error) != self._fault:
                tell(str(error))
            video_driver.start_unseen()
            self._open(seen=False)
            self._dark = True
            self._fault = str(error)
            self._next_try = time.perf_counter() + _RETRY_SECONDS

    def _open(self, seen: bool) -> None:
        self._seen = seen
        pygame.display.set_caption("Bedside Speller")
        if seen:
            self._screen = _open_visible(self._size)
            self._texture = texture_of(self._screen)
        else:
            self._screen = pygame.display.set_mode(self._size or _UNSEEN_SIZE)
        pygame.mouse.set_visible(False)  # SDL's pointer would not turn with the picture
        self.pacer.measure_again(_reported_refresh() if seen else None)
        self._set_rotation(0)

    def _set_rotation(self, rotation: int) -> None:
        self._picture = Picture(self._screen, rotation)
        self.painter = Painter(self._picture.surface)
        self._controls = Controls(
            self._picture, self.painter.button_at, not self._unattended, self._switch
        )


def _reported_refresh() -> float | None:
    """The screen's period as its driver gives it, in seconds. Plain pygame cannot ask."""
    hertz = getattr(pygame.display, "get_current_refresh_rate", lambda: 0)()
    if hertz <= 0:
        return None
    # A desktop may give a window only 60 of a faster screen's refreshes.
    return 1 / hertz if video_driver.is_on_console() else max(1 / hertz, USUAL_REFRESH)


def _open_visible(size: tuple[int, int] | None) -> pygame.Surface:
    flags = 0 if size else pygame.FULLSCREEN
    on_console = video_driver.is_on_console()
    if size is None:
        width, height = pygame.display.get_desktop_sizes()[0]
        shrink = math.ceil(max(width, height) / _LONGEST_SIDE) if on_console else 1
        size = width // shrink, height // shrink
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a software renderer, which the pacer handles
        try:
            return pygame.display.set_mode(size, flags | pygame.SCALED, vsync=1)
        except pygame.error as error:
            if on_console:  # where nothing can be seen without a renderer
                raise video_driver.cannot_draw(error, video_driver.CONSOLE) from error
            return pygame.display.set_mode(size, flags)
