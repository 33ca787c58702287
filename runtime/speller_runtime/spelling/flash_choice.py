"""Choosing each flash for what it is expected to tell (after Kalika et al. 2017).

A flash tells most when the attended key is as likely to be in it as not: the information grows
with P(1 − P), which is the sum of p·q over the pairs of a lit key and an unlit one. Not attending
is never lit. A flash whose score has yet to come is already parting some pairs, so they count less.
"""

import math
from collections import deque
from random import Random

import numpy as np

from speller_models.arrays import Flags, Floats
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import CENTRAL, Stimulus

_MOST_LIT = 4  # six were no faster, and brought more errors
_RECOVERY_SECONDS = 0.5  # a key that is lit again sooner evokes too little
_LONGEST_DARK = 5.0  # seconds, so that even the unlikeliest key is seen to be alive
_PARTING = 0.35  # times d′²: how far, in log units, a flash in flight is taken to part two keys


class FlashChooser:
    """For one trial. No two keys of a flash touch, even at a corner."""

    def __init__(
        self, layout: Layout, stimulus: Stimulus, soa: float, separation: float, rng: Random
    ) -> None:
        n_keys, cells = len(layout.keys), np.array(layout.cells)
        self._most_lit = most_lit = 1 if stimulus in CENTRAL else _MOST_LIT
        self._touching: Flags = np.abs(cells[:, None] - cells).max(axis=2) <= 1
        self._recovery = math.ceil(_RECOVERY_SECONDS / soa - 0.01)
        # With one key a flash, showing them all takes a good part of the time.
        self._longest_dark = max(_LONGEST_DARK / soa, 3 * n_keys / most_lit)
        self._unresolved = math.exp(-_PARTING * separation**2)  # of a pair, after one flash
        self._dark = np.full(n_keys, self._recovery - 1)  # flashes since each was lit
        self._recent: deque[Flags] = deque(maxlen=32)
        self._rng = np.random.default_rng(rng.getrandbits(32))

    def choose(self, posterior: Floats, n_in_flight: int) -> Group:
        """`posterior` ends with not attending. The group is empty if no key may be lit yet."""
        # A little chance keeps keys that are alike from always coming in the same order.
        chances = posterior * self._rng.uniform(0.95, 1.05, len(posterior)) + 1e-12
        pairs = np.outer(chances, chances)
        np.fill_diagonal(pairs, 0)
        for flying in list(self._recent)[max(0, len(self._recent) - n_in_flight) :]:
            pairs[flying[:, None] != flying] *= self._unresolved
        self._dark += 1
        gains, free = pairs[:-1].sum(axis=1), self._dark >= self._recovery
        overdue = np.where(self._dark > self._longest_dark, 1e3 * self._dark, 0.0)
        lit = np.zeros(len(posterior), bool)
        for _ in range(self._most_lit):
            worth = np.where(free, gains + overdue, 0.0)
            if worth[key := int(worth.argmax())] <= 0:
                break
            lit[key] = True
            gains -= 2 * pairs[key, :-1]
            free &= ~self._touching[key]
        self._dark[lit[:-1]] = 0
        if lit.any():
            self._recent.append(lit)
        return Group(np.flatnonzero(lit).tolist())
