"""The colour-motion stimulus: a standing wave of pink and green in a ring round a key."""

import math
from functools import lru_cache

import pygame

from speller_runtime.paradigms.isoluminance import blend
from speller_runtime.screens.theme import Theme

_HERTZ = 2.0
_PERIODS = 2  # round the ring
_SEGMENTS = 48
_INNER = 0.76

_Point = tuple[float, float]


def paint_ring(surface: pygame.Surface, box: pygame.Rect, theme: Theme, seconds: float) -> None:
    """Draw the ring as it is `seconds` after the stimulus began. At rest, give 0."""
    swing = math.cos(2 * math.pi * _HERTZ * seconds)
    for index, corners in enumerate(_segments(*box)):
        wave = math.sin(2 * math.pi * _PERIODS * (index + 0.5) / _SEGMENTS)
        colour = blend((1 + wave * swing) / 2, theme.green_level, theme.gamma)
        pygame.draw.polygon(surface, theme.dimmed(colour), corners)


@lru_cache(maxsize=160)
def _segments(left: int, top: int, width: int, height: int) -> list[list[_Point]]:
    across, down = min(width, 2 * height) / 2 - 1, min(height, width) / 2 - 1

    def point(step: int, reach: float) -> _Point:
        angle = 2 * math.pi * step / _SEGMENTS
        inset = down * (1 - reach)
        x, y = (across - inset) * math.cos(angle), (down - inset) * math.sin(angle)
        return left + width / 2 + x, top + height / 2 + y

    return [
        [point(step, 1), point(step + 1, 1), point(step + 1, _INNER), point(step, _INNER)]
        for step in range(_SEGMENTS)
    ]
