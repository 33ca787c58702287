"""Laying out and drawing what lies below a menu's title: its detail and its buttons."""

import math
from collections.abc import Callable

import pygame

from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.head import Head, paint_spot
from speller_runtime.screens.instructions import paint_instructions
from speller_runtime.screens.labels import Label, Labeller
from speller_runtime.screens.lettering import fitted, short_side, write_lines, write_paragraph
from speller_runtime.screens.meanings import symbol_of_button
from speller_runtime.screens.message_bar import paint_message
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import (
    Cap,
    Instructions,
    Keyboard,
    Line,
    Menu,
    QrCode,
    Quote,
    Swatch,
    TextField,
)
from speller_runtime.text.languages import Language

# Sizes of text, as shares of the screen's short side.
_DETAIL_SIZE = 0.058
_BUTTON_SIZE = 0.05


def _parts(area: pygame.Rect, scene: Menu) -> list[pygame.Rect]:
    """The rectangles for the detail and for the buttons."""
    if isinstance(scene.detail, Cap):
        return boxes_in(area, [2])
    if scene.takes_text:
        return boxes_in(area, [1, 1], [2, 9])
    return boxes_in(area, [1, 1], [10, 3]) if scene.is_dialog else [area, area]


def button_boxes(area: pygame.Rect, scene: Menu) -> list[pygame.Rect]:
    """Each button's rectangle, for drawing and for finding what was touched."""
    detail, area = _parts(area, scene)
    on_head = {}
    if isinstance(scene.detail, Cap):
        on_head = Head(detail).spots(scene.buttons)
        area = boxes_in(area, [1, 1], [10, 3])[1] if scene.detail.words else area
    n_others = len(scene.buttons) - len(on_head)
    n_rows = math.ceil(n_others / scene.n_columns)
    rows = [scene.n_columns] * (n_rows if scene.is_dialog or scene.pictures else max(3, n_rows))
    if scene.takes_text:  # its last row has fewer keys, which are wider
        rows[-1] = n_others - sum(rows[:-1])
    others = iter(boxes_in(area, rows))
    return [on_head.get(index) or next(others) for index in range(len(scene.buttons))]


class MenuPainter:
    """Draws a menu into `area`. `picture_of` renders the keyboards that some buttons show."""

    def __init__(
        self,
        surface: pygame.Surface,
        area: pygame.Rect,
        theme: Theme,
        language: Language,
        picture_of: Callable[[Keyboard], pygame.Surface],
    ) -> None:
        self._surface = surface
        self._area = area
        self._theme = theme
        self._language = language
        self._picture_of = picture_of
        self._margin = short_side(surface) // 40
        self._text_unit = short_side(surface) * theme.text_scale

    def paint(self, scene: Menu) -> None:
        self._paint_detail(scene)
        self._paint_buttons(scene)

    def _paint_detail(self, scene: Menu) -> None:
        surface = self._surface
        theme = self._theme
        margin = self._margin
        detail, beside = _parts(self._area, scene)
        room = detail.inflate(-2 * margin, -margin)
        size = _DETAIL_SIZE * self._text_unit
        match scene.detail:
            case Swatch():
                _paint_swatch(surface, detail.inflate(-detail.width // 3, -margin), scene.detail)
            case Quote(text):
                pygame.draw.rect(surface, theme.panel, detail, border_radius=margin)
                write_paragraph(surface, text, room, room.height * 0.4, theme.text)
            case TextField(text):
                pygame.draw.rect(surface, theme.box, detail, margin // 6 or 1, margin)
                paint_message(surface, detail.inflate(-2 * margin, -4), theme, Line(text), "")
            case QrCode():
                from speller_runtime.screens.qr_code import paint_qr_code

                paint_qr_code(surface, detail, theme, scene.detail, self._language)
            case Instructions():
                paint_instructions(surface, room, theme, scene.detail, self._language)
            case Cap(spots, words):
                head = Head(detail)
                head.paint(surface, theme, self._language)
                for lead, spot in head.spots(spots).items():
                    paint_spot(surface, spot, str(lead + 1), (theme.cue, theme.ink))
                room = boxes_in(beside, [1, 1], [10, 3])[0].inflate(-margin, -margin)
                write_paragraph(surface, self._language.of(words), room, size, theme.text, True)
            case text:
                paragraph = fitted(self._language.of(text), room.size, size, short_side(surface))
                room.height = min(room.height, paragraph.height + 2 * margin)
                write_lines(surface, paragraph, room, theme.text, left=True)

    def _paint_buttons(self, scene: Menu) -> None:
        surface = self._surface
        theme = self._theme
        is_cap = isinstance(scene.detail, Cap)
        on_head = Head(_parts(self._area, scene)[0]).spots(scene.buttons) if is_cap else {}
        labelled = []
        for index, box in enumerate(button_boxes(self._area, scene)):
            button = scene.buttons[index]
            label = Label(self._language.of(button), symbol_of_button(button))
            is_lit = index == scene.highlighted
            if index in on_head:
                colours = (theme.lit, theme.ink) if is_lit else (theme.box, theme.text)
                paint_spot(surface, box, label.text, colours)
                continue
            ground = theme.key if scene.takes_text and len(button) == 1 else theme.control_key
            pygame.draw.rect(surface, theme.lit if is_lit else ground, box, 0, self._margin)
            room = box.inflate(-self._margin, -self._margin // 2)
            if scene.pictures and (keys := scene.pictures[index]):
                room = self._paint_picture(box, keys)
            labelled.append((label, room, is_lit))
        self._paint_labels(labelled)

    def _paint_labels(self, labelled: list[tuple[Label, pygame.Rect, bool]]) -> None:
        """Draw each label in its room, lit or not. Rooms of one size share a size of text."""
        theme = self._theme
        are_listed = len(labelled) > 1 and all(label.symbol for label, _, _ in labelled)
        labeller = Labeller(self._surface, theme, are_listed)
        for size in {room.size for _, room, _ in labelled}:
            alike = [each for each in labelled if each[1].size == size]
            labels = [label for label, _, _ in alike]
            are_letters = all(len(label.text) == 1 for label in labels)
            largest = (_DETAIL_SIZE if are_letters else _BUTTON_SIZE) * self._text_unit
            text_size = labeller.common_size(labels, size, largest)
            for label, room, is_lit in alike:
                inks = (theme.ink, theme.typing) if is_lit else (theme.text, theme.control_symbol)
                labeller.paint(label, room, text_size, *inks)

    def _paint_picture(self, box: pygame.Rect, keys: Keyboard) -> pygame.Rect:
        """Draw a keyboard at the top of a button, and return the room that is left for words."""
        frame, room = boxes_in(box.inflate(-self._margin, -self._margin), [1, 1], [1, 1])
        picture = self._picture_of(keys)
        frame = picture.get_rect().fit(frame)
        self._surface.blit(pygame.transform.smoothscale(picture, frame.size), frame)
        return room


def _paint_swatch(surface: pygame.Surface, box: pygame.Rect, swatch: Swatch) -> None:
    """Draw black and coloured lines beside a plain colour, for matching their brightness."""
    surface.fill(swatch.right, box)
    for y in range(box.top, box.bottom):
        colour = swatch.left if (0, 2, 1, 3)[y % 4] < swatch.lines_lit else (0, 0, 0)
        surface.fill(colour, (box.left, y, box.width // 2, 1))
