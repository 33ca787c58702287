"""Drawing text, wrapped and shrunk to fit its box, in the sizes of one scale."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.typefaces import CAPITAL_HEIGHT, runs

# Pixels, on a screen whose short side has `_SCALE_SIDE` of them.
_SCALE = (8, 10, 12, 14, 17, 20, 24, 28, 33, 39, 46, 55, 65, 77, 92, 110, 131, 156)
_SCALE_SIDE = 480
_ROUNDING_UP = 1.08  # a size this near the next of the scale takes that one
_LEGIBLE_LINES = 38  # text is legible at up to this many lines a screen
_LONGEST_WORD = 24
_LEADING = 1.18
_LINE_INK = 1.08  # from the top of an l to the foot of a p, in sizes
_ACCENT = 0.18
_LONGEST = 2000  # characters. More fit on no screen, and would take seconds to lay out


class Paragraph(NamedTuple):
    """Text that has been broken into lines at one size."""

    lines: tuple[str, ...]
    size: int
    leading: float = _LEADING

    @property
    def step(self) -> int:
        """From one line's baseline to the next."""
        return round(self.size * self.leading)

    @property
    def width(self) -> int:
        return max((width_of(line, self.size) for line in self.lines), default=0)

    @property
    def headroom(self) -> int:
        """What an accent on a capital of the first line adds to the height."""
        first = "".join(self.lines[:1])
        has_one = any(each.isupper() and unicodedata.decomposition(each) for each in first)
        return round(self.size * _ACCENT) if has_one else 0

    @property
    def height(self) -> int:
        return self.headroom + (len(self.lines) - 1) * self.step + round(self.size * _LINE_INK)


def short_side(surface: pygame.Surface) -> int:
    return min(surface.get_size())


def sizes_from(largest: float, screen_side: int) -> list[int]:
    """The sizes of the scale, from about `largest` down, for a screen with this short side."""
    sizes = [
        max(_SCALE[0], math.ceil(size * screen_side / _SCALE_SIDE)) for size in reversed(_SCALE)
    ]
    return [size for size in sizes if size <= largest * _ROUNDING_UP] or sizes[-1:]


@lru_cache(maxsize=2048)
def width_of(text: str, size: int) -> int:
    return sum(face.size(part)[0] for face, part in runs(text, size))


