"""Laying out and drawing a menu: its title, its detail and its buttons."""

import math
from collections.abc import Callable

import pygame

from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.head import Head, paint_spot
from speller_runtime.screens.lettering import write, write_paragraph
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Cap, Keyboard, Menu, Quote, Swatch, TextField
from speller_runtime.text.languages import Language


def _parts(body: pygame.Rect, scene: Menu) -> list[pygame.Rect]:
    """The rectangles for the title, the detail and the buttons."""
    if isinstance(scene.detail, Cap):
        title, rest = boxes_in(body, [1, 1], [4, 28])
        return [title, *boxes_in(rest, [2])]
    if scene.takes_text:
        return boxes_in(body, [1, 1, 1], [3, 3, 16])
    if isinstance(scene.detail, Quote):
        return boxes_in(body, [1, 1, 1], [2, 16, 4])
    return boxes_in(body, [1, 1, 1], [3, 13, 6] if scene.detail else [4, 0, 28])


def button_boxes(body: pygame.Rect, scene: Menu) -> list[pygame.Rect]:
    """Each button's rectangle, for drawing and for finding what was touched."""
    _, detail, area = _parts(body, scene)
    on_head = {}
    if isinstance(scene.detail, Cap):
        on_head = Head(detail).spots(scene.buttons)
        area = boxes_in(area, [1, 1], [3, 2])[1] if scene.detail.words else area
    n_rows = math.ceil((len(scene.buttons) - len(on_head)) / scene.n_columns)
    n_rows = n_rows if scene.detail or scene.pictures else max(3, n_rows)
    others = iter(boxes_in(area, [scene.n_columns] * n_rows))
    return [on_head.get(index) or next(others) for index in range(len(scene.buttons))]


def paint_menu(
    surface: pygame.Surface,
    body: pygame.Rect,
    theme: Theme,
    scene: Menu,
    language: Language,
    picture_of: Callable[[Keyboard], pygame.Surface],
) -> None:
    """Draw a menu. `picture_of` renders the keyboards that some buttons show."""
    title, detail, beside = _parts(body, scene)
    write(surface, language.of(scene.title), title, title.height * 0.8, theme.cue)
    margin = body.height // 30
    size = body.height * 0.085 * theme.text_scale
    on_head = {}
    match scene.detail:
        case Swatch():
            _paint_swatch(surface, detail.inflate(-detail.width // 3, -margin), scene.detail)
        case Quote(text) | TextField(text):
            write_paragraph(surface, text, detail, detail.height * 0.4, theme.text)
        case Cap(spots, words):
            head = Head(detail)
            head.paint(surface, theme, language)
            on_head = head.spots(scene.buttons)
            room = boxes_in(beside, [1, 1], [3, 2])[0]
            for lead, spot in head.spots(spots).items():
                paint_spot(surface, spot, str(lead + 1), (theme.cue, theme.ink))
            write_paragraph(surface, language.of(words), room, size * 0.8, theme.text)
        case text:
            room = detail.inflate(-4 * margin, 0)
            write_paragraph(surface, language.of(text), room, size, theme.text)
    for index, box in enumerate(button_boxes(body, scene)):
        label = language.of(scene.buttons[index])
        lit = index == scene.highlighted
        ground, ink = (theme.lit, theme.ink) if lit else (theme.control_key, theme.text)
        if index in on_head:
            paint_spot(surface, box, label, (ground if lit else theme.box, ink))
            continue
        pygame.draw.rect(surface, ground, box, border_radius=margin)
        room = box.inflate(-margin, -margin // 3)
        if scene.pictures and (keys := scene.pictures[index]):
            frame, room = boxes_in(box.inflate(-margin, -margin), [1, 1], [2, 1])
            picture = picture_of(keys)
            frame = picture.get_rect().fit(frame)
            surface.blit(pygame.transform.smoothscale(picture, frame.size), frame)
        write_paragraph(surface, label, room, size * 0.75, ink)


def _paint_swatch(surface: pygame.Surface, box: pygame.Rect, swatch: Swatch) -> None:
    """Draw black and coloured lines beside a plain colour, for matching their brightness."""
    surface.fill(swatch.right, box)
    for y in range(box.top, box.bottom):
        colour = swatch.left if (0, 2, 1, 3)[y % 4] < swatch.lines_lit else (0, 0, 0)
        surface.fill(colour, (box.left, y, box.width // 2, 1))
