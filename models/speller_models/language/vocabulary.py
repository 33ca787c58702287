"""A language's words, and how likely each is after the two before it."""

import re
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.language.letter_case import USUAL_CASE, LetterCase, with_final_sigma
from speller_models.language.network import Network
from speller_models.language.successors import Chances, NgramSuccessors
from speller_models.language.written_case import WrittenCase, WrittenForm

MOST_WORDS = 50_000  # they take 4 to 6 MB, and a word's index has 16 bits
MOST_LETTERS = 30  # in a word
_MOST_PAIRS = 200_000
_PAIR_SHARE = 0.6  # the bigrams' greatest weight, for a word with many known successors
# Letters, with the marks that Indic, Thai, Hebrew and Arabic writing puts on them.
_LETTER = r"(?:[^\W\d_]|[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0970-\u0e4e])"
WORD = re.compile(rf"{_LETTER}+(?:'{_LETTER}+)*")
_CLAUSE_END = re.compile(r"[.?!:;\n]")
_BEFORE_A_CAPITAL = re.compile(r'[.?!:…\n"“„«¿¡]')
_YE = "\u0435"
_YO = "ё"

Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """A word list with its interpolated trigram model, and perhaps a neural model too."""

    words: list[str]  # lower case, sorted
    shares: Chances  # unigram probabilities, which sum to 1
    alphabet: str  # most used first
    # A bigram's context is a word's index, or `len(words)` for the start of a sentence.
    # A trigram's context has two such indices as its digits, in base `len(words) + 1`.
    pairs: NgramSuccessors
    triples: NgramSuccessors = NgramSuccessors.of([], [], [])  # noqa: RUF009
    network: Network | None = None
    written: WrittenCase = WrittenCase()  # noqa: RUF009  # also of words too rare to be listed

    @property
    def case(self) -> LetterCase:
        return LetterCase.of(self.alphabet)

    def place_of(self, word: str) -> int | None:
        """A word's index in `words`, or None."""
        place = bisect_left(self.words, word)
        return place if self.words[place : place + 1] == [word] else None

    def as_listed(self, prefix: str) -> str:
        """The start of a word as the list spells it. Russian's ё is often typed without dots."""
        dotted = (prefix[:n] + _YO + prefix[n + 1 :] for n, c in enumerate(prefix) if c == _YE)
        return next(filter(self._has_words_from, (prefix, *dotted)), prefix)

    def _has_words_from(self, prefix: str) -> bool:
        place = bisect_left(self.words, prefix)
        return place < len(self.words) and self.words[place].startswith(prefix)

    def share_of(self, word: str) -> float:
        """A word's unigram probability, which is 0 if it is not listed."""
        place = self.place_of(word)
        return 0.0 if place is None else float(self.shares[place])

    def written_form(self, word: str) -> WrittenForm | None:
        """How a lower-case word is written in mid-sentence, or None if that is without capitals."""
        return self.written.find(word, self.case)

    def commonest(self, n_words: int) -> list[str]:
        places = (-self.shares).argsort(kind="stable")[:n_words]
        return [with_final_sigma(self.words[place]) for place in places]

    def chances_after(self, sentence: Sequence[str]) -> Chances:
        """The probability of each word coming next, given the words of the sentence so far."""
        start = len(self.words)
        first, second = [None, start, *map(self.place_of, sentence[-2:])][-2:]
        chances = self.shares.copy()
        if second is not None:
            self.pairs.refine(chances, second)
            if first is not None:
                self.triples.refine(chances, first * (start + 1) + second)
        return chances


def clauses(text: str, case: LetterCase = USUAL_CASE) -> list[list[str]]:
    """The lower-case words of each clause of `text`."""
    parts = _CLAUSE_END.split(case.lower(text).replace("’", "'"))
    return [WORD.findall(part) for part in parts]


def count_text(text: str, case: LetterCase = USUAL_CASE) -> tuple[Counter[str], Counter[Pair]]:
    """The counts of words, and of adjacent pairs within a clause."""
    words: Counter[str] = Counter()
    pairs: Counter[Pair] = Counter()
    for clause in clauses(text, case):
        words.update(clause)
        pairs.update(pairwise(clause))
    return words, pairs


def spellings_in_mid_sentence(text: str) -> Counter[str]:
    """The counts of words as they are written, but for those whose case tells nothing.

    Those are the first of a clause or a quotation, and all in a heading or a clause in capitals.
    """
    spellings: Counter[str] = Counter()
    for clause in _BEFORE_A_CAPITAL.split(text.replace("’", "'")):
        words = WORD.findall(clause)
        is_heading = len(words) > 2 and all(word[0].isupper() for word in words)
        if not (is_heading or clause.isupper()):
            spellings.update(words[1:])
    return spellings


def usual_capitals(spellings: Mapping[str, float], case: LetterCase) -> dict[str, WrittenForm]:
    """By word in lower case, its commonest spelling, if that has capitals. A tie goes to small."""
    by_count = sorted(spellings, key=lambda each: (spellings[each], each.islower()))
    commonest = {case.lower(each): each for each in by_count}
    return {word: WrittenForm(each) for word, each in commonest.items() if each != each.lower()}


def compile_counts(
    words: Mapping[str, float], pairs: Mapping[Pair, float], most_words: int = MOST_WORDS
) -> Vocabulary:
    """A bigram vocabulary of the commonest words and pairs, from their counts."""
    usable = (w for w in words if words[w] > 0 and len(w) <= MOST_LETTERS and WORD.fullmatch(w))
    # Shorter words tend to be commoner. The checksum favours no part of the alphabet.
    by_count = sorted(usable, key=lambda w: (-words[w], len(w), zlib.crc32(w.encode())))
    kept = sorted(by_count[:most_words])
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
    successors = counted_pairs(firsts, seconds, weights)
    return Vocabulary(kept, (shares / shares.sum()).astype(np.float32), alphabet, successors)


def counted_pairs(firsts: Integers, seconds: Integers, counts: Floats) -> NgramSuccessors:
    """The bigram table from counts. The more successors a word has, the more weight they get."""
    n_successors = np.bincount(firsts)[firsts]
    trust = _PAIR_SHARE * n_successors / (n_successors + 10)
    return NgramSuccessors.of(firsts, seconds, trust * counts / np.bincount(firsts, counts)[firsts])
