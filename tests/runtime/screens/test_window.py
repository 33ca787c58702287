import subprocess
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from speller_runtime.paradigms.presets import preset
from speller_runtime.screens import video_driver
from speller_runtime.screens import window as window_module
from speller_runtime.screens.grid import key_boxes
from speller_runtime.screens.menus import button_boxes
from speller_runtime.screens.window import Window
from speller_runtime.settings.sections import ROTATIONS, ScreenSettings
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.spelling.scene import Keyboard, Line, Menu, Overlay
from speller_runtime.spelling.senses import Control
from tests.rigs.framebuffer import pixels_of
from tests.rigs.modelled_screen import ModelledScreen


@pytest.mark.long
def test_a_person_who_sees_only_pixels_spells(xvfb, model):
    paradigm, brain, pixels = preset("matrix"), SimulatedBrain(3, strength=2), pixels_of(xvfb)
    typist, was_bright = SimulatedTypist(paradigm, model, brain, seed=3), False

    def typed():
        return typist.editor.message.draft.text

    def look(_, shown):
        nonlocal was_bright
        wanted = "HI"[min(len(typed()), 1)] if "HI".startswith(typed()) else "delete"
        box = boxes[paradigm.layout.names.index(wanted)]
        bright = pixels[box.top : box.bottom, box.left : box.right, 0].mean() > 128
        if bright and not was_bright:
            brain.perceive(shown, attended=True)
        was_bright = bright

    with closing(Window()) as window:
        boxes = key_boxes(paradigm.layout, window.painter.bars.body)
        flow = typist.spelling.flow()
        typist.loop.run(flow, window, [look], lambda s: typed() == "HI" or s > 90)
    assert typed() == "HI"


def test_touches_and_keys_reach_the_menu(xvfb, needs):
    needs("xdotool")
    menu = Menu("Menu", "", ("Back", "Pause", "Calibrate", "Volume"))
    with closing(Window()) as window:
        window.show(menu, Overlay())
        x, y = button_boxes(window.painter.bars.body, menu)[3].center
        script = f"mousemove {x} {y} click 1 sleep 0.3 key Right space Return Escape"
        subprocess.run(["xdotool", *script.split()], check=True)
        presses = []
        for _ in range(200):
            presses += window.wait()
            pygame.time.wait(0 if len(presses) == 5 else 20)
    assert presses == [3, Control.NEXT, Control.SWITCH, Control.ENTER, Control.BACK]


def is_soon_on_the_screen(pixels):
    """Whether the X server comes to show exactly what has been drawn."""
    drawn = pygame.surfarray.array3d(pygame.display.get_surface()).swapaxes(0, 1)
    for _ in range(200):
        if np.array_equal(pixels, drawn):
            return True
        time.sleep(0.01)
    return False


@pytest.mark.parametrize("rotation", ROTATIONS)
def test_uploading_only_what_changed_leaves_the_whole_picture_right(xvfb, monkeypatch, rotation):
    monkeypatch.setenv("SDL_RENDER_DRIVER", "opengles2" if rotation % 180 else "opengl")
    pixels = pixels_of(xvfb)
    overlay = Overlay(screen=ScreenSettings(rotation=rotation, photodiode=True))
    keys = Keyboard(preset("matrix").layout, "flash")
    lit = keys._replace(lit=frozenset({0, 7, 35}), patch=True, running=True)
    typed = keys._replace(line=Line("HI"), status="Ready")
    with closing(Window()) as window:
        assert window._texture
        for scene in (keys, lit, lit, keys, typed, Menu("Menu", "", ("Back", "Pause")), lit):
            window.show(scene, overlay)
            assert is_soon_on_the_screen(pixels)


def test_without_opengl_the_whole_picture_is_flipped(xvfb, monkeypatch):
    monkeypatch.setenv("SDL_RENDER_DRIVER", "software")
    monkeypatch.setenv("SDL_FRAMEBUFFER_ACCELERATION", "0")
    with closing(Window()) as window:
        assert window._texture is None
        window.show(Menu("Menu", "", ("Back", "Pause")), Overlay())
        assert is_soon_on_the_screen(pixels_of(xvfb))


def test_on_the_console_a_slow_frame_is_still_timed_a_refresh_before_its_light(monkeypatch):
    screen = ModelledScreen(queued=True)
    clock = SimpleNamespace(perf_counter=lambda: screen.now, sleep=screen.sleep)
    with closing(Window((320, 200))) as window:
        monkeypatch.setattr(window_module, "time", clock)
        monkeypatch.setattr(video_driver, "is_on_console", lambda: True)
        window._seen = True
        window._flip = screen.flip
        for work in [0.001] * 40 + [0.025]:
            window.wait()
            screen.sleep(work)
            shown = window.show(Menu("Menu", "", ("Back",)), Overlay())
    assert screen.lights[-1] - shown == pytest.approx(screen.refresh)
    assert window.n_late == 0
