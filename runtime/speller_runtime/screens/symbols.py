"""The simple line drawings that stand beside the labels of keys and buttons."""

import math
from functools import lru_cache

import pygame

from speller_runtime.paradigms.isoluminance import Colour

_GRID = 24
_STROKE = 2.1  # in units of the grid
_OVERSAMPLING = 3  # pygame's thick lines have hard edges, so they are drawn larger and shrunk
_BUBBLE = "5,4 19,4 21,6 21,15 19,17 11,17 6,21 6,17 5,17 3,15 3,6 5,4"
_SHEET = "5,2 15,2 20,7 20,22 5,22 5,2"
_LOUDSPEAKER = "2,9 6,9 12,4 12,20 6,15 2,15 2,9"
_PERSON = "o12,7,4.5; o12,23,8.5,10,170"
# Strokes on a grid of 24 by 24, with y downwards. "x,y x,y" is a line through those points.
# "ox,y,radius" is a circle, and with two more numbers an arc, in degrees anticlockwise from east.
SHAPES = {
    "left": "21,12 3,12; 10,5 3,12 10,19",
    "right": "3,12 21,12; 14,5 21,12 14,19",
    "to-start": "22,12 8,12; 14,6 8,12 14,18; 3,5 3,19",
    "to-end": "2,12 16,12; 10,6 16,12 10,18; 21,5 21,19",
    "up": "12,21 12,3; 5,10 12,3 19,10",
    "down": "12,3 12,21; 5,14 12,21 19,14",
    "space": "3,11 3,17 21,17 21,11",
    "backspace": "8,5 22,5 22,19 8,19 2,12 8,5; 12,9.5 17,14.5; 17,9.5 12,14.5",
    "bin": "3,6 21,6; 9,6 9,2.5 15,2.5 15,6; 5.5,6 7,22 17,22 18.5,6; 12,11 12,17",
    "undo": "8,3 3,8 8,13; 3,8 14,8; o14,14,6,-90,90; 14,20 7,20",
    "again": "o12,12,8.5,40,340; 19.5,2 19.5,7.5 14,7.5",
    "pencil": "3,21 4,15.5 16.5,3 21,7.5 8.5,20 3,21; 13.5,6 18,10.5",
    "insert": "8,3 16,3; 12,3 12,21; 8,21 16,21",
    "speak": f"{_LOUDSPEAKER}; o12,12,5,-40,40; o12,12,10,-45,45",
    "quiet": f"{_LOUDSPEAKER}; 16,9 22,15; 22,9 16,15",
    "bubble": _BUBBLE,
    "phrases": f"{_BUBBLE}; 8,8.5 16,8.5; 8,12.5 13,12.5",
    "star": "12,2.5 15,9 22,9.7 16.7,14.4 18.2,21.3 12,17.7 5.8,21.3 7.3,14.4 2,9.7 9,9 12,2.5",
    "clock": "o12,12,9.5; 12,6.5 12,12 16,14.5",
    "note": f"{_SHEET}; 9,12 16,12; 9,17 16,17",
    "book": "12,6 7,4 2,4 2,18 7,18 12,20 17,18 22,18 22,4 17,4 12,6 12,20",
    "stick": "6,9 18,9 18,22 6,22 6,9; 8.5,9 8.5,2 15.5,2 15.5,9",
    "tick": "3,13 9,19 21,5",
    "cross": "5,5 19,19; 19,5 5,19",
    "question": "o12,8,5,-60,170; 14.5,12.3 12,14 12,16; o12,21,0.4",
    "plus": "12,4 12,20; 4,12 20,12",
    "minus": "4,12 20,12",
    "more": "o6,6,2.6; o18,6,2.6; o6,18,2.6; o18,18,2.6",
    "warning": "12,3 22.5,21 1.5,21 12,3; 12,10 12,14; o12,17.6,0.2",
    "bell": "o12,10,6,0,180; 6,10 6,14 3.5,18 20.5,18 18,14 18,10; 10.5,22 13.5,22; 12,2 12,4",
    "lightning": "14,2 5,14 11,14 10,22 19,10 13,10 14,2",
    "moon": "o12,12,9.5,100,350; o17.5,6.5,7.8,150,300",
    "sun": "o12,12,4.2; 12,1.5 12,4; 12,20 12,22.5; 1.5,12 4,12; 20,12 22.5,12; 4.6,4.6 6.3,6.3; "
    "17.7,17.7 19.4,19.4; 4.6,19.4 6.3,17.7; 17.7,6.3 19.4,4.6",
    "sliders": "2,7 12,7; o15,7,3; 18,7 22,7; 2,17 6,17; o9,17,3; 12,17 22,17",
    "eye": "o12,18,12,32,148; o12,6,12,212,328; o12,12,2.2",
    "keys": "2,5 22,5 22,19 2,19 2,5; o7,10,0.2; o12,10,0.2; o17,10,0.2; 8,15 16,15",
    "pause": "8,4 8,20; 16,4 16,20",
    "person": _PERSON,
    "signal": "1.5,13 6,13 9,4 14,20 17,13 22.5,13",
    "target": "o12,12,9.5; o12,12,4.6; o12,12,0.3",
    "chart": "3,3 3,21 22,21; 7,16 12,10 15,13 21,6",
    "power": "o12,13,8.5,125,415; 12,2 12,11",
    "globe": "o12,12,9.5; 2.5,12 21.5,12; o20,12,12.4,131,229; o4,12,12.4,-49,49",
    "headphones": "o12,12,9,0,180; 3,12 3,21 7,21 7,14 3,14; 21,12 21,21 17,21 17,14 21,14",
    "envelope": "2,5 22,5 22,19 2,19 2,5; 2,6 12,13.5 22,6",
    "paper-plane": "22,2 2,10 10,14 14,22 22,2 10,14",
    "bulb": "o12,9,7,-50,230; 7.5,14.4 9,18 15,18 16.5,14.4; 10,22 14,22",
    "laptop": "4,5 20,5 20,16 4,16 4,5; 1.5,20 22.5,20",
    "switch": "2,20 22,20 22,15 2,15 2,20; o12,17,8.5,15,165",
}


