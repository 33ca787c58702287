"""Predicting the next word and letter, from a language model mixed with the patient's own text."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from speller_models.language.successors import Chances
from speller_models.language.vocabulary import Vocabulary, count_text

_OWN_WORD_SHARE = 0.2
_OWN_PAIR_SHARE = 0.7
_PASSED_OVER = 0.05  # scales the probability of a word that was offered and not taken
_LENGTH_POWER = 0.25
_UNKNOWN_WORD = 2e-7  # the probability of going on with an unlisted word
_LAST_CHARACTER = "\U0010ffff"


class Forecast(NamedTuple):
    """The probabilities of the suggested words and of the next letters. Together they sum to 1."""

    words: dict[str, float]  # to offer, likeliest first
    letters: dict[str, float]  # the next character of any other word; a space ends it


class _WordWeights(NamedTuple):
    """Unnormalised probabilities of the vocabulary's words, and of the patient's other words."""

    listed: Chances
    unlisted: dict[str, float]


class Predictor:
    """Completes words, and learns the unigram and bigram counts of what the patient writes."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._own = np.zeros(len(vocabulary.words), np.float32)
        self._own_unlisted: Counter[str] = Counter()
        self._own_pairs: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._n_own = 0

    def learn(self, text: str, times: int = 1) -> None:
        """Count the words and word pairs of `text`. A negative `times` takes them away again."""
        words, pairs = count_text(text)
        self._n_own += times * words.total()
        for word, count in words.items():
            if (index := self.vocabulary.place_of(word)) is None:
                self._own_unlisted[word] += times * count
            else:
                self._own[index] += times * count
        for (first, second), count in pairs.items():
            self._own_pairs[first][second] += times * count
        if times < 0:
            self._own_unlisted = +self._own_unlisted  # unary plus drops the counts that reached 0

    def knows_words_from(self, prefix: str) -> bool:
        first, last = self._span(prefix)
        return first < last

    def forecast(
        self, usual: Chances, previous: str, prefix: str, n_words: int, passed_over: Iterable[str]
    ) -> Forecast:
        """Up to `n_words` completions of `prefix`, and the probability of each next letter.

        `usual` is the language model's distribution of the word after `previous`. `passed_over` are
        words that were offered and not taken. All words are in lower case.
        """
        chances = self._mixed_with_own(usual, previous)
        for word in passed_over:
            if (index := self.vocabulary.place_of(word)) is not None:
                chances.listed[index] *= _PASSED_OVER
            elif word in chances.unlisted:
                chances.unlisted[word] *= _PASSED_OVER
        words = self._best_completions(chances, prefix, n_words)
        letters = self._next_letters(chances, prefix)
        for word, chance in words.items():
            letters[word[len(prefix)]] = max(0.0, letters[word[len(prefix)]] - chance)
        alphabet = self.vocabulary.alphabet
        for rank, letter in enumerate(f" {alphabet}" if prefix else alphabet):
            letters[letter] += _UNKNOWN_WORD / (4 + rank)
        total = sum(words.values()) + sum(letters.values())
        return Forecast(
            {word: chance / total for word, chance in words.items()},
            {letter: chance / total for letter, chance in letters.items()},
        )

    def _mixed_with_own(self, usual: Chances, previous: str) -> _WordWeights:
        per_use = _OWN_WORD_SHARE / (self._n_own + 100)
        listed = usual + np.float32(per_use) * self._own
        chances = _WordWeights(
            listed, {word: per_use * n for word, n in self._own_unlisted.items()}
        )
        successors = +self._own_pairs.get(previous, Counter())
        for word, count in successors.most_common(50):
            self._add(chances, word, _OWN_PAIR_SHARE * count / (successors.total() + 3))
        return chances

    def _best_completions(
        self, chances: _WordWeights, prefix: str, n_words: int
    ) -> dict[str, float]:
        first, last = self._span(prefix)
        words = self.vocabulary.words
        part = chances.listed[first:last]
        n_candidates = min(len(part), 3 * n_words)
        top = np.argpartition(part, -n_candidates)[-n_candidates:].tolist() if n_candidates else []
        found = {words[first + index]: float(part[index]) for index in top}
        found |= {word: p for word, p in chances.unlisted.items() if word.startswith(prefix)}
        # A longer word saves more selections, and a finished one saves none.
        worth = {w: p * (len(w) - len(prefix)) ** _LENGTH_POWER for w, p in found.items()}
        best = sorted(found, key=lambda word: (-worth[word], word))[:n_words]
        return {word: found[word] for word in best if worth[word] > 0}

    def _next_letters(self, chances: _WordWeights, prefix: str) -> defaultdict[str, float]:
        letters: defaultdict[str, float] = defaultdict(float)
        words = self.vocabulary.words
        position, last = self._span(prefix)
        length = len(prefix)
        while position < last:
            letter = words[position][length : length + 1]
            end = self._span(prefix + letter)[1] if letter else position + 1
            letters[letter or " "] += float(chances.listed[position:end].sum())
            position = end
        for word, chance in chances.unlisted.items():
            if word.startswith(prefix):
                letters[word[length : length + 1] or " "] += chance
        return letters

    def _add(self, chances: _WordWeights, word: str, chance: float) -> None:
        if (index := self.vocabulary.place_of(word)) is None:
            chances.unlisted[word] = chances.unlisted.get(word, 0.0) + chance
        else:
            chances.listed[index] += chance

    def _span(self, prefix: str) -> tuple[int, int]:
        """The range of indices of the vocabulary's words that start with `prefix`."""
        words = self.vocabulary.words
        return bisect_left(words, prefix), bisect_left(words, prefix + _LAST_CHARACTER)
