"""Matching pink and green in brightness for one viewer, as the colour-motion stimulus needs."""

from collections.abc import Callable
from functools import partial

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.paradigms.isoluminance import Colour, blend, fit_gamma
from speller_runtime.spelling.scene import Flow, Swatch

_LINES_LIT = (1, 2, 3)  # of every four
_BUTTONS = (Text("Stop"), Text("Darker"), Text("Brighter"), Text("The same"))


def match_colours(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Measure the screen's gamma and the green level by eye, and save both in the settings.

    Each primary's gamma comes from matching a solid patch to stripes of known mean luminance.
    """
    gamma = []
    for primary in range(3):
        matches = []
        for n_lit in _LINES_LIT:
            levels = list(range(40, 255, 4))
            guess = min(levels, key=lambda level: abs((level / 255) ** 2.2 - n_lit / 4))
            swatch = partial(_stripes, primary, n_lit)
            matches.append((n_lit / 4, (yield from _match(dialogs, levels, guess, swatch))))
        gamma.append(round(min(4.0, max(1.0, fit_gamma(matches))), 2))

    def pink_and_green(percent: int) -> Swatch:
        return Swatch(blend(0, 1, gamma), 4, blend(1, percent / 100, gamma))

    percent = yield from _match(dialogs, list(range(50, 120, 2)), 86, pink_and_green)
    state.change("screen", "gamma", tuple(gamma))
    state.change("screen", "green_level", percent / 100)


def _stripes(primary: int, n_lit: int, level: int) -> Swatch:
    def colour(value: int) -> Colour:
        red, green, blue = (value if each == primary else 0 for each in range(3))
        return red, green, blue

    return Swatch(colour(255), n_lit, colour(level))


def _match(
    dialogs: Dialogs, values: list[int], start: int, swatch: Callable[[int], Swatch]
) -> Flow[int]:
    """Let the viewer step through `values` until the halves look alike, and return that value."""
    place = values.index(start)
    chosen = 3
    title = Text("Make the right half as bright as the left, seen from the bed")
    while chosen := (yield from dialogs.ask(title, _BUTTONS, swatch(values[place]), chosen)):
        if _BUTTONS[chosen] == Text("The same"):
            return values[place]
        place += 1 if _BUTTONS[chosen] == Text("Brighter") else -1
        place = max(0, min(len(values) - 1, place))
    raise Dismissed
