"""A patient's words: a file's in place of the built-in ones, and typed ones added to either."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from speller_models.language.language_file import load_vocabulary, looks_like_language
from speller_models.language.successors import NgramSuccessors
from speller_models.language.vocabulary import MOST_LETTERS, WORD, Vocabulary
from speller_models.language.written_case import WrittenCase, WrittenForm
from speller_runtime.errors import InputError
from speller_runtime.language.word_lists import compile_file

MOST_TYPED = 1000
NOT_WITH_A_NETWORK = (
    "Words cannot be added to a file that has a neural network. Put them in phrases instead, from "
    "which the speller learns them too."
)
# A typed word is made at least as likely as the word of this rank. That is a choice, not a fit.
_RANK_OF_TYPED = 1000
_FEW_WORDS = 2000  # fewer leave most of what a patient says without a suggestion
_BETWEEN_WORDS = re.compile(r"[\s,;]+")


@dataclass(frozen=True)
class TypedWords:
    """What was understood of typed words."""

    words: tuple[str, ...] = ()  # as they were typed
    left_out: tuple[str, ...] = ()  # those with digits, with no letters, or with too many


def words_in(typed: str) -> TypedWords:
    """Split typed text into words as the device does. Raises InputError."""
    words: dict[str, None] = {}  # an ordered set
    left_out = []
    text = unicodedata.normalize("NFC", typed).replace("’", "'")
    for entry in filter(None, _BETWEEN_WORDS.split(text)):
        found = WORD.findall(entry)
        if found and max(map(len, found)) <= MOST_LETTERS and not re.search(r"\d", entry):
            words |= dict.fromkeys(found)
        else:
            left_out.append(entry)
    if len(words) > MOST_TYPED:
        raise InputError(f"There is room for {MOST_TYPED:,} typed words. Delete some.")
    return TypedWords(tuple(words), tuple(left_out))


def read_words(path: Path) -> tuple[Vocabulary, list[str]]:
    """The vocabulary of a text, a word list or a `.words` file, and notices about it."""
    if looks_like_language(path) or path.suffix.lower() == ".words":
        vocabulary, notices = load_vocabulary(path), list[str]()
    else:
        vocabulary, notices = compile_file(path)
    if len(vocabulary.words) < _FEW_WORDS:
        notices.append(
            "That is few, and the speller would suggest hardly any others. To add some words to "
            "the built-in ones, remove this file and type them."
        )
    return vocabulary, notices


def with_words(vocabulary: Vocabulary, typed: Sequence[str]) -> Vocabulary:
    """The vocabulary with these words as common ones. A new word keeps its capitals."""
    if vocabulary.network:  # it knows the words by their indices
        raise InputError(NOT_WITH_A_NETWORK)
    case = vocabulary.case
    spellings = {case.lower(each): each for each in typed}
    new = [word for word in spellings if vocabulary.place_of(word) is None]
    words = sorted([*vocabulary.words, *new])
    place_of = {word: place for place, word in enumerate(words)}
    # The new index for each old one. The last stands for the start of a sentence.
    places = np.array([*map(place_of.__getitem__, vocabulary.words), len(words)], np.int64)

    shares = np.zeros(len(words), np.float32)
    shares[places[:-1]] = vocabulary.shares
    least = np.sort(vocabulary.shares)[-_RANK_OF_TYPED:][0]
    raised = [place_of[word] for word in spellings]
    shares[raised] = np.maximum(shares[raised], least)

    firsts, seconds = np.divmod(vocabulary.triples.contexts, len(places))
    triple_contexts = places[firsts] * (len(words) + 1) + places[seconds]
    forms = [*vocabulary.written.forms(), *(WrittenForm(spellings[word]) for word in new)]
    return replace(
        vocabulary,
        words=words,
        shares=shares / shares.sum(),
        pairs=_renumbered(vocabulary.pairs, places[vocabulary.pairs.contexts], places),
        triples=_renumbered(vocabulary.triples, triple_contexts, places),
        written=WrittenCase.of(forms, case),
    )


def _renumbered(
    table: NgramSuccessors, contexts: NDArray[np.int64], places: NDArray[np.int64]
) -> NgramSuccessors:
    """Adding words keeps the order of the others, so the contexts stay sorted."""
    words = places[table.words].astype(np.uint16)
    return table._replace(contexts=contexts.astype(np.uint32), words=words)
