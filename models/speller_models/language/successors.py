"""Which words follow which: one order of an interpolated n-gram model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Chances = NDArray[np.float32]  # probabilities, one for each word of a vocabulary


class NgramSuccessors(NamedTuple):
    """The words that follow each context, with their probabilities, as a sparse (CSR) table.

    The words after `contexts[i]` are `words[starts[i] : starts[i + 1]]`. Their shares sum to less
    than 1, and the rest is left to the next shorter context.
    """

    contexts: NDArray[np.uint32]  # sorted
    starts: NDArray[np.uint32]
    words: NDArray[np.uint16]
    shares: NDArray[np.float16]

    @classmethod
    def of(cls, contexts: ArrayLike, words: ArrayLike, shares: ArrayLike) -> "NgramSuccessors":
        """Build the table from parallel arrays with one entry for each n-gram, in any order."""
        order = np.argsort(np.asarray(contexts), kind="stable")
        distinct, starts = np.unique(np.asarray(contexts, np.uint32)[order], return_index=True)
        return cls(
            distinct,
            np.append(starts, len(order)).astype(np.uint32),
            np.asarray(words, np.uint16)[order],
            np.asarray(shares, np.float16)[order],
        )

    def refine(self, chances: Chances, context: int) -> None:
        """Turn the probabilities after a shorter context into those after this one, in place."""
        place = int(self.contexts.searchsorted(np.uint32(context)))
        if place < len(self.contexts) and self.contexts[place] == context:
            span = slice(self.starts[place], self.starts[place + 1])
            shares = self.shares[span].astype(np.float32)
            chances *= max(0.01, 1 - float(shares.sum()))
            chances[self.words[span]] += shares
