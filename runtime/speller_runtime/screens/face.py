"""The face that covers a lit key: the family's photograph, or else our drawing."""

import io
import math
from functools import lru_cache

import pygame

_SIDE = 256
_SKIN = (238, 190, 150)
_SHADE = (205, 148, 110)
_HAIR = (112, 72, 44)
_WHITE = (252, 252, 250)
_DARK = (40, 28, 24)
_LIPS = (176, 64, 66)


@lru_cache(maxsize=8)
def face_picture(photograph: bytes, side: int) -> pygame.Surface:
    """The face, `side` pixels square. `photograph` is a square PNG, or empty for the drawing."""
    whole = pygame.image.load(io.BytesIO(photograph), "face.png") if photograph else _drawing()
    return pygame.transform.smoothscale(whole, (side, side))


def _drawing() -> pygame.Surface:
    face = pygame.Surface((_SIDE, _SIDE), pygame.SRCALPHA)
    draw = pygame.draw
    draw.ellipse(face, _HAIR, (20, 0, 216, 190))
    for left in (16, 210):
        draw.ellipse(face, _SHADE, (left, 112, 30, 54))
    draw.ellipse(face, _SKIN, (34, 30, 188, 224))
    draw.ellipse(face, _HAIR, (44, 8, 136, 62))
    for middle in (90, 166):
        draw.ellipse(face, _WHITE, (middle - 23, 108, 46, 28))
        draw.circle(face, _HAIR, (middle, 122), 13)
        draw.circle(face, _DARK, (middle, 122), 7)
        draw.line(face, _HAIR, (middle - 22, 94), (middle + 22, 94), 7)
    draw.lines(face, _SHADE, False, [(126, 130), (114, 168), (128, 174), (142, 168)], 6)
    for colour, reach, depth in ((_LIPS, 46, 36), (_WHITE, 36, 18)):
        angles = (math.pi * step / 16 for step in range(17))
        top = 190 if colour == _LIPS else 195
        draw.polygon(
            face, colour, [(128 + reach * math.cos(a), top + depth * math.sin(a)) for a in angles]
        )
    return face
