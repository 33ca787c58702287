"""Which of wordfreq's words are real, and how they are written, capitals included."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from speller_models.language.vocabulary import WORD
from speller_models.language.written_case import HowOften, WrittenForm
from word_counts.german import how_often_a_noun
from word_counts.russian import russian_spellings
from word_counts.sources import lemmas_of, names_in

_SHORTEST_NAME = 3  # letters
_SHORTEST_FOREIGN_NAME = 5  # a shorter one is often some everyday word that the dictionary lacks
_LEAST_NAME_FREQUENCY = 1e-7

Shares = Mapping[str, float]


def written_forms(
    code: str, frequencies: Shares, subtitles: Shares, spellings: Mapping[str, int]
) -> dict[str, WrittenForm]:
    """The written form of each real word, by the word as the sources have it.

    `frequencies` are wordfreq's, and `subtitles` pyspellchecker's. `spellings` counts the words
    that the language's own files write, with their capitals. Those are right by definition.
    """
    if code == "ru":
        own = {each.lower(): each for each in sorted(spellings)}  # a small one comes later
        found = russian_spellings([*frequencies, *subtitles], own) | own
        return {word: WrittenForm(text) for word, text in found.items()}
    lemmas = lemmas_of(code)
    candidates = defaultdict(set)
    for text in (*_spellings_among(lemmas), *spellings):
        if text.casefold() in frequencies or text.lower() in subtitles or text in spellings:
            candidates[text.lower()].add(text)
    for name in _names(code):
        if frequencies.get(name.casefold(), 0) >= _LEAST_NAME_FREQUENCY:
            candidates[name.lower()] = candidates[name.lower()] or {name}
    forms = {word: WrittenForm(word) for word in subtitles}
    for word, texts in candidates.items():
        forms[word] = _form_among(texts, word, spellings)
        if code == "de" and {word, word.capitalize()} <= texts:
            frequency = frequencies.get(word.casefold(), 0)
            often = how_often_a_noun(word, lemmas, frequency, subtitles.get(word, 0), spellings)
            forms[word] = WrittenForm(word.capitalize(), often) if often else WrittenForm(word)
    return forms


def _form_among(texts: set[str], word: str, spellings: Mapping[str, int]) -> WrittenForm:
    """The spelling that the language's own files prefer, or else that with the fewest capitals."""
    text = max(texts, key=lambda text: (spellings.get(text, 0), -_n_capitals(text), text))
    is_doubtful = len(word) < _SHORTEST_NAME and text not in spellings
    return WrittenForm(word if is_doubtful else text, HowOften.ALWAYS)


def _spellings_among(lemmas: Mapping[str, str]) -> list[str]:
    """The forms that are in their lemma's case. simplemma also leads from Ist to sein."""
    return [form for form, lemma in lemmas.items() if form[:1].islower() == lemma[:1].islower()]


def _names(code: str) -> list[str]:
    """The language's own names, after those that English has, which most languages share."""
    foreign = (name for name in _english_names() if len(name) >= _SHORTEST_FOREIGN_NAME)
    return [*sorted(names_in(code)), *sorted(foreign)]


@cache
def _english_names() -> frozenset[str]:
    spellings = set(_spellings_among(lemmas_of("en")))
    names = (each for each in spellings | names_in("en") if each.istitle() and WORD.fullmatch(each))
    return frozenset(name for name in names if name.lower() not in spellings)


def _n_capitals(text: str) -> int:
    return sum(map(str.isupper, text))