@lru_cache(maxsize=160)
def symbol_picture(name: str, side: int, colour: Colour) -> pygame.Surface:
    """A symbol, `side` pixels square, on a clear ground."""
    picture = _in_white(name, side).copy()
    picture.fill(colour, special_flags=pygame.BLEND_RGB_MULT)
    return picture


@lru_cache(maxsize=96)
def _in_white(name: str, side: int) -> pygame.Surface:
    large = pygame.Surface((side * _OVERSAMPLING,) * 2, pygame.SRCALPHA)
    large.fill((255, 255, 255, 0))
    unit = large.get_width() / _GRID
    for stroke in SHAPES[name].split("; "):
        points = [pygame.Vector2(point) * unit for point in _points_of(stroke)]
        draw_stroke(large, (255, 255, 255), points, _STROKE * unit)
    return pygame.transform.smoothscale(large, (side, side))


def draw_stroke(
    surface: pygame.Surface, colour: Colour, points: list[pygame.Vector2], width: float
) -> None:
    """Draw a line of even width with round ends and corners, which pygame's own lacks."""
    for start, end in zip(points, [*points[1:], points[-1]], strict=True):
        pygame.draw.circle(surface, colour, start, width / 2)
        if start != end:
            across = (end - start).normalize().rotate(90) * (width - 1) / 2
            corners = [start + across, end + across, end - across, start - across]
            pygame.draw.polygon(surface, colour, corners)


def arc(
    x: float, y: float, radius: float, start: float = 0, end: float = 360
) -> list[tuple[float, float]]:
    """Points along a circle, between two angles in degrees."""
    n_steps = math.ceil(abs(end - start) / 12)
    angles = (math.radians(start + (end - start) * step / n_steps) for step in range(n_steps + 1))
    return [(x + radius * math.cos(angle), y - radius * math.sin(angle)) for angle in angles]


def _points_of(stroke: str) -> list[tuple[float, float]]:
    if stroke.startswith("o"):
        return arc(*map(float, stroke[1:].split(",")))
    pairs = (point.split(",") for point in stroke.split())
    return [(float(x), float(y)) for x, y in pairs]
