"""Keys that are restored from snapshots, against keys that are drawn afresh."""

from dataclasses import replace

import pygame
import pytest

from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.paradigms.presets import preset
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.snapshot import Snapshots
from speller_runtime.spelling.scene import Keyboard, Overlay

SIZE = (800, 480)


def pixels(surface):
    return pygame.image.tobytes(surface, "RGB")


def with_first_key(layout, key):
    first, *others = layout.rows
    return replace(layout, rows=((key, *first[1:]), *others))


@pytest.mark.parametrize("name", ["matrix", "faces", "rsvp", "rsvp-color"])
def test_repeated_flashes_and_a_changed_key_look_as_if_drawn_afresh(name):
    paradigm = preset(name)
    layouts = [
        with_first_key(paradigm.layout, Key("w", word, Action.WORD)) for word in ("jumping", "Él")
    ]
    last = len(paradigm.layout.keys) - 1
    kept = pygame.Surface(SIZE)
    painter = Painter(kept)
    uploaded = pygame.Surface(SIZE)  # gets only the rectangles that are said to have changed
    for layout in layouts:
        rest = Keyboard(layout, paradigm.stimulus, running=True)
        for lit in 2 * ({0, 9}, {9, 10}, (), {last}):
            scene = rest._replace(lit=frozenset(lit))
            for part in painter.paint(scene, Overlay()):
                uploaded.blit(kept, part, part)
            fresh = pygame.Surface(SIZE)
            Painter(fresh).paint(scene, Overlay())
            assert pixels(uploaded) == pixels(kept) == pixels(fresh)


def test_a_slot_is_drawn_again_only_for_other_content():
    surface = pygame.Surface((300, 100))
    box = pygame.Rect(7, 5, 200, 70)
    snapshots = Snapshots(surface)
    drawn = []

    def paint(colour):
        def draw():
            drawn.append(colour)
            surface.fill(colour, box)
            pygame.draw.circle(surface, "white", box.center, 20)
            return box

        surface.fill("green")
        assert snapshots.paint("slot", colour, draw) == box
        return pixels(surface)

    assert paint("red") == paint("red") != paint("blue")
    assert drawn == ["red", "blue"]
