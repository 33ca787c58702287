"""A flash's history: the number of flashes since the same key was last lit.

The size of the response depends on it.
"""

import numpy as np

from speller_models.arrays import Flags, Integers
from speller_models.likelihood import LONGEST_HISTORY

HISTORIES = np.arange(LONGEST_HISTORY + 1)  # every value that a history can take


def histories(lit: Flags) -> Integers:
    """The flashes since each key was last lit. Flashes run along the last axis."""
    steps = np.arange(lit.shape[-1])
    never = -LONGEST_HISTORY - 1
    last = np.maximum.accumulate(np.where(lit, steps, never), axis=-1)
    before = np.concatenate([np.full_like(last[..., :1], never), last[..., :-1]], axis=-1)
    since: Integers = np.minimum(steps - 1 - before, LONGEST_HISTORY)
    return since
