"""Compressed copies of drawn keys, which are put back far faster than they were drawn."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from statistics import mode

import pygame

_SAMPLES_A_SIDE = 4
_STRIP_HEIGHT = 32  # pixels

_Rgba = tuple[int, ...]


class Snapshots:
    """A cache of what was drawn on a surface, with one snapshot in each of the caller's slots."""

    def __init__(self, surface: pygame.Surface) -> None:
        self._surface = surface
        self._slots: dict[Hashable, tuple[object, _Snapshot]] = {}

    def paint(
        self, slot: Hashable, content: object, draw: Callable[[], pygame.Rect]
    ) -> pygame.Rect:
        """Restore the slot's snapshot if it shows `content`, or else call `draw` and take one.

        `draw` returns the rectangle that it drew on, and so does this.
        """
        shown, snapshot = self._slots.get(slot, (None, None))
        if snapshot and shown == content:
            snapshot.restore()
            return snapshot.box
        box = draw().clip(self._surface.get_rect())
        if box:
            self._slots[slot] = content, _Snapshot(self._surface, box)
        return box


class _Snapshot:
    """The pixels of a rectangle that is mostly of one colour.

    SDL's run-length encoding keeps only the other pixels, which are few on a key.
    """

    def __init__(self, surface: pygame.Surface, box: pygame.Rect) -> None:
        self._surface = surface
        self.box = box
        picture = surface.subsurface(box).copy()
        ground = _commonest_colour(picture)
        picture.set_colorkey(ground, pygame.RLEACCEL)
        surface.blit(picture, box)  # at a blit, SDL encodes it and frees the plain pixels
        # On x86, SDL's fill bypasses the cache and takes twice as long as copying from a strip.
        # So does its copy of aligned rows. Hence the width is rounded up to an odd number.
        strip = _strip(ground, box.width | 127)
        self._blits = [
            (strip, (box.left, top), pygame.Rect(0, 0, box.width, box.bottom - top))
            for top in range(box.top, box.bottom, _STRIP_HEIGHT)
        ]
        self._blits.append((picture, box.topleft, picture.get_rect()))

    def restore(self) -> None:
        self._surface.blits(self._blits, doreturn=False)


@lru_cache(maxsize=16)
def _strip(colour: _Rgba, width: int) -> pygame.Surface:
    strip = pygame.Surface((width, _STRIP_HEIGHT))
    strip.fill(colour)
    return strip


def _commonest_colour(picture: pygame.Surface) -> _Rgba:
    """An estimate from a few pixels. A wrong one costs memory, and changes no pixel."""
    width, height = picture.get_size()
    shares = [(n + 0.5) / _SAMPLES_A_SIDE for n in range(_SAMPLES_A_SIDE)]
    points = [(int(across * width), int(down * height)) for across in shares for down in shares]
    return mode(tuple(picture.get_at(point)) for point in points)
