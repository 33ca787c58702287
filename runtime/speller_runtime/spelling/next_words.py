"""The general language model's next-word probabilities, before the patient's own words count."""

from collections.abc import Collection
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from speller_models.background import Background
from speller_models.language.completions import likeliest, span_of
from speller_models.language.network import Network
from speller_models.language.predictor import Expectation
from speller_models.language.runs import N_FOLLOWERS
from speller_models.language.successors import Chances
from speller_models.language.vocabulary import Vocabulary, clauses

MOST_BRANCHES = 4  # words that the network looks beyond at one time
_LEAST_BRANCH = 0.08  # the probability that such a word must have

_Followers = dict[str, dict[str, float]]
_Answer = TypeVar("_Answer")


class NextWords:
    """Predicts the next words by trigrams, blended with the network's answers if those are ready.

    The network has two jobs, which `background` must run in order. One finds the next word, once
    for each word. The other finds what follows its likeliest completions, once for each letter.
    """

    def __init__(self, vocabulary: Vocabulary, background: Background) -> None:
        self._vocabulary = vocabulary
        self._background = background
        self._asked: tuple[str, str] | None = None
        self._next_word: Future[Chances] = Future()
        self._followers: Future[_Followers] = Future()

    def anticipate(self, context: str, prefix: str, passed_over: Collection[str]) -> None:
        """Set the network to work on what follows `context` and starts with `prefix`."""
        network = self._vocabulary.network
        if network is None or self._asked == (context, prefix):
            return
        sentences = clauses(context, self._vocabulary.case)
        self._followers.cancel()  # or a slow device would fall ever further behind
        if self._asked is None or self._asked[0] != context:
            self._next_word.cancel()
            self._next_word = self._background(partial(self._find_next_word, network, sentences))
        self._asked = context, prefix
        job = partial(
            self._find_followers, network, sentences, self._next_word, prefix, passed_over
        )
        self._followers = self._background(job)

    def expectation(self, sentence: list[str]) -> Expectation:
        """For the text last anticipated, which ends with `sentence`. It never waits."""
        chances = _answer_of(self._next_word)
        if chances is None:
            return Expectation(self._vocabulary.chances_after(sentence), {})
        return Expectation(chances, _answer_of(self._followers) or {})

    def _find_next_word(self, network: Network, sentences: list[list[str]]) -> Chances:
        tokens = network.next_tokens(self._places_of(sentences))
        return network.blend(tokens, self._vocabulary.chances_after(sentences[-1]))

    def _find_followers(
        self,
        network: Network,
        sentences: list[list[str]],
        next_word: Future[Chances],
        prefix: str,
        passed_over: Collection[str],
    ) -> _Followers:
        vocabulary = self._vocabulary
        if (chances := _answer_of(next_word)) is None:
            return {}
        chances = chances.copy()
        chances[[n for n in map(vocabulary.place_of, passed_over) if n is not None]] = 0
        span = span_of(vocabulary, prefix)
        least = _LEAST_BRANCH * chances[span.start : span.stop].sum()
        words = likeliest(vocabulary, chances, MOST_BRANCHES, prefix)
        places = [vocabulary.words.index(w, span.start) for w, p in words.items() if p > least]
        followers = {}
        for place, tokens in network.tokens_after_each(self._places_of(sentences), places).items():
            word = vocabulary.words[place]
            blended = network.blend(tokens, vocabulary.chances_after([*sentences[-1], word]))
            followers[word] = likeliest(vocabulary, blended, N_FOLLOWERS)
        return followers

    def _places_of(self, sentences: list[list[str]]) -> list[list[int | None]]:
        return [list(map(self._vocabulary.place_of, sentence)) for sentence in sentences]


def _answer_of(job: Future[_Answer]) -> _Answer | None:
    """A job's result, unless it is unfinished, cancelled or has failed."""
    has_answer = job.done() and not job.cancelled() and not job.exception()
    return job.result() if has_answer else None
