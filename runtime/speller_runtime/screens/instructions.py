"""Drawing instructions: a picture with numbers on it, and beside it the step of each number."""

from functools import lru_cache

import pygame

from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.cap_drawing import CAP
from speller_runtime.screens.cyton_drawings import CYTON, DAISY, DONGLE
from speller_runtime.screens.head import paint_spot
from speller_runtime.screens.lettering import fitted, short_side, write, write_paragraph
from speller_runtime.screens.sketch import GRID, Place, Sketch
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Instructions
from speller_runtime.text.languages import Language

_DRAWINGS = {"cap": CAP, "dongle": DONGLE, "cyton": CYTON, "daisy": DAISY}
_TEXT_SIZE = 0.05  # as a share of the screen's short side


def paint_instructions(
    surface: pygame.Surface,
    room: pygame.Rect,
    theme: Theme,
    instructions: Instructions,
    language: Language,
) -> None:
    picture = pygame.Rect(room.topleft, (min(room.height, room.width // 3), room.height))
    _paint_drawing(surface, picture, theme, instructions.drawing)
    margin = short_side(surface) // 40
    side = 3 * margin
    left = picture.right + 2 * side
    n_rows = len(instructions.steps) + bool(instructions.words)
    rows = boxes_in(pygame.Rect(left, room.top, room.right - left, room.height), [1] * n_rows)
    largest = _TEXT_SIZE * short_side(surface) * theme.text_scale
    if instructions.words:
        row = rows.pop(0)
        row.union_ip(row.move(-side - margin, 0))  # it has no number
        write_paragraph(surface, language.of(instructions.words), row, largest, theme.text, True)
    texts = [language.of(step) for step in instructions.steps]
    cell = rows[0].inflate(0, -margin).size  # leaves a gap between the steps
    size = min(fitted(text, cell, largest, short_side(surface)).size for text in texts)
    for number, (text, row) in enumerate(zip(texts, rows, strict=True), start=1):
        spot = pygame.Rect(row.left - side - margin, row.centery - side // 2, side, side)
        paint_spot(surface, spot, str(number), (theme.cue, theme.ink))
        write_paragraph(surface, text, row, size, theme.text, left=True)


def _paint_drawing(surface: pygame.Surface, box: pygame.Rect, theme: Theme, name: str) -> None:
    square = pygame.Rect(0, 0, 1, 1).fit(box)
    unit = square.width / GRID

    def around(place: Place, width: float) -> pygame.Rect:
        rect = pygame.Rect(0, 0, width * unit, 11 * unit)
        rect.center = round(square.left + place[0] * unit), round(square.top + place[1] * unit)
        return rect

    surface.blit(theme.dimmed_picture(_picture(name, square.width)), square.topleft)
    for label, place in _DRAWINGS[name].labels:
        write(surface, label, around(place, 40), 7 * unit, theme.text)
    for number, place in enumerate(_DRAWINGS[name].step_places, start=1):
        paint_spot(surface, around(place, 11), str(number), (theme.cue, theme.ink))


@lru_cache(maxsize=2)
def _picture(name: str, side: int) -> pygame.Surface:
    sketch = Sketch(side)
    _DRAWINGS[name].draw(sketch)
    return sketch.picture()
