"""Telling a mistyped word from a new one, such as a name."""

from collections.abc import Iterator

from speller_models.language.completions import span_of
from speller_models.language.vocabulary import Vocabulary

_SHORT = 2  # letters. Most words so short that a list has are initials, so only common ones count
_COMMON_SHARE = 1e-3


def looks_like_a_slip(word: str, vocabulary: Vocabulary) -> bool:
    """Whether an unlisted word is one selection away from a listed word, or from two."""
    return any(
        _is_two_words(word[:place], word[place:], vocabulary)
        or any(vocabulary.place_of(each) is not None for each in _edits(word, place, vocabulary))
        for place in range(len(word) + 1)
        # A word can be mended only at or before its first letter that no listed word has there.
        if span_of(vocabulary, word[:place])
    )


def _edits(word: str, place: int, vocabulary: Vocabulary) -> Iterator[str]:
    """The word with the letter at `place` removed, swapped with the next, replaced or preceded."""
    start = word[:place]
    rest = word[place + 1 :]
    yield start + rest
    yield start + rest[:1] + word[place : place + 1] + rest[1:]
    for letter in f"{vocabulary.alphabet}'":
        yield start + letter + rest
        yield start + letter + word[place:]


def _is_two_words(first: str, second: str, vocabulary: Vocabulary) -> bool:
    return all(
        vocabulary.share_of(part) > (_COMMON_SHARE if len(part) <= _SHORT else 0)
        for part in (first, second)
    )
