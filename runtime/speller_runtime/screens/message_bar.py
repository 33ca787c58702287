"""Drawing the patient's message. It takes up to three lines before any of it is left out."""

from itertools import accumulate

import pygame

from speller_runtime.screens.lettering import (
    baseline_in,
    short_side,
    sizes_from,
    width_of,
    wrapped,
    write_at,
    write_paragraph,
)
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Line

_Fits = tuple[tuple[int, float], ...]  # each a number of lines, and a size as a share of the height
_ONE_LINE: _Fits = ((1, 0.66), (1, 0.56))
_TWO_LINES: _Fits = (*_ONE_LINE, (1, 0.46), (2, 0.39))
_THREE_LINES: _Fits = (*_TWO_LINES, (2, 0.33), (3, 0.27))
_LARGE: _Fits = ((1, 0.78),)
_NEAR_CURSOR = 200  # characters each way: more than can be shown
_SEVERAL_LINES = 0.1  # of the screen's height. A lower bar holds only one line legibly
_ELLIPSIS = "…"


def paint_message(
    surface: pygame.Surface, room: pygame.Rect, theme: Theme, line: Line, said: str
) -> None:
    """Draw the text to copy, or else what was `said` and the message being typed."""
    if line.instruction:
        size = room.height * 0.5
        write_paragraph(surface, line.instruction, room.inflate(0, -4), size, theme.text, left=True)
    elif line.marked:
        _paint_copying(surface, room, theme, line)
    elif said and not (line.before or line.after):
        write_paragraph(surface, said, room.inflate(0, -4), room.height * 0.6, theme.cue, left=True)
    elif said:
        upper = pygame.Rect(room.left, room.top + 1, room.width, room.height // 2 - 1)
        write_paragraph(surface, said, upper, upper.height * 0.7, theme.cue, left=True)
        _paint_draft(surface, upper.move(0, upper.height), theme, line, _ONE_LINE[:1])
    elif room.height < surface.get_height() * _SEVERAL_LINES:
        _paint_draft(surface, room, theme, line, _ONE_LINE)
    else:
        # Even large text shrinks, since a sentence without its start can say the opposite.
        largest = _LARGE if theme.text_scale > 1 else ()
        # A note soon outgrows any bar, so small print would not help.
        smaller = _TWO_LINES if line.heading else _THREE_LINES
        _paint_draft(surface, room, theme, line, (*largest, *smaller))


def _paint_draft(
    surface: pygame.Surface, room: pygame.Rect, theme: Theme, line: Line, fits: _Fits
) -> None:
    """Draw the message and its cursor at the first of `fits` that holds it, or else scrolled."""
    before = _last_part(line.before).replace("\n", " ")
    after = line.after[:_NEAR_CURSOR].replace("\n", " ")
    text = before + after
    for n_rows, share in fits if len(text) < _NEAR_CURSOR else fits[-1:]:
        size = sizes_from(room.height * share, short_side(surface))[0]
        rows = wrapped(text, size, room.width - size // 2) or [""]
        if len(rows) <= n_rows:
            break
    else:
        mark = width_of(f"{_ELLIPSIS} ", size)
        width = room.width - 2 * mark
        if n_rows == 1:  # or each new row would begin with nothing before the cursor
            before = _last_words(before, after.partition(" ")[0], size, width)
            width += mark + 1  # the opening ellipsis is now part of the text
        rows = wrapped(before + after, size, width)
    starts = [0, *accumulate(map(len, rows))][:-1]
    at_cursor = max(number for number, start in enumerate(starts) if start <= len(before))
    first = max(0, at_cursor + 1 - n_rows)
    shown = range(first, min(len(rows), first + n_rows))
    step = (room.height - size // 5) // len(shown)
    for number in shown:
        opening = f"{_ELLIPSIS} " if first and number == first else ""
        closing = _ELLIPSIS if number == shown[-1] < len(rows) - 1 else ""
        box = pygame.Rect(
            room.left, room.top + size // 16 + (number - first) * step, room.width, step
        )
        row = opening + rows[number] + closing
        if number != at_cursor:
            write_at(surface, row.rstrip(), box.left, baseline_in(box, size), size, theme.text)
            continue
        cursor = len(opening) + len(before) - starts[number]
        _paint_cursors_row(
            surface, box, theme, Line(row[:cursor], "", row[cursor:], "", line.n_picked), size
        )


def _paint_cursors_row(
    surface: pygame.Surface, box: pygame.Rect, theme: Theme, row: Line, size: int
) -> None:
    """Draw a row with the cursor in it, or with the picked word on a bright ground."""
    baseline = baseline_in(box, size)
    x = box.left + width_of(row.before, size)
    if not row.n_picked:
        write_at(surface, (row.before + row.after).rstrip(), box.left, baseline, size, theme.text)
        surface.fill(
            theme.cue, (min(x - 1, box.right), box.centery - size // 2, max(2, size // 14), size)
        )
        return
    picked = row.after[: row.n_picked]
    x += size // 8
    ground = pygame.Rect(x, 0, width_of(picked, size), min(box.height, size * 1.25))
    ground.centery = box.centery + size // 16
    pygame.draw.rect(surface, theme.cue, ground.inflate(size // 4, 0), border_radius=size // 6)
    write_at(surface, row.before, box.left, baseline, size, theme.text)
    write_at(surface, picked, x, baseline, size, theme.ink)
    rest = row.after[row.n_picked :].rstrip()
    write_at(surface, rest, ground.right + size // 8, baseline, size, theme.text)


def _last_part(before: str) -> str:
    """Enough of a long text to fill the bar. Its start seldom moves, so neither do the lines."""
    start = max(0, len(before) // _NEAR_CURSOR - 1) * _NEAR_CURSOR
    if not start:
        return before
    rest = before[start:]
    return _ELLIPSIS + rest[max(0, rest.find(" ", 0, _NEAR_CURSOR // 4)) :]


def _last_words(before: str, next_word: str, size: int, width: int) -> str:
    """As many of the words before the cursor as share one row with the word after it."""
    words = before.split(" ")
    first = len(words) - 1
    while first and width_of(" ".join(words[first - 1 :]) + next_word, size) <= width:
        first -= 1
    return " ".join([_ELLIPSIS] * bool(first) + words[first:])


def _paint_copying(surface: pygame.Surface, room: pygame.Rect, theme: Theme, line: Line) -> None:
    """Draw the text to copy, with its marked part underlined. It is a prompt, so it may be cut."""
    size = sizes_from(room.height * 0.62, short_side(surface))[0]
    before = line.before[-40:]
    marked = line.marked.replace(" ", "_")
    after = line.after[:40]
    while width_of(before, size) > room.width // 2:
        before = before[1:]
    while after and width_of(before + marked + after, size) > room.width:
        after = after[:-1]
    baseline = baseline_in(room, size)
    x = room.left + width_of(before, size)
    width = width_of(marked, size)
    stroke = max(2, size // 12)
    write_at(surface, before, room.left, baseline, size, theme.quiet)
    write_at(surface, marked, x, baseline, size, theme.cue)
    surface.fill(theme.cue, (x, room.bottom - 2 * stroke, width, stroke))
    write_at(surface, after, x + width, baseline, size, theme.text)
