"""Russian spellings from OpenCorpora's dictionary, which has ё wherever it belongs."""

from collections import Counter
from collections.abc import Container, Iterable

from pymorphy3 import MorphAnalyzer
from pymorphy3.analyzer import Parse
from pymorphy3.units import DictionaryAnalyzer

_PROPER = {"Name", "Surn", "Patr", "Geox", "Orgn"}  # OpenCorpora's grammemes
_MISSPELT = {"Erro", "Dist"}


def russian_spellings(words: Iterable[str], as_they_are: Container[str]) -> dict[str, str]:
    """The likeliest spelling of each word that the dictionary knows, with its ё and its capitals.

    Some words are right both with ё and without, and mean different things. Those that are also
    in `as_they_are` keep their letters.
    """
    analyser = MorphAnalyzer(units=[DictionaryAnalyzer()])
    spellings = {}
    for word in words:
        chances: Counter[str] = Counter()
        parses = analyser.parse(word)
        # Nearly any adjective is somebody's surname.
        for parse in [each for each in parses if "Surn" not in each.tag.grammemes] or parses:
            if parse.word == word or word not in as_they_are:
                chances[_spelling_of(parse)] += parse.score
        chances.pop("", None)
        if chances:
            spellings[word] = max(chances, key=lambda each: (chances[each], each.islower()))
    return spellings


def _spelling_of(parse: Parse) -> str:
    """Empty for a misspelling, and for an abbreviation that is not a name's."""
    grammemes = parse.tag.grammemes
    if grammemes & _MISSPELT:
        return ""
    if "Abbr" in grammemes:
        return parse.word.upper() if grammemes & {"Geox", "Orgn"} else ""
    return parse.word.capitalize() if grammemes & _PROPER else parse.word