def write(
    surface: pygame.Surface,
    text: str,
    box: pygame.Rect,
    size: float,
    colour: Colour,
    left: bool = False,
) -> pygame.Rect:
    """Draw one line, centred in `box` or at its left, and return its rectangle.

    It is made smaller if it would not fit.
    """
    text = text[:_LONGEST]
    sizes = sizes_from(min(size, box.height / _LINE_INK), short_side(surface))
    fitting = next((each for each in sizes if width_of(text, each) <= box.width), sizes[-1])
    width = width_of(text, fitting)
    place = pygame.Rect(box.left if left else box.centerx - width // 2, box.top, width, box.height)
    write_at(surface, text, place.left, baseline_in(box, fitting), fitting, colour)
    return place


def write_character(
    surface: pygame.Surface, character: str, box: pygame.Rect, size: float, colour: Colour
) -> pygame.Rect:
    """Draw a key's one character, and return the rectangle drawn on.

    It is a stimulus, so its size is not rounded to the scale.
    """
    fitting, above, below = _character_fitted(character, box.size, int(size))
    baseline = min(max(baseline_in(box, fitting), box.top + above), box.bottom - below)
    x = box.centerx - width_of(character, fitting) // 2
    return write_at(surface, character, x, baseline, fitting, colour)


def baseline_in(box: pygame.Rect, size: int) -> int:
    """The baseline that puts capitals in the middle of the box."""
    return round(box.centery + CAPITAL_HEIGHT * size / 2)


def write_at(
    surface: pygame.Surface, text: str, x: int, baseline: int, size: int, colour: Colour
) -> pygame.Rect:
    """Draw one line from `x` on, and return the rectangle drawn on."""
    drawn = pygame.Rect(x, baseline, 0, 0)
    for face, part in runs(text, size):
        if not part.strip("\u200b\u200c\u200d\ufeff") or not width_of(part, size):
            continue  # SDL refuses to render text that has no width
        image = face.render(part, True, colour)
        ascent = face.get_ascent()
        if image.get_height() > face.get_height():  # an accent on a capital makes it taller
            ascent = max([ascent, *(each[3] for each in face.metrics(part) if each)])
        drawn.union_ip(surface.blit(image, (x, baseline - ascent)))
        x += image.get_width()
    return drawn


def write_paragraph(
    surface: pygame.Surface,
    text: str,
    box: pygame.Rect,
    size: float,
    colour: Colour,
    left: bool = False,
) -> pygame.Rect:
    """Draw lines, centred or at the left, made smaller until they all fit."""
    paragraph = fitted(text, box.size, size, short_side(surface))
    return write_lines(surface, paragraph, box, colour, left)


def write_lines(
    surface: pygame.Surface, paragraph: Paragraph, box: pygame.Rect, colour: Colour, left: bool
) -> pygame.Rect:
    """Draw a paragraph in the middle of `box`, and return the rectangle drawn on."""
    drawn = pygame.Rect(box.center, (0, 0))
    size = paragraph.size
    # Small letters hang lower than capitals do, so a paragraph is lifted a little.
    baseline = baseline_in(box, size) - size // 16
    baseline += (paragraph.headroom - (len(paragraph.lines) - 1) * paragraph.step) // 2
    for line in paragraph.lines:
        x = box.left if left else box.centerx - width_of(line, size) // 2
        drawn.union_ip(write_at(surface, line, x, baseline, size, colour))
        baseline += paragraph.step
    return drawn


@lru_cache(maxsize=512)
def fitted(text: str, room: tuple[int, int], largest: float, screen_side: int) -> Paragraph:
    """The text at the largest size that fits `room`.

    A word is broken, and the lines close up, only to stay legible.
    """
    width, height = room
    for size in sizes_from(min(largest, height), screen_side):
        is_small = size <= screen_side // _LEGIBLE_LINES
        lines = wrapped(text[:_LONGEST], size, width, breaks_words=is_small)
        leading = _LINE_INK if is_small else _LEADING
        paragraph = Paragraph(tuple(line.strip() for line in lines), size, leading)
        if paragraph.height <= height and paragraph.width <= width:
            break
    return paragraph


def wrapped(text: str, size: int, width: int, breaks_words: bool = True) -> list[str]:
    """Wrap `text` to `width` pixels.

    Lines keep their spaces, so that each character's position can be found again.
    """
    lines: list[str] = []
    for paragraph in filter(None, text.split("\n")):
        line = ""
        for word in re.findall(r"[^ ]+ *| +", paragraph):
            if line and width_of((line + word).rstrip(), size) > width:
                lines.append(line)
                line = ""
            line += word
            # A very long word is always broken: it is a script without spaces, or a file's name.
            while breaks_words or len(word) > _LONGEST_WORD:
                cut = _cut(line, size, width)
                if not cut:
                    break
                lines.append(line[:cut])
                line = line[cut:]
        lines.append(line)
    return lines


def _cut(line: str, size: int, width: int) -> int:
    """Where to break a line that is too wide, into even parts; or 0."""
    line = line.rstrip()
    if len(line) < 2 or (whole := width_of(line, size)) <= width:
        return 0
    cut = math.ceil(len(line) / math.ceil(whole / width))
    while cut > 1 and width_of(line[:cut], size) > width:
        cut -= 1
    return cut


@lru_cache(maxsize=256)
def _character_fitted(character: str, room: tuple[int, int], size: int) -> tuple[int, int, int]:
    """The size at which it fits `room`, and its reach then above and below the baseline."""
    while True:
        extents = [each for face, part in runs(character, size) for each in face.metrics(part)]
        above = max((each[3] for each in extents if each), default=0)
        below = max((-each[2] for each in extents if each), default=0)
        if size <= _SCALE[0] or (above + below <= room[1] and width_of(character, size) <= room[0]):
            return size, above, below
        size = size * 7 // 8
