"""Starting SDL's video driver, and asking Linux which screens are plugged in."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import pygame

from speller_runtime.errors import InputError

NO_SCREEN = "There is no screen. Plug one in, and switch it on."
CONSOLE = "kmsdrm"  # draws straight to the screen, with no desktop
WAS_CHOSEN = "SDL_VIDEODRIVER" in os.environ
_UNSEEN = ("dummy", "offscreen")
_DESKTOP_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY")
_CONNECTORS = Path("/sys/class/drm")


def has_desktop() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, _DESKTOP_VARIABLES))


def has_display() -> bool:
    """Start the video driver, and say whether anyone could see it."""
    demanded = os.environ.get("SDL_VIDEODRIVER")
    if not has_desktop():
        # Every Pi has OpenGL ES. SDL would try desktop OpenGL first.
        os.environ.setdefault("SDL_RENDER_DRIVER", "opengles2")
    if not (demanded or has_desktop() or Path("/dev/dri").exists()):
        os.environ["SDL_VIDEODRIVER"] = "dummy"  # spares the user SDL's complaints
    try:
        pygame.display.init()
    except pygame.error as error:
        if demanded:
            raise cannot_draw(error, demanded) from error
        os.environ["SDL_VIDEODRIVER"] = "dummy"
        pygame.display.init()
    return pygame.display.get_driver() not in _UNSEEN


def start_unseen() -> None:
    """Start SDL's dummy driver, to wait for a screen.

    Switches and SIGTERM are received only while some driver is running.
    """
    demanded = os.environ["SDL_VIDEODRIVER"]
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    pygame.display.quit()
    pygame.display.init()
    os.environ["SDL_VIDEODRIVER"] = demanded


def wants_console() -> bool:
    return os.environ.get("SDL_VIDEODRIVER", "").lower() == CONSOLE


def is_on_console() -> bool:
    return pygame.display.get_driver().lower() == CONSOLE


def plugged_screens() -> set[str]:
    """The names of the DRM connectors that have a screen.

    Every card is searched, because a Pi 4 or 5 numbers them differently from boot to boot.
    """
    plugged = set()
    for status in _CONNECTORS.glob("card*-*/status"):
        with suppress(OSError):
            if status.read_text().strip() == "connected":
                plugged.add(status.parent.name)
    return plugged


def cannot_draw(error: pygame.error, driver: str) -> InputError:
    """The error, with its remedy, for a screen that SDL failed to open."""
    if driver.lower() != CONSOLE:
        remedy = "Check that it is plugged in and on."
    elif plugged_screens():
        remedy = "Close any desktop that is using it, and run sudo scripts/set-up-pi again."
    else:
        return InputError(NO_SCREEN)
    return InputError(f"The screen cannot be opened: {error}. {remedy}")
