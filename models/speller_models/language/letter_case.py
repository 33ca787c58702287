"""Changing between capitals and small letters, one letter for one, as an alphabet does it."""

from typing import NamedTuple

_DOTLESS_I = "\u0131"
_DOTTED_CAPITAL_I = "\u0130"


class LetterCase(NamedTuple):
    """An alphabet's rules of case. A text keeps its length, so a cursor keeps its place."""

    has_dotless_i: bool = False  # as Turkish has, in which the capital of i keeps its dot

    @classmethod
    def of(cls, alphabet: str) -> "LetterCase":
        return cls(_DOTLESS_I in alphabet)

    def upper(self, text: str) -> str:
        text = text.replace("ß", "ẞ")
        if self.has_dotless_i:
            text = text.replace("i", _DOTTED_CAPITAL_I)
        capitals = text.upper()
        if len(capitals) == len(text):
            return capitals
        return "".join(each if len(each.upper()) > 1 else each.upper() for each in text)

    def lower(self, text: str) -> str:
        if self.has_dotless_i:
            text = text.replace("I", _DOTLESS_I)
        return text.replace(_DOTTED_CAPITAL_I, "i").lower()


USUAL_CASE = LetterCase()
