"""What the instructions' drawings are made with: flat shapes and strokes on a square."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.symbols import draw_stroke

GRID = 100  # all places are on a square of this side, with y downwards
_OVERSAMPLING = 2

Place = tuple[float, float]


class Sketch:
    """A square picture, drawn large and then scaled down, so that its edges are smooth."""

    def __init__(self, side: int) -> None:
        self._side = side
        self._large = pygame.Surface((side * _OVERSAMPLING,) * 2, pygame.SRCALPHA)
        self._unit = self._large.get_width() / GRID

    def area(self, colour: Colour, points: Sequence[Place]) -> None:
        pygame.draw.polygon(self._large, colour, self._scaled(points))

    def box(self, colour: Colour, left: float, top: float, right: float, bottom: float) -> None:
        self.area(colour, [(left, top), (right, top), (right, bottom), (left, bottom)])

    def line(self, colour: Colour, points: Sequence[Place], width: float) -> None:
        """A stroke with round ends. Through one point, it is a dot."""
        draw_stroke(self._large, colour, self._scaled(points), width * self._unit)

    def picture(self) -> pygame.Surface:
        return pygame.transform.smoothscale(self._large, (self._side, self._side))

    def _scaled(self, points: Sequence[Place]) -> list[pygame.Vector2]:
        return [pygame.Vector2(point) * self._unit for point in points]


class Drawing(NamedTuple):
    """A picture, the place of each step's number on it, and its untranslated labels."""

    draw: Callable[[Sketch], None]
    step_places: Sequence[Place]
    labels: Sequence[tuple[str, Place]] = ()
