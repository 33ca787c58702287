"""What anybody might say next: by the network if it answers in time, or else by the trigrams."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from speller_models.language.followers import Chances
from speller_models.language.vocabulary import Vocabulary, clauses

Forecaster = Callable[[Callable[[], Chances]], Future[Chances]]  # runs a job off the frame loop


class NextWords:
    def __init__(self, vocabulary: Vocabulary, background: Forecaster) -> None:
        self._vocabulary, self._background = vocabulary, background
        self._asked: tuple[str, Future[Chances]] | None = None

    def anticipate(self, context: str) -> None:
        """Set the network to work on the word that follows this text."""
        network = self._vocabulary.network
        if network is None or (self._asked and self._asked[0] == context):
            return
        if self._asked:
            self._asked[1].cancel()  # or a slow device would fall ever further behind
        places = [list(map(self._vocabulary.place_of, clause)) for clause in clauses(context)]
        self._asked = context, self._background(partial(network.next_tokens, places))

    def after(self, context: str) -> Chances:
        """It never waits."""
        self.anticipate(context)
        chances = self._vocabulary.chances_after(clauses(context)[-1])
        network, answer = self._vocabulary.network, self._asked and self._asked[1]
        if network and answer and answer.done() and not answer.exception():
            return network.blend(answer.result(), chances)
        return chances
