"""Which words are written with capitals in the middle of a sentence, as names are."""

from bisect import bisect_left
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from speller_models.language.letter_case import LetterCase


class HowOften(Enum):
    """How often a word has its capitals. Unless it always has, the words around it can decide."""

    ALWAYS = "A"  # London, Kissen
    USUALLY = "U"  # das Leben, but wir leben
    SOMETIMES = "S"  # wir essen, but das Essen


class WrittenForm(NamedTuple):
    """A word with its capitals."""

    text: str
    how_often: HowOften = HowOften.ALWAYS


class WrittenCase(NamedTuple):
    """A table of written forms. It is searched as it is stored, so it costs nothing to load."""

    # UTF-8. Each line is a HowOften's value and a form. They are sorted by the form in lower case.
    lines: bytes = b""

    @classmethod
    def of(cls, forms: Iterable[WrittenForm], case: LetterCase) -> "WrittenCase":
        """The table of those forms that have capitals. Of two for one word, the later holds."""
        by_word = {case.lower(form.text): form for form in forms if form.text != form.text.lower()}
        in_order = (by_word[word] for word in sorted(by_word))
        return cls("".join(f"{form.how_often.value}{form.text}\n" for form in in_order).encode())

    def forms(self) -> list[WrittenForm]:
        return [WrittenForm(line[1:], HowOften(line[0])) for line in self.lines.decode().split()]

    def find(self, word: str, case: LetterCase) -> WrittenForm | None:
        """The form of a lower-case word, or None if it has no capitals."""
        places = range(len(self.lines))
        place = bisect_left(places, word, key=lambda place: case.lower(self._line_at(place)[1:]))
        if place == len(self.lines):
            return None
        line = self._line_at(place)
        return WrittenForm(line[1:], HowOften(line[0])) if case.lower(line[1:]) == word else None

    def _line_at(self, place: int) -> str:
        start = self.lines.rfind(b"\n", 0, place) + 1
        return self.lines[start : self.lines.index(b"\n", place)].decode()
