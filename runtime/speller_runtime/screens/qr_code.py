"""Drawing a QR code, with its instructions beside it."""

import pygame
import segno

from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.lettering import short_side, write, write_paragraph
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import QrCode
from speller_runtime.text.languages import Language

# Sizes of text, as shares of the screen's short side.
_WORDS_SIZE = 0.05
_LINE_SIZE = 0.069


def paint_qr_code(
    surface: pygame.Surface, area: pygame.Rect, theme: Theme, code: QrCode, language: Language
) -> None:
    unit = short_side(surface)
    margin = unit // 40
    square = pygame.Rect(area.topleft, (min(area.height, area.width // 2),) * 2)
    _paint_modules(surface, square, code.link)
    left = square.right + margin
    beside = pygame.Rect(left, area.top, area.right - left - margin, area.height)
    n_lines = len(code.lines)
    words, *rows = boxes_in(beside, [1] * (1 + n_lines), [4] + [1] * n_lines)
    size = _WORDS_SIZE * unit * theme.text_scale
    write_paragraph(surface, language.of(code.words), words, size, theme.text, left=True)
    for line, row in zip(code.lines, rows, strict=True):
        write(surface, language.of(line), row, _LINE_SIZE * unit, theme.cue, left=True)


def _paint_modules(surface: pygame.Surface, square: pygame.Rect, link: str) -> None:
    """Black on white whatever the theme, in whole pixels, and with the standard's quiet zone."""
    rows = [list(row) for row in segno.make_qr(link, error="m").matrix_iter(border=4)]
    side = square.width // len(rows)
    inset = (square.width - side * len(rows)) // 2
    surface.fill("white", square)
    for y, row in enumerate(rows):
        for x, is_dark in enumerate(row):
            if is_dark:
                corner = square.left + inset + x * side, square.top + inset + y * side
                surface.fill("black", (corner, (side, side)))
