"""A language's `sentences.txt`, and the bigrams and trigrams that are estimated from it.

A line stands for several sentences where it has alternatives: I am (hot|too cold) (now|).
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_models.language.successors import NgramSuccessors
from speller_models.language.vocabulary import Vocabulary, clauses, spellings_in_mid_sentence

_START = "<s>"
_ALTERNATIVES = re.compile(r"\(([^()]*)\)")
# A context that was seen n times gets the weight MOST * n / (n + HALF), and the next shorter one
# gets the rest. MOST is 0.1 above the best in cross-validation over the lines, which understates it
# because the lines were written so as not to repeat each other.
_MOST_WEIGHT = {2: 0.6, 3: 0.5}  # by order
_HALF_WEIGHT_COUNT = 3


class SentenceCounts(NamedTuple):
    """In how many lines each thing occurs. So a line's many alternatives do not multiply."""

    words: Counter[str]
    ngrams: Counter[tuple[str, ...]]  # of two words or three, of which the first may be <s>
    spellings: Counter[str]  # the words in mid-sentence, with their capitals


def read_lines(path: Path) -> list[str]:
    """The file's lines, less its comments, or none if it is absent."""
    lines = path.read_text("utf-8").splitlines() if path.is_file() else []
    return [line for line in lines if line and not line.startswith("#")]


def sentences_of(line: str) -> list[str]:
    """Every sentence that a line stands for."""
    parts = _ALTERNATIVES.split(line)
    if re.search(r"[(|)]", "".join(parts[::2])):
        raise ValueError(f"The brackets in {line!r} do not pair. Write (one|another), unnested.")
    return ["".join(choice) for choice in product(*(part.split("|") for part in parts))]


def count_lines(lines: list[str]) -> SentenceCounts:
    counts = SentenceCounts(Counter(), Counter(), Counter())
    for line in lines:
        text = "\n".join(sentences_of(line))
        each_clause = [(_START, *clause) for clause in clauses(text)]
        counts.words.update({word for clause in each_clause for word in clause[1:]})
        counts.ngrams.update(
            {
                clause[n : n + order]
                for clause in each_clause
                for order in _MOST_WEIGHT
                for n in range(len(clause) - order + 1)
            }
        )
        counts.spellings.update(spellings_in_mid_sentence(text).keys())
    return counts


def with_ngrams(vocabulary: Vocabulary, ngrams: Counter[tuple[str, ...]]) -> Vocabulary:
    """The vocabulary, with the successors of each context of one word and of two."""
    places = {word: place for place, word in enumerate([*vocabulary.words, _START])}
    listed = sorted(ngram for ngram in ngrams if all(word in places for word in ngram))

    def successors(order: int) -> NgramSuccessors:
        grams = [ngram for ngram in listed if len(ngram) == order]
        words = np.array([[places[word] for word in gram] for gram in grams], np.int64)
        words = words.reshape(-1, order)
        counts = np.array([ngrams[gram] for gram in grams], np.float64)
        contexts = words[:, 0] if order == 2 else words[:, 0] * len(places) + words[:, 1]
        _, which = np.unique(contexts, return_inverse=True)
        totals = np.bincount(which, counts)[which]
        shares = _MOST_WEIGHT[order] * counts / (totals + _HALF_WEIGHT_COUNT)
        return NgramSuccessors.of(contexts, words[:, -1], shares)

    return replace(vocabulary, pairs=successors(2), triples=successors(3))
