"""Predicting the next words and letter, from a language model mixed with the patient's own text."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from speller_models.language.completions import likeliest, span_of
from speller_models.language.earlier_sentences import EarlierSentences
from speller_models.language.runs import N_FOLLOWERS, PASSED_OVER, Run, best_suggestions
from speller_models.language.slips import looks_like_a_slip
from speller_models.language.successors import Chances
from speller_models.language.vocabulary import Vocabulary, count_text

_OWN_WORD_SHARE = 0.1
_OWN_PAIR_SHARE = 0.25
_EVERYDAY_SHARE = 2e-3  # a word with this unigram probability is never taken as alarming
_GOES_ON = 0.85  # the probability that a new sentence does not end after a word
_UNKNOWN_WORD = 2e-7  # the probability of going on with an unlisted word
# The English models learnt from the web and from television, and would offer "kill you" for all
# the room to read. These words are offered alone, or in a sentence that the patient has said.
_ALARMING = re.compile(
    r"(kill|murder|suicid|shoot)\w*|rap(e|ed|ist)|hate[sd]?|die[sd]?|dying|dead|hurt"
)


class Forecast(NamedTuple):
    """The probabilities of the suggestions and of the next letters. Together they sum to 1."""

    words: dict[str, float]  # words and runs of words to offer, likeliest first
    letters: dict[str, float]  # the next character of any other word; a space ends it


class Expectation(NamedTuple):
    """What the general language model expects, before the patient's own words count."""

    next_word: Chances
    # For those words that the network has looked beyond: the likeliest words after each.
    followers: Mapping[str, Mapping[str, float]]


class _WordWeights(NamedTuple):
    """Unnormalised probabilities of the vocabulary's words, and of the patient's other words."""

    listed: Chances
    unlisted: dict[str, float]


