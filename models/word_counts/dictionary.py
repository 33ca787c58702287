"""Which of the counted words are real, and how they are written, capitals included."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from speller_models.language.vocabulary import WORD
from speller_models.language.written_case import WrittenForm
from word_counts.german import how_often_a_noun
from word_counts.russian import russian_spellings
from word_counts.sources import lemmas_of, names_in

_SHORTEST_NAME = 3  # letters
_SHORTEST_FOREIGN_NAME = 5  # a shorter one is often some everyday word that the dictionary lacks

Shares = Mapping[str, float]


class Usage(NamedTuple):
    """What is known of how a language's words are used."""

    frequencies: Shares  # wordfreq's, which are case-folded
    subtitles: Shares  # pyspellchecker's. A word that it knows but has not counted has 0.
    own_words: frozenset[str]  # those of the language's own files, in lower case
    spellings: Mapping[str, int]  # how often those files write each in mid-sentence, as it is


def written_forms(code: str, usage: Usage) -> dict[str, WrittenForm]:
    """The written form of each real word, by the word in lower case as it was counted."""
    if code == "ru":
        texts = russian_spellings(usage.frequencies.keys() | usage.subtitles, usage.own_words)
        texts |= {word: _likeliest(own, usage) for word, own in _by_word(usage.spellings).items()}
        return {word: WrittenForm(text) for word, text in texts.items()}
    lemmas = lemmas_of(code)
    counted = (form for form in lemmas if _is_counted(form, usage))
    candidates = _by_word([*_in_case_of_lemma(counted, lemmas), *usage.spellings])
    for name in _names(code):
        if name.casefold() in usage.frequencies and name.lower() not in usage.own_words:
            candidates.setdefault(name.lower(), {name})
    forms = {word: WrittenForm(word) for word in usage.subtitles if _is_counted(word, usage)}
    for word, texts in candidates.items():
        forms[word] = WrittenForm(_likeliest(texts, usage))
        if code == "de" and {word, word.capitalize()} <= texts:
            forms[word] = _german_form(word, lemmas, usage)
    return forms


def _is_counted(text: str, usage: Usage) -> bool:
    word = text.lower()
    is_frequent = word.casefold() in usage.frequencies or usage.subtitles.get(word, 0) > 0
    return is_frequent or word in usage.own_words


def _by_word(texts: Iterable[str]) -> dict[str, set[str]]:
    by_word = defaultdict(set)
    for text in texts:
        by_word[text.lower()].add(text)
    return by_word


def _likeliest(texts: set[str], usage: Usage) -> str:
    """The spelling that the language's own files prefer, or else that with the fewest capitals."""
    text = max(texts, key=lambda each: (usage.spellings.get(each, 0), -_n_capitals(each), each))
    is_doubtful = len(text) < _SHORTEST_NAME and text not in usage.spellings
    return text.lower() if is_doubtful else text


def _german_form(word: str, lemmas: Mapping[str, str], usage: Usage) -> WrittenForm:
    frequency = usage.frequencies.get(word.casefold(), 0)
    small_frequency = usage.subtitles.get(word, 0)
    how_often = how_often_a_noun(word, lemmas, frequency, small_frequency, usage.spellings)
    return WrittenForm(word.capitalize(), how_often) if how_often else WrittenForm(word)


def _in_case_of_lemma(forms: Iterable[str], lemmas: Mapping[str, str]) -> list[str]:
    """The forms that are in their lemma's case. simplemma also leads from Ist to sein."""
    return [form for form in forms if form[:1].islower() == lemmas[form][:1].islower()]


def _names(code: str) -> list[str]:
    """The language's own names, and then those of English, which most languages share."""
    foreign = (name for name in _english_names() if len(name) >= _SHORTEST_FOREIGN_NAME)
    return [*sorted(names_in(code)), *sorted(foreign)]


@cache
def _english_names() -> frozenset[str]:
    lemmas = lemmas_of("en")
    spellings = set(_in_case_of_lemma(lemmas, lemmas))
    names = (each for each in spellings | names_in("en") if each.istitle() and WORD.fullmatch(each))
    return frozenset(name for name in names if name.lower() not in spellings)


def _n_capitals(text: str) -> int:
    return sum(map(str.isupper, text))
