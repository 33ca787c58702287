"""A neural language model, as an ONNX graph from tokens to the chances of the next token."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller_models.errors import ModelError
from speller_models.language.followers import Chances
from speller_models.onnx_safety import check_graph
from speller_models.onnx_session import open_session

MOST_TOKENS = 24  # of the message. Each takes time, and older ones tell little
NO_TOKEN = 0xFFFF
UNLISTED, FULL_STOP = -2, -1  # the rows of `spellings` that follow the vocabulary's words
_WEIGHT = 0.8  # of the network against the trigrams


@dataclass(frozen=True, eq=False)
class Network:
    """The weights are the graph's inputs, so that onnxruntime makes no copy of them.

    `spellings` is `(n_words + 2, 2, n_tokens)`: each word's tokens in its usual case and with a
    capital, padded with `NO_TOKEN`. So the device needs no tokeniser.
    """

    graph: bytes
    weights: dict[str, NDArray[Any]]
    spellings: NDArray[np.uint16]

    def next_tokens(self, sentences: Sequence[Sequence[int | None]]) -> Chances:
        """After these words, given by their places in the vocabulary. It is slow, and raises
        ModelError if the graph does not work."""
        rows = [FULL_STOP]
        for sentence in sentences:
            rows += [UNLISTED if place is None else place for place in sentence]
            rows += [] if sentence is sentences[-1] or not sentence else [FULL_STOP]
        opens = np.array([False, *(row == FULL_STOP for row in rows[:-1])])
        tokens = self.spellings[rows, np.where(opens, 1, 0)].ravel()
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
        """The chances of the words. Those that begin with one token share its chance as they do
        under the trigrams, so that no word needs a second run of the graph."""
        firsts = self.spellings[:UNLISTED, :, 0]
        sharing = np.bincount(firsts.ravel(), trigrams.repeat(2), len(tokens))
        neural = trigrams * (tokens / (sharing + 1e-30))[firsts].sum(axis=1)
        blended: Chances = (neural**_WEIGHT * trigrams ** (1 - _WEIGHT)).astype(np.float32)
        return blended / total if (total := blended.sum()) > 0 else trigrams

    @cached_property
    def _session(self) -> Any:
        check_graph(self.graph)
        return open_session(self.graph)
