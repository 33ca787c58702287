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
# The graph's input that says how many of the last tokens are alternatives.
N_BRANCHES = "n_branches"
_TOKENS_BEFORE_BRANCHES = 8  # fewer, so that both runs together are soon done

Sentences = Sequence[Sequence[int | None]]  # each word's index in the vocabulary; None if unlisted


@dataclass(frozen=True, eq=False)
class Network:
    """A neural language model, with the tokens of every word in the vocabulary.

    The weights are the graph's inputs, so that onnxruntime makes no copy of them.

    `spellings` is `(n_words + 2, 2, n_tokens)`: each word's tokens in its usual case and with a
    capital, padded with `NO_TOKEN`. So the device needs no tokeniser. In the place of its capital,
    the full stop has the tokens that open a message.
    """

    graph: bytes
    weights: dict[str, NDArray[Any]]
    spellings: NDArray[np.uint16]

    def next_tokens(self, sentences: Sentences) -> Chances:
        """The probability of each token after these sentences.

        It is slow, and raises ModelError if the graph does not work.
        """
        return self._run(self._tokens_of(sentences)[-MOST_TOKENS:], 1)[0]

    def tokens_after_each(self, sentences: Sentences, words: Sequence[int]) -> dict[int, Chances]:
        """By word, what `next_tokens` would give if that word came next, all in one run.

        It leaves out words of several tokens, and all words if the graph is an earlier release's.
        """
        is_first = not sentences[-1]
        spelt = {word: self.spellings[word, int(is_first)] for word in words}
        branches = {word: tokens[0] for word, tokens in spelt.items() if tokens[1] == NO_TOKEN}
        if not branches or N_BRANCHES not in self.weights:
            return {}
        tokens = [*self._tokens_of(sentences)[-_TOKENS_BEFORE_BRANCHES:], *branches.values()]
        return dict(zip(branches, self._run(tokens, len(branches)), strict=True))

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

    def _tokens_of(self, sentences: Sentences) -> list[int]:
        rows = [FULL_STOP]
        for sentence in sentences:
            rows += [UNLISTED if place is None else place for place in sentence]
            if sentence and sentence is not sentences[-1]:
                rows.append(FULL_STOP)
        has_capital = np.array([True, *(row == FULL_STOP for row in rows[:-1])])
        tokens = self.spellings[rows, np.where(has_capital, 1, 0)].ravel()
        return list(tokens[tokens != NO_TOKEN])

    def _run(self, tokens: Sequence[int], n_branches: int) -> list[Chances]:
        feed = self.weights | {"tokens": np.array(tokens, np.int64)}
        if N_BRANCHES in feed:
            feed[N_BRANCHES] = np.array([n_branches], np.int64)
        try:
            chances = self._session.run(["chances"], feed)[0].reshape(n_branches, -1)
            if not (chances[:, self.spellings[..., 0]] >= 0).all():
                raise ValueError("it does not give a chance for each token")
        except Exception as error:  # onnxruntime's errors share no narrower class
            raise ModelError(
                f"The language file's network does not work: {error}. Make the file again."
            ) from error
        return list(chances)

    @cached_property
    def _session(self) -> Any:
        check_graph(self.graph)
        return open_session(self.graph)