class Predictor:
    """Completes words and sentences, and learns from what the patient writes.

    Their word and pair counts bear only on a suggestion's first word. Its further words come from
    the general model and from what they have said aloud, so that no run can quote a note.
    """

    def __init__(self, vocabulary: Vocabulary, trusted_texts: Iterable[str] = ()) -> None:
        """It learns the `trusted_texts`, and takes none of their words for a slip."""
        self.vocabulary = vocabulary
        self._own = np.zeros(len(vocabulary.words), np.float32)
        self._own_unlisted: Counter[str] = Counter()
        self._own_pairs: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._n_own = 0
        self._earlier = EarlierSentences(vocabulary)
        trusted = "\n".join(trusted_texts)
        # For each unlisted word met so far. It is slow to tell, so it is told once.
        self._looks_like_a_slip = dict.fromkeys(count_text(trusted, vocabulary.case)[0], False)
        self.learn(trusted)

    def learn(self, text: str, times: int = 1) -> None:
        """Count the words and word pairs of `text`. A negative `times` takes them away again."""
        words, pairs = count_text(text, self.vocabulary.case)
        self._n_own += times * words.total()
        for word, count in words.items():
            if (index := self.vocabulary.place_of(word)) is None:
                self._own_unlisted[word] += times * count
                if word not in self._looks_like_a_slip:
                    self._looks_like_a_slip[word] = looks_like_a_slip(word, self.vocabulary)
            else:
                self._own[index] += times * count
        for (first, second), count in pairs.items():
            self._own_pairs[first][second] += times * count
        if times < 0:
            self._own_unlisted = +self._own_unlisted  # unary plus drops the counts that reached 0

    def expect_repeats_of(self, said: Iterable[str]) -> None:
        """Take these as all the texts that the patient has said aloud."""
        self._earlier = EarlierSentences(self.vocabulary, said)

    def forecast(
        self,
        general: Expectation,
        sentence: Sequence[str],
        prefix: str,
        n_keys: int,
        passed_over: Collection[str],
    ) -> Forecast:
        """Up to `n_keys` suggestions that start with `prefix`, and each next letter's probability.

        `sentence` has the words before `prefix`. `passed_over` are suggestions that were offered
        and not taken. All are in lower case.
        """
        chances = self._mixed_with_own(general.next_word, sentence)
        for word in passed_over:
            if (index := self.vocabulary.place_of(word)) is not None:
                chances.listed[index] *= PASSED_OVER
            elif word in chances.unlisted:
                chances.unlisted[word] *= PASSED_OVER
        letters = self._next_letters(chances, prefix)
        total = sum(letters.values())
        letters = {letter: chance / total for letter, chance in letters.items()}
        words = likeliest(self.vocabulary, chances.listed, 3 * n_keys, prefix)
        words |= {word: p for word, p in chances.unlisted.items() if word.startswith(prefix)}
        suggestions = best_suggestions(
            {word: words[word] / total for word in sorted(words)},
            prefix,
            lambda run: self._followers(general, sentence, run),
            n_keys,
            passed_over,
        )
        for text, chance in suggestions.items():
            letters[text[len(prefix)]] = max(0.0, letters[text[len(prefix)]] - chance)
        return Forecast(dict(sorted(suggestions.items(), key=lambda each: -each[1])), letters)

    def _mixed_with_own(self, usual: Chances, sentence: Sequence[str]) -> _WordWeights:
        per_use = _OWN_WORD_SHARE / (self._n_own + 100)
        chances = _WordWeights(
            usual + np.float32(per_use) * self._own,
            {w: per_use * n for w, n in self._own_unlisted.items() if not self._is_slip(w)},
        )
        successors = +self._own_pairs.get("".join(sentence[-1:]), Counter())
        for word, count in successors.most_common(50):
            self._add(chances, word, _OWN_PAIR_SHARE * count / (successors.total() + 3))
        repeats = self._earlier.next_words(sentence)
        as_new = 1 - sum(repeats.values())
        for word, chance in repeats.items():
            self._add(chances, word, chance / as_new)
        return chances

    def _followers(
        self, general: Expectation, sentence: Sequence[str], run: Run
    ) -> dict[str, float]:
        """The likeliest words after this run, by the general model and the earlier sentences."""
        words = [*sentence, *run]
        usual = general.followers.get(" ".join(run))
        if usual is None:
            usual = likeliest(self.vocabulary, self.vocabulary.chances_after(words), N_FOLLOWERS)
        # A word that is merely common does not belong to the run.
        usual = {word: p for word, p in usual.items() if p > self.vocabulary.share_of(word)}
        usual = {w: p for w, p in usual.items() if not self._is_alarming((*run, w))}
        repeats = self._earlier.next_words(words)
        as_new = _GOES_ON * (1 - sum(repeats.values()))
        return {
            word: as_new * usual.get(word, 0.0) + repeats.get(word, 0.0)
            for word in (*usual, *repeats)
            if not self._is_slip(word)
        }

    def _is_alarming(self, run: Run) -> bool:
        # "Die" is an everyday word in other languages, and such a word alarms nobody.
        rare = (word for word in run if self.vocabulary.share_of(word) < _EVERYDAY_SHARE)
        return any(map(_ALARMING.fullmatch, rare))

    def _is_slip(self, word: str) -> bool:
        """Whether it is unlisted, was written only once, and is very like a listed word."""
        return self._own_unlisted[word] == 1 and self._looks_like_a_slip[word]

    def _next_letters(self, chances: _WordWeights, prefix: str) -> dict[str, float]:
        letters: defaultdict[str, float] = defaultdict(float)
        vocabulary = self.vocabulary
        span = span_of(vocabulary, prefix)
        position = span.start
        length = len(prefix)
        while position < span.stop:
            letter = vocabulary.words[position][length : length + 1]
            end = span_of(vocabulary, prefix + letter).stop if letter else position + 1
            letters[letter or " "] += float(chances.listed[position:end].sum())
            position = end
        for word, chance in chances.unlisted.items():
            if word.startswith(prefix):
                letters[word[length : length + 1] or " "] += chance
        alphabet = vocabulary.alphabet
        for rank, letter in enumerate(f" {alphabet}" if prefix else alphabet):
            letters[letter] += _UNKNOWN_WORD / (4 + rank)
        return letters

    def _add(self, chances: _WordWeights, word: str, chance: float) -> None:
        if (index := self.vocabulary.place_of(word)) is not None:
            chances.listed[index] += chance
        elif not self._is_slip(word):
            chances.unlisted[word] = chances.unlisted.get(word, 0.0) + chance
