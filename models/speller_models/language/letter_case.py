"""Changing between capitals and small letters, one letter for one, as an alphabet does it."""

import re
from typing import NamedTuple

_DOTLESS_I = "\u0131"
_DOTTED_CAPITAL_I = "\u0130"
_SIGMA_THAT_ENDS_A_WORD = re.compile(r"(?<=[^\W\d_])σ(?![\w'’])")
# The dotless i is among Turkish's ten commonest letters. A borrowed name leaves it among the last.
_N_COMMON_LETTERS = 20
_LEAST_TURKISH_SHARE = 0.01  # of a text's letters, for the two letters that give it away


class LetterCase(NamedTuple):
    """An alphabet's rules of case. A text keeps its length, so a cursor keeps its place."""

    has_dotless_i: bool = False  # as Turkish has, in which the capital of i keeps its dot

    @classmethod
    def of(cls, alphabet: str) -> "LetterCase":
        """The rules for an alphabet whose letters are given most used first."""
        return cls(_DOTLESS_I in alphabet[:_N_COMMON_LETTERS])

    @classmethod
    def of_text(cls, text: str) -> "LetterCase":
        """The rules that a text follows, whether it is in capitals or not."""
        n_turkish = text.count(_DOTLESS_I) + text.count(_DOTTED_CAPITAL_I)
        return cls(n_turkish > _LEAST_TURKISH_SHARE * sum(map(str.isalpha, text)))

    def upper(self, text: str) -> str:
        text = text.replace("ß", "ẞ")
        if self.has_dotless_i:
            text = text.replace("i", _DOTTED_CAPITAL_I)
        capitals = text.upper()
        if len(capitals) == len(text):
            return capitals
        return "".join(each if len(each.upper()) > 1 else each.upper() for each in text)

    def lower(self, text: str) -> str:
        """Small letters, as words are looked up. See `without_final_sigma`."""
        if self.has_dotless_i:
            text = text.replace("I", _DOTLESS_I)
        return without_final_sigma(text.replace(_DOTTED_CAPITAL_I, "i").lower())

    def capitalised(self, word: str) -> str:
        """The word with a capital first, unless its script begins no word so, as Georgian's."""
        return word if word[:1].title() == word[:1] else self.upper(word[:1]) + word[1:]


USUAL_CASE = LetterCase()


def without_final_sigma(text: str) -> str:
    """Greek with one small sigma, as it has one key: a word being typed may end there or go on."""
    return text.replace("ς", "σ")


def with_final_sigma(text: str) -> str:
    """Greek as it is written."""
    return _SIGMA_THAT_ENDS_A_WORD.sub("ς", text) if "σ" in text else text
