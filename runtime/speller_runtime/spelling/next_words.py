"""The general language model's next-word probabilities, before the patient's own words count."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from speller_models.language.successors import Chances
from speller_models.language.vocabulary import Vocabulary, clauses

Forecaster = Callable[[Callable[[], Chances]], Future[Chances]]  # runs a job off the frame loop


class NextWords:
    """Predicts the next word by trigrams, blended with the network's answer if that is ready."""

    def __init__(self, vocabulary: Vocabulary, background: Forecaster) -> None:
        self._vocabulary = vocabulary
        self._background = background
        self._request: tuple[str, Future[Chances]] | None = None

    def anticipate(self, context: str) -> None:
        """Set the network to work on the word that follows this text."""
        network = self._vocabulary.network
        if network is None or (self._request and self._request[0] == context):
            return
        if self._request:
            self._request[1].cancel()  # or a slow device would fall ever further behind
        places = [list(map(self._vocabulary.place_of, clause)) for clause in clauses(context)]
        self._request = context, self._background(partial(network.next_tokens, places))

    def after(self, context: str) -> Chances:
        """The probability of each word after `context`. It never waits for the network."""
        self.anticipate(context)
        chances = self._vocabulary.chances_after(clauses(context)[-1])
        network = self._vocabulary.network
        answer = self._request and self._request[1]
        if network and answer and answer.done() and not answer.exception():
            return network.blend(answer.result(), chances)
        return chances
