"""Drawing the label of a key or a button, with its symbol, in a size that its neighbours share."""

from collections.abc import Sequence
from typing import NamedTuple

import pygame

from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.lettering import Paragraph, fitted, short_side, write_lines
from speller_runtime.screens.symbols import symbol_picture
from speller_runtime.screens.theme import Theme

_SHARE_OF_LONG_LABELS = 0.2  # so many may be smaller than the rest, rather than shrink them all
_NEARLY = 0.8  # but if they are nearly as large, all take their size
_LEAST_COMMON = 0.7  # of the largest size. Long sentences do not shrink HELP! beyond this
_LEAST_BESIDE_A_SYMBOL = 1 / 30  # of the screen. If either would be smaller, the symbol goes
_TALL = 0.2  # of the screen. A squarish key as tall as this has its symbol above its label
_GAP = 0.3  # between a symbol and its label, in sides of the symbol

_Size = tuple[int, int]


class Label(NamedTuple):
    """What a key or a button shows."""

    text: str
    symbol: str = ""


class Labeller:
    """Sizes and draws the labels of one screen. Large text leaves no room for a symbol beside it.

    With `as_list`, symbols stand at the left, one below another. Otherwise all is centred.
    """

    def __init__(self, surface: pygame.Surface, theme: Theme, as_list: bool = False) -> None:
        self._as_list = as_list
        self._surface = surface
        self._screen_side = short_side(surface)
        self._is_large = theme.text_scale > 1

    def common_size(self, labels: Sequence[Label], room: _Size, largest: float) -> int:
        """The size, up to `largest`, at which all but the longest of these labels fit the room."""
        sizes = sorted(self._arranged(label, room, largest)[0].size for label in labels)
        if not sizes:
            return round(largest)
        if self._is_large:
            return sizes[len(sizes) // 2]
        usual = sizes[int(_SHARE_OF_LONG_LABELS * len(sizes))]
        common = sizes[0] if sizes[0] >= _NEARLY * usual else usual
        return max(common, round(_LEAST_COMMON * largest))

    def paint(
        self, label: Label, room: pygame.Rect, size: int, ink: Colour, symbol_ink: Colour
    ) -> None:
        paragraph, side = self._arranged(label, room.size, size)
        if not side:
            write_lines(self._surface, paragraph, room, ink, left=False)
            return
        picture = symbol_picture(label.symbol, side, symbol_ink)
        offset = round(side * (1 + _GAP))
        is_above = self._is_tall(room.size)
        whole = pygame.Rect(0, 0, offset + paragraph.width, room.height)
        if is_above:
            whole.size = room.width, offset + paragraph.height
        whole.center = room.center
        if is_above:
            place = picture.get_rect(midtop=whole.midtop)
            whole.top += offset
            whole.height -= offset
        else:
            if self._as_list:
                whole.left = room.left + min(side // 4, room.width - whole.width)
            place = picture.get_rect(midleft=whole.midleft)
            whole.left += offset
        self._surface.blit(picture, place.topleft)
        write_lines(self._surface, paragraph, whole, ink, left=not is_above)

    def _arranged(self, label: Label, room: _Size, largest: float) -> tuple[Paragraph, int]:
        """The label's lines, and the side of its symbol, which is 0 if that is left out."""
        alone = fitted(label.text, room, largest, self._screen_side)
        if not label.symbol or (self._is_large and not self._is_tall(room)):
            return alone, 0
        width, height = room
        if self._is_tall(room):
            side = round(min(height * 0.32, width * 0.4, self._screen_side * 0.18))
            height -= round(side * (1 + _GAP))
        else:
            side = round(min(height * 0.5, width * 0.19, self._screen_side * 0.08))
            width -= round(side * (1 + _GAP))
        beside = fitted(label.text, (width, height), largest, self._screen_side)
        least = alone.size if self._is_large else _LEAST_BESIDE_A_SYMBOL * self._screen_side
        is_legible = beside.size >= least and side >= _LEAST_BESIDE_A_SYMBOL * self._screen_side
        return (beside, side) if is_legible else (alone, 0)

    def _is_tall(self, room: _Size) -> bool:
        width, height = room
        return height >= _TALL * self._screen_side and width < 2.2 * height
