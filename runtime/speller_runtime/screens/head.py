"""Drawing a head from above, nose up, with electrodes on it."""

import math
from collections.abc import Sequence
from itertools import combinations

import pygame

from speller_models.montage import position
from speller_models.wording import Text
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.screens.lettering import write
from speller_runtime.screens.theme import Theme
from speller_runtime.text.languages import Language

# Translators: one letter each, beside the patient's left ear and right ear.
_SIDES = ((-1, Text("L")), (1, Text("R")))


class Head:
    """The outline of a head, fitted to a box, and the electrodes' places on it."""

    def __init__(self, box: pygame.Rect) -> None:
        self._radius = min(box.size) * 0.44
        self._x, self._y = box.centerx, box.centery + round(self._radius * 0.05)

    def paint(self, surface: pygame.Surface, theme: Theme, language: Language) -> None:
        radius, x, y = self._radius, self._x, self._y
        nose = [
            (x - radius / 6, y - 0.95 * radius),
            (x, y - 1.16 * radius),
            (x + radius / 6, y - 0.95 * radius),
        ]
        pygame.draw.polygon(surface, theme.box, nose)
        for side, name in _SIDES:
            ear = pygame.Rect(0, 0, radius / 4, radius / 2)
            ear.center = round(x + side * radius), y
            pygame.draw.ellipse(surface, theme.box, ear)
            write(surface, language.of(name), ear.move(0, -radius * 0.85), radius / 6, theme.quiet)
        pygame.draw.circle(surface, theme.box, (x, y), radius)
        pygame.draw.circle(surface, theme.panel, (x, y), radius * 0.97)

    def spots(self, names: Sequence[str]) -> dict[int, pygame.Rect]:
        """Each electrode's rectangle, by its index in `names`.

        One with no known position is left out.
        """
        located = enumerate(map(position, names))
        places = {index: place for index, place in located if place}
        nearest = min((math.dist(*pair) for pair in combinations(places.values(), 2)), default=1)
        side = 2 * self._radius * min(0.135, max(0.06, 0.44 * nearest))
        reach = self._radius * 0.84
        spots = {index: pygame.Rect(0, 0, side, side) for index in places}
        for index, (across, up) in places.items():
            spots[index].center = round(self._x + across * reach), round(self._y - up * reach)
        return spots


def paint_spot(
    surface: pygame.Surface,
    spot: pygame.Rect,
    label: str,
    colours: Sequence[Colour],
    round_: bool = True,
) -> None:
    """Draw one labelled electrode, round or square. `colours` are its background and its text."""
    pygame.draw.rect(surface, colours[0], spot, border_radius=spot.width // (2 if round_ else 8))
    write(surface, label, spot.inflate(-spot.width // 12, 0), spot.width * 0.55, colours[1])
