"""A neural language model, as an ONNX graph from tokens to the next token's probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller_models.errors import ModelError
from speller_models.language.successors import Chances
from speller_models.onnx_safety import check_graph
from speller_models.onnx_session import open_session

MOST_TOKENS = 24  # of context. Each takes time, and older ones add little
NO_TOKEN = 0xFFFF
UNLISTED, FULL_STOP = -2, -1  # the rows of `spellings` that follow the vocabulary's words
_WEIGHT = 0.8  # of the network against the trigrams


@dataclass(frozen=True, eq=False)
class Network:
    """A neural language model, with the tokens of every word in the vocabulary.

    The weights are the graph's inputs, so that onnxruntime makes no copy of them.

    `spellings` is `(n_words + 2, 2, n_tokens)`: each word's tokens in its usual case and with a
    capital, padded with `NO_TOKEN`. So the device needs no tokeniser.
    """

    graph: bytes
    weights: dict[str, NDArray[Any]]
    spellings: NDArray[np.uint16]

    def next_tokens(self, sentences: Sequence[Sequence[int | None]]) -> Chances:
        """The probability of each token after these sentences.

        Words are given by their indices in the vocabulary, or None if unlisted. It is slow, and
        raises ModelError if the graph does not work.
        """
        rows = [FULL_STOP]
        for sentence in sentences:
            rows += [UNLISTED if place is None else place for place in sentence]
            if sentence and sentence is not sentences[-1]:
                rows.append(FULL_STOP)
        starts_sentence = np.array([False, *(row == FULL_STOP for row in rows[:-1])])
        tokens = self.spellings[rows, np.where(starts_sentence, 1, 0)].ravel()
        feed = {"tokens": tokens[tokens != NO_TOKEN][-MOST_TOKENS:].astype(np.int64)}
        try:
            chances: Chances = self._session.run(["chances"], feed | self.weights)[0]
            if not (chances[self.spellings[..., 0]] >= 0).all():
                raise ValueError("it does not give a chance for each token")
        except Exception as error:  # onnxruntime's errors share no narrower class
            raise ModelError(
                f"The language file's network does not work: {error}. Make the file again."
            ) from error
        return chances

    def blend(self, tokens: Chances, trigrams: Chances) -> Chances:
        """Word probabilities: a weighted geometric mean of the network's and the trigrams'.

        Words that begin with the same token share its probability in the trigrams' proportions, so
        that no word needs a second run of the graph.
        """
        firsts = self.spellings[:UNLISTED, :, 0]
        sharing = np.bincount(firsts.ravel(), trigrams.repeat(2), len(tokens))
        neural = trigrams * (tokens / (sharing + 1e-30))[firsts].sum(axis=1)
        blended: Chances = (neural**_WEIGHT * trigrams ** (1 - _WEIGHT)).astype(np.float32)
        total = blended.sum()
        return blended / total if total > 0 else trigrams

    @cached_property
    def _session(self) -> Any:
        check_graph(self.graph)
        return open_session(self.graph)
