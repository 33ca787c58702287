"""Drawing the keys as a grid. Only keys whose appearance has changed are drawn again."""

from enum import Enum, auto
from itertools import chain

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import GAP, Action, Key, Layout
from speller_runtime.paradigms.paradigm import SPOKEN, TURNING
from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.face import face_picture
from speller_runtime.screens.lettering import write, write_paragraph
from speller_runtime.screens.ring import paint_ring
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Keyboard

_LARGE_KEY = 0.04  # of the screen. A larger key lights only its rim and label, to spare the eyes
_WORD_BOX = 0.74  # the short side of a word's turning box, as a share of its cell


class _KeyState(Enum):
    """The state in which a key is drawn."""

    REST = auto()
    ACTIVE = auto()  # lit, or turned upright
    CUE = auto()
    CHOSEN = auto()


def key_boxes(layout: Layout, area: pygame.Rect) -> list[pygame.Rect]:
    """The rectangle of each of `layout.keys`. A gap in a row takes up a cell, and is no key."""
    cells = boxes_in(area, [len(row) for row in layout.rows], layout.heights)
    return [cell for cell, key in zip(cells, chain(*layout.rows), strict=True) if key is not GAP]


class GridPainter:
    """Draws a keyboard's keys into `boxes`, with any of the grid stimuli."""

    def __init__(self, surface: pygame.Surface, theme: Theme, boxes: list[pygame.Rect]) -> None:
        self._surface = surface
        self._theme = theme
        self._boxes = boxes
        self._drawn: list[tuple[Key, _KeyState, float] | None] = [None] * len(boxes)
        self.unfinished = False  # some changed keys were left for the next frame

    def paint(self, scene: Keyboard) -> list[pygame.Rect]:
        """Draw the keys that have changed, and return their rectangles."""
        active = scene.turned if scene.stimulus in TURNING else scene.lit
        if scene.stimulus == SPOKEN:  # a model must not learn a response that goes with the sight
            active = frozenset()
        dirty: list[pygame.Rect] = []
        self.unfinished = False
        for index, key in enumerate(scene.layout.keys):
            if index == scene.chosen:
                key_state = _KeyState.CHOSEN
            elif index == scene.cue:
                key_state = _KeyState.CUE
            else:
                key_state = _KeyState.ACTIVE if index in active else _KeyState.REST
            state = key, key_state, scene.elapsed if key_state is _KeyState.ACTIVE else 0.0
            drawn = self._drawn[index]
            if drawn != state:
                # New labels are slow to draw, so between trials they are drawn one a frame.
                if dirty and drawn and drawn[1:] == state[1:] and not scene.running:
                    self.unfinished = True
                    continue
                self._drawn[index] = state
                self._paint_key(scene, key, key_state, self._boxes[index])
                dirty.append(self._boxes[index])
        return dirty

    def _paint_key(self, scene: Keyboard, key: Key, key_state: _KeyState, box: pygame.Rect) -> None:
        surface = self._surface
        theme = self._theme
        surface.set_clip(box)
        scale = 1.0
        room = box.inflate(-min(box.size) // 6, -min(box.size) // 12)
        if scene.stimulus != "flash" or scene.calm:  # otherwise the ground covers what was there
            surface.fill(theme.background, box)
        if key_state in (_KeyState.CUE, _KeyState.CHOSEN):
            self._paint_ground(box, theme.cue if key_state is _KeyState.CUE else theme.chosen)
            ink = theme.ink
        elif scene.stimulus in TURNING:
            lying, upright = _turning_boxes(box, key)
            room = lying.clip(upright).inflate(-2, 0)  # the label stays on its box as that turns
            ink = self._paint_turning(
                upright if key_state is _KeyState.ACTIVE else lying, room, key, scene
            )
            scale = 1.0 if scene.stimulus == "flip" else 0.7
        elif scene.stimulus == "motion" and not scene.calm:
            paint_ring(surface, box, theme, scene.elapsed if key_state is _KeyState.ACTIVE else 0.0)
            ink = theme.text
            scale = 0.7
        elif scene.stimulus == "face" and key_state is _KeyState.ACTIVE and not scene.calm:
            self._paint_face(box, key)
            surface.set_clip(None)
            return
        else:
            ink = self._paint_flashing(box, key, key_state is _KeyState.ACTIVE, scene.calm)
        side = round(min(box.size) * scale)
        label = f"{key.short}\n{key.label}" if key.short else key.label
        if len(label) == 1:
            write(surface, label, room, side * 0.74 * theme.text_scale, ink)
        else:
            size = min(side * 0.46, surface.get_height() / 6) * theme.text_scale
            write_paragraph(surface, label, room, size, ink)
        surface.set_clip(None)

    def _paint_ground(self, box: pygame.Rect, colour: Colour, rim: int = 0) -> None:
        radius = min(*box.size, self._surface.get_height() // 6) // 8
        pygame.draw.rect(self._surface, colour, box, rim, border_radius=radius)

    def _paint_flashing(self, box: pygame.Rect, key: Key, lit: bool, calm: bool) -> Colour:
        """Draw the background of a key that flashes, and return the colour for its label."""
        theme = self._theme
        width, height = self._surface.get_size()
        if calm:
            return theme.label if lit else theme.dim
        if lit and box.width * box.height < _LARGE_KEY * width * height:
            self._paint_ground(box, theme.lit)
            return theme.ink
        grounds = {Action.TYPE: theme.key, Action.WORD: theme.word_key, Action.HELP: theme.help_key}
        self._paint_ground(box, grounds.get(key.action, theme.control_key))
        if lit:
            self._paint_ground(box, theme.lit, rim=height // 45)
        return theme.cue if lit else theme.label

    def _paint_face(self, box: pygame.Rect, key: Key) -> None:
        self._paint_flashing(box, key, lit=False, calm=False)
        side = min(*box.size, self._surface.get_height() // 4)  # no large area may flash
        face = face_picture(self._theme.face, side)
        self._surface.blit(self._theme.dimmed_picture(face), face.get_rect(center=box.center))

    def _paint_turning(
        self, turning: pygame.Rect, middle: pygame.Rect, key: Key, scene: Keyboard
    ) -> Colour:
        """Draw the box of a key that turns, and return the colour for its label."""
        surface = self._surface
        theme = self._theme
        is_help = key.action is Action.HELP
        if scene.calm:
            surface.fill(theme.help_key if is_help else theme.key, turning)
            return theme.dim
        if scene.stimulus == "flip":
            surface.fill(theme.alarm if is_help else theme.box, turning)
            return theme.text
        surface.fill(theme.text, turning)
        # The label would be invisible on a white box, so it gets a dark background.
        surface.fill(theme.alarm if is_help else theme.background, middle)
        return theme.text


def _turning_boxes(cell: pygame.Rect, key: Key) -> tuple[pygame.Rect, pygame.Rect]:
    """A key's horizontal and vertical boxes, of equal area.

    A word needs its cell's width, so its box only stretches.
    """
    long, short = min(cell.size) // 2 * 2, min(cell.size) * 3 // 10 * 2
    sizes = [(long, short), (short, long)]
    if len(key.label) > 1:
        width, height = cell.size
        sizes = [(width, round(_WORD_BOX * height)), (round(_WORD_BOX * width), height)]
    lying, upright = (pygame.Rect((0, 0), size) for size in sizes)
    lying.center = upright.center = cell.center
    return lying, upright
