"""Drawing text, wrapped and shrunk to fit its box."""

import math
import re

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.typefaces import runs

_SMALLEST = 8  # font size
_LEGIBLE_LINES = 38  # text is legible at up to this many lines a screen
_LONGEST_WORD = 24
_LEADING = 1.2
_LONGEST = 2000  # characters. More fit on no screen, and would take seconds to lay out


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
    points = max(_SMALLEST, int(min(size, box.height)))
    width = width_of(text, points)
    while width > box.width and points > _SMALLEST:
        points = _smaller(points)
        width = width_of(text, points)
    place = pygame.Rect(box.left if left else box.centerx - width // 2, box.top, width, box.height)
    # Centre the capitals rather than the line, which leaves room for descenders.
    x = place.left
    baseline = round(box.centery + 0.365 * points)
    for face, part in runs(text, points):
        if advance := face.size(part)[0]:
            image = face.render(part, True, colour)
            top = baseline - face.get_ascent()
            if image.get_height() > face.get_height():  # an accent on a capital makes it taller
                highest = max((each[3] for each in face.metrics(part) if each), default=0)
                top = min(top, max(box.top, baseline - highest))
            surface.blit(image, (x, top))
            x += advance
    return place


def write_paragraph(
    surface: pygame.Surface, text: str, box: pygame.Rect, size: float, colour: Colour
) -> None:
    """Draw centred lines, made smaller until they all fit.

    A word is broken only to stay legible.
    """
    text = text[:_LONGEST]
    points = max(_SMALLEST, int(size))
    legible = min(surface.get_size()) // _LEGIBLE_LINES
    while True:
        lines = [line.strip() for line in wrapped(text, points, box.width, points <= legible)]
        narrow = all(width_of(line, points) <= box.width for line in lines)
        if points == _SMALLEST or (narrow and len(lines) * round(points * _LEADING) <= box.height):
            break
        points = _smaller(points)
    step = round(points * _LEADING)
    top = box.centery - step * len(lines) // 2
    for number, line in enumerate(lines):
        row = pygame.Rect(box.left, top + number * step, box.width, step)
        write(surface, line, row, points, colour)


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


def _smaller(points: int) -> int:
    """The next font size down. The steps are fixed, because each new size is rendered afresh."""
    return max(_SMALLEST, points * 7 // 8)
