"""How lately a key was lit, on which the size of its response depends."""

import numpy as np

from speller_models.arrays import Flags, Integers
from speller_models.likelihood import LONGEST_HISTORY

HISTORIES = np.arange(LONGEST_HISTORY + 1)


def histories(lit: Flags) -> Integers:
    """The flashes since each key was last lit. Flashes run along the last axis."""
    steps = np.arange(lit.shape[-1])
    last = np.maximum.accumulate(np.where(lit, steps, -LONGEST_HISTORY - 1), axis=-1)
    before = np.concatenate([np.full_like(last[..., :1], -LONGEST_HISTORY - 1), last[..., :-1]], -1)
    since: Integers = np.minimum(steps - 1 - before, LONGEST_HISTORY)
    return since
