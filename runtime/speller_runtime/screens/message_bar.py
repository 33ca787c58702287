"""Drawing the patient's message. It takes up to three lines before any of it is left out."""

from itertools import accumulate

import pygame

from speller_runtime.screens.lettering import width_of, wrapped, write, write_paragraph
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Line

_SIZES = ((1, 0.66), (1, 0.52), (2, 0.4), (2, 0.34), (3, 0.27))  # lines, and shares of the height
_NEAR_CURSOR = 400  # characters each way: more than can be shown
_SEVERAL_LINES = 0.09  # of the screen's height. A lower bar holds only one line legibly


def paint_message(
    surface: pygame.Surface, room: pygame.Rect, theme: Theme, line: Line, said: str
) -> None:
    """Draw the text to copy, or else what was `said` and the message being typed."""
    if line.marked:
        _paint_copying(surface, room, theme, line)
    elif said and not (line.before or line.after):
        write_paragraph(surface, said, room, room.height * 0.6, theme.cue)
    elif said:
        upper = pygame.Rect(room.topleft, (room.width, room.height // 2))
        write_paragraph(surface, said, upper, upper.height * 0.8, theme.cue)
        _paint_draft(surface, upper.move(0, upper.height), theme, line, _SIZES[:2])
    else:
        legible = room.height >= surface.get_height() * _SEVERAL_LINES
        _paint_draft(surface, room, theme, line, _SIZES if legible else _SIZES[:2])


def _paint_draft(
    surface: pygame.Surface,
    room: pygame.Rect,
    theme: Theme,
    line: Line,
    sizes: tuple[tuple[int, float], ...],
) -> None:
    """Draw the message and its cursor at the first of `sizes` that fits, or else scrolled."""
    before = line.before[-_NEAR_CURSOR:]
    text = (before + line.after[:_NEAR_CURSOR]).replace("\n", " ")
    for n_rows, share in sizes:
        size = round(room.height * share)
        rows = wrapped(text, size, room.width - 3 * size) or [""]
        if len(rows) <= n_rows:
            break
    starts = [0, *accumulate(map(len, rows))][:-1]
    at_cursor = max(number for number, start in enumerate(starts) if start <= len(before))
    first = max(0, at_cursor + 1 - n_rows)
    shown = range(first, min(len(rows), first + n_rows))
    step = room.height // len(shown)
    stroke = max(2, size // 12)
    for number in shown:
        opening = "… " if first and number == first else ""
        closing = "…" if number == shown[-1] < len(rows) - 1 else ""
        box = pygame.Rect(room.left, room.top + (number - first) * step, room.width, step)
        write(surface, (opening + rows[number] + closing).rstrip(), box, size, theme.text, True)
        if number == at_cursor:
            x = box.left + width_of(opening + rows[number][: len(before) - starts[number]], size)
            surface.fill(theme.cue, (min(x, box.right), box.centery - size // 2, stroke, size))


def _paint_copying(surface: pygame.Surface, room: pygame.Rect, theme: Theme, line: Line) -> None:
    """Draw the text to copy, with its marked part underlined. It is a prompt, so it may be cut."""
    size = round(room.height * 0.66)
    before = line.before[-40:]
    marked = line.marked.replace(" ", "_")
    after = line.after[:40]
    while width_of(before, size) > room.width // 2:
        before = before[1:]
    while after and width_of(before + marked + after, size) > room.width:
        after = after[:-1]
    x = write(surface, before, room, size, theme.quiet, left=True).right
    stroke = max(2, size // 12)
    place = write(surface, marked, room.move(x - room.left, 0), size, theme.cue, left=True)
    surface.fill(theme.cue, (x, room.bottom - 2 * stroke, place.width, stroke))
    write(surface, after, room.move(place.right - room.left, 0), size, theme.text, left=True)
