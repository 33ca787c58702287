"""A language's words, and how likely each is after the two before it."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.language.followers import Chances, Followers
from speller_models.language.network import Network

MOST_WORDS = 25_000
_MOST_PAIRS = 200_000
_PAIR_SHARE = 0.6  # of a word's chance, where the word before has many known followers
# Letters, with the marks that Indic, Thai, Hebrew and Arabic writing puts on them.
_LETTER = r"(?:[^\W\d_]|[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0970-\u0e4e])"
WORD = re.compile(rf"{_LETTER}+(?:'{_LETTER}+)*")
_CLAUSE_END = re.compile(r"[.?!:;\n]")

Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    words: list[str]  # lower case, sorted
    shares: Chances  # sum to 1
    alphabet: str  # most used first
    # A context is a word's place, or `len(words)` for the start of a sentence.
    # That of a triple has its two places as digits, in base `len(words) + 1`.
    pairs: Followers
    triples: Followers = Followers.of([], [], [])  # noqa: RUF009
    network: Network | None = None

    def place_of(self, word: str) -> int | None:
        place = bisect_left(self.words, word)
        return place if self.words[place : place + 1] == [word] else None

    def commonest(self, n_words: int) -> list[str]:
        return [self.words[place] for place in (-self.shares).argsort(kind="stable")[:n_words]]

    def chances_after(self, sentence: Sequence[str]) -> Chances:
        """Of the next word, given those that its sentence has so far."""
        start = len(self.words)
        first, second = [None, start, *map(self.place_of, sentence[-2:])][-2:]
        chances = self.shares.copy()
        if second is not None:
            self.pairs.refine(chances, second)
            if first is not None:
                self.triples.refine(chances, first * (start + 1) + second)
        return chances


def clauses(text: str) -> list[list[str]]:
    parts = _CLAUSE_END.split(text.lower().replace("’", "'"))
    return [WORD.findall(part) for part in parts]


def count_text(text: str) -> tuple[Counter[str], Counter[Pair]]:
    words: Counter[str] = Counter()
    pairs: Counter[Pair] = Counter()
    for clause in clauses(text):
        words.update(clause)
        pairs.update(pairwise(clause))
    return words, pairs


def compile_counts(words: Mapping[str, float], pairs: Mapping[Pair, float]) -> Vocabulary:
    usable = (
        word for word in words if words[word] > 0 and len(word) <= 30 and WORD.fullmatch(word)
    )
    kept = sorted(sorted(usable, key=lambda word: (-words[word], len(word)))[:MOST_WORDS])
    index = {word: number for number, word in enumerate(kept)}
    known = [pair for pair in pairs if pair[0] in index and pair[1] in index]
    known = sorted(sorted(known, key=lambda pair: -pairs[pair])[:_MOST_PAIRS])
    firsts = np.array([index[first] for first, _ in known], np.int64)
    weights = np.array([pairs[pair] for pair in known], np.float64)
    shares = np.array([words[word] for word in kept], np.float64)
    letters: dict[str, float] = {}
    for word, share in zip(kept, shares / shares.sum(), strict=True):
        for letter in word.replace("'", ""):
            letters[letter] = letters.get(letter, 0) + share
    by_use = sorted(letters, key=lambda letter: -letters[letter])
    alphabet = "".join(letter for letter in by_use[:100] if letters[letter] > 2e-4)
    seconds = np.array([index[second] for _, second in known], np.int64)
    followers = counted_pairs(firsts, seconds, weights)
    return Vocabulary(kept, (shares / shares.sum()).astype(np.float32), alphabet, followers)


def counted_pairs(firsts: Integers, seconds: Integers, counts: Floats) -> Followers:
    """A word's followers are trusted the more, the more of them are known."""
    n_followers = np.bincount(firsts)[firsts]
    trust = _PAIR_SHARE * n_followers / (n_followers + 10)
    return Followers.of(firsts, seconds, trust * counts / np.bincount(firsts, counts)[firsts])
