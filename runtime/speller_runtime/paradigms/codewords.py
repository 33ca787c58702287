"""Assigning codewords to keys, so that keys which are often confused differ in most flashes."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from speller_models.arrays import Floats
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.layout import Layout

# In English text, most used first. A key's use is taken to fall as 1 / rank.
_BY_USE = ("_", *"ETAOINSHR", "delete", *"DLCUMWFGYPB")


@lru_cache(maxsize=8)
def groups_for(layout: Layout, words: tuple[int, ...], length: int) -> tuple[Group, ...]:
    """Assign the codewords to keys, and return for each bit the keys whose word has it set."""
    placed = _assign(confusion_costs(layout), words)
    return tuple(
        Group(key for key, word in enumerate(placed) if word >> bit & 1) for bit in range(length)
    )


def hamming_distance(n_keys: int, sequence: Sequence[Group]) -> int:
    """The fewest flashes of a sequence in which two keys differ."""
    words = [
        sum(1 << n for n, group in enumerate(sequence) if key in group) for key in range(n_keys)
    ]
    return min((first ^ second).bit_count() for first, second in combinations(words, 2))


def confusion_costs(layout: Layout) -> Floats:
    """The cost of confusing each pair of keys, `(n_keys, n_keys)`.

    It is high for neighbours, whose flashes catch the eye, and for keys that are often used.
    """
    cells = np.array(layout.cells)
    apart = ((cells[:, None] - cells) ** 2).sum(axis=2)
    use = np.array([2 / (2 + _BY_USE.index(n)) if n in _BY_USE else 0 for n in layout.names])
    costs: Floats = (apart == 1) + 0.4 * (apart == 2) + 4 * np.outer(use, use)
    np.fill_diagonal(costs, 0)
    return costs


def _assign(costs: Floats, words: Sequence[int]) -> list[int]:
    """Each key's codeword, by local search: make the best swap of two words until none helps."""
    # Integers, so that every machine finds the same code.
    weights = np.rint(100 * costs).astype(np.int64)
    distances = np.array([[(first ^ second).bit_count() for second in words] for first in words])
    likeness = np.where(distances, 3 ** np.maximum(0, 12 - distances), 0)
    order = np.arange(len(words))
    while True:
        alike = likeness[np.ix_(order, order)]
        moved = weights @ alike
        change = (
            moved + moved.T - moved.diagonal() - moved.diagonal()[:, None] + 2 * weights * alike
        )
        first, second = np.unravel_index(change.argmin(), change.shape)
        if change[first, second] >= 0:
            return [words[index] for index in order.tolist()]
        order[[first, second]] = order[[second, first]]
