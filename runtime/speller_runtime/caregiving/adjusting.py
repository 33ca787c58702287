"""The settings that change in steps, from the caregiver's menu or the patient's own page."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from speller_models.wording import Text, percent
from speller_runtime.settings.sections import Settings


class Dial(NamedTuple):
    """One setting and the values that it steps through."""

    section: str
    name: str
    title: Text
    steps: Mapping[Any, str]  # each value, in order, with its name

    def value(self, settings: Settings) -> str | int:
        value: str | int = getattr(getattr(settings, self.section), self.name)
        return value

    def in_words(self, settings: Settings) -> str:
        value = self.value(settings)
        return self.steps[value] if value in self.steps else percent(int(value) / 100)

    def stepped(self, settings: Settings, way: str = "") -> str | int:
        """The value after one step.

        A `way` of "+" or "-" stops at the last value. An empty one moves up, and wraps around.
        """
        values = list(self.steps)
        value = self.value(settings)
        if value in values:
            lower = values[: values.index(value)]
            higher = values[values.index(value) + 1 :]
        else:  # a number from the settings file
            lower = [each for each in values if int(each) < int(value)]
            higher = values[len(lower) :]
        ways = {"+": [*higher, value], "-": [*reversed(lower), value], "": [*higher, values[0]]}
        stepped: str | int = ways[way][0]
        return stepped


def _percents(*values: int) -> dict[str | int, str]:
    return {value: percent(value / 100) for value in values}


# Translators: the speeds of spelling.
_SPEEDS = {"careful": Text("careful"), "steady": Text("steady"), "fast": Text("fast")}
# Translators: sizes of text; and then degrees of contrast, which share "normal".
_SIZES = {"small": Text("small"), "normal": Text("normal"), "large": Text("large")}
_CONTRASTS = {"soft": Text("soft"), "normal": Text("normal"), "high": Text("high")}
# Translators: what is said aloud while the patient types.
_ECHOES = {"off": Text("none"), "letters": Text("letters"), "words": Text("words")}
DIALS = {
    dial.name: dial
    for dial in (
        Dial("spelling", "speed", Text("Speed"), _SPEEDS),
        Dial("sound", "volume", Text("Volume"), _percents(20, 40, 60, 80, 100)),
        Dial("sound", "echo", Text("Echo"), _ECHOES),
        Dial("screen", "text_size", Text("Text size"), _SIZES),
        Dial("screen", "contrast", Text("Contrast"), _CONTRASTS),
        Dial("screen", "brightness", Text("Brightness"), _percents(40, 60, 80, 100)),
    )
}
