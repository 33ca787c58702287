"""Recognising words that may mean an emergency, so that the patient is offered a call for help.

A needless offer costs one selection, and a missed one may cost much more. So the match is generous:
it ignores case, accents, apostrophes, word order and negation.
"""

import fnmatch
import re
import unicodedata
from collections.abc import Iterable

_APOSTROPHES = re.compile("['`\u00b4\u2019\u02bc]")
_SHORTEST_KEYWORD = 3  # letters. Shorter words are often left out in haste, but not dor or mal


class EmergencyWords:
    """Matches a text against a language's emergency words and the family's urgent phrases.

    Each of the `patterns` is some words that must all be present. A * stands for any letters.
    """

    def __init__(self, patterns: Iterable[str], urgent_phrases: Iterable[str]) -> None:
        listed = (_APOSTROPHES.sub("", _folded(pattern)).split() for pattern in patterns)
        self._patterns = [words for words in (*listed, *map(_keywords, urgent_phrases)) if words]

    def are_in(self, text: str) -> bool:
        # An apostrophe may lie within a word, as in can't, or between two, as in j'étouffe.
        words = {*_words(text, apostrophe=""), *_words(text, apostrophe=" ")}
        return any(all(fnmatch.filter(words, each) for each in wanted) for wanted in self._patterns)


def _keywords(phrase: str) -> list[str]:
    """The pattern for an urgent phrase: its longer words, or all of them if none is long."""
    words = _words(phrase, apostrophe="")
    keywords = [word for word in words if len(word) >= _SHORTEST_KEYWORD] or words
    # A script without capitals may have no spaces either, and then a word can stand within another.
    return [word if word.islower() or word.isdigit() else f"*{word}*" for word in keywords]


def _words(text: str, apostrophe: str) -> list[str]:
    return re.findall(r"\w+", _folded(_APOSTROPHES.sub(apostrophe, text)))


def _folded(text: str) -> str:
    """The text in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in decomposed if not unicodedata.combining(each))
