"""Choosing each flash for what it is expected to tell (after Kalika et al. 2017).

A flash tells most when the attended key is as likely to be in it as not. The information grows
with P(1 − P), where P is the posterior of the lit keys. That equals the sum of p·q over all pairs
of a lit key and an unlit one, with "not attending" as a key that is never lit.

A score comes 0.8 s after its flash. The pairs that a flash still in flight will tell apart
therefore count for less.

So do the pairs that an awaited press will tell apart. But a press's time is uncertain, and cannot
tell two flashes apart that came close together. So with a switch the posterior is lit at a limited
rate: a likely key is followed by a gap, while unlikely ones come several at a time.
"""

import math
from collections import deque
from random import Random

import numpy as np

from speller_models.arrays import Flags, Floats
from speller_models.decoding import tuning
from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import CENTRAL, Stimulus

_MOST_LIT = 4  # six were no faster, and brought more errors
_RECOVERY_SECONDS = 0.5  # a key that is lit again sooner evokes too little
_LONGEST_DARK = 5.0  # seconds, so that even the unlikeliest key is seen to be alive
_LONGEST_DARK_WITH_PRESSES = 20.0  # each needless flash blurs the presses for those beside it


class FlashChooser:
    """Picks each group of keys to light in one trial. No two of them touch, even at a corner."""

    def __init__(
        self,
        layout: Layout,
        stimulus: Stimulus,
        soa: float,
        separation: float,
        rng: Random,
        presses: PressStatistics | None = None,
    ) -> None:
        """`separation` is the EEG's d′. `presses` is given if the patient answers with a switch."""
        n_keys = len(layout.keys)
        cells = np.array(layout.cells)
        self._most_lit = 1 if stimulus in CENTRAL else _MOST_LIT
        self._touching: Flags = np.abs(cells[:, None] - cells).max(axis=2) <= 1
        recovery_seconds = _RECOVERY_SECONDS
        longest_dark = _LONGEST_DARK
        self._budget_a_step = math.inf  # the share of the keys' posterior that may be lit
        self._press_discount = 0.0
        if presses:
            # The more that they count beside the EEG, the more the flashes are made to suit them.
            weight = math.sqrt(presses.share_beside(separation, soa))
            recovery_seconds = max(recovery_seconds, weight * presses.reaction)
            longest_dark = _LONGEST_DARK_WITH_PRESSES
            self._budget_a_step = tuning.LIT_A_SPREAD * soa / presses.spread / weight
            self._press_discount = tuning.AWAITED_PRESS_DISCOUNT * presses.distance
        self._budget = 0.0
        self._recovery_flashes = math.ceil(recovery_seconds / soa - 0.01)
        # With one key a flash, showing them all takes a good part of the time.
        self._most_dark_flashes = max(longest_dark / soa, 3 * n_keys / self._most_lit)
        self._in_flight_factor = math.exp(-tuning.IN_FLIGHT_DISCOUNT * separation**2)
        self._dark_flashes = np.full(n_keys, self._recovery_flashes - 1)  # since each was lit
        self._recent: deque[Flags] = deque(maxlen=32)
        self._rng = np.random.default_rng(rng.getrandbits(32))

    def choose(self, posterior: Floats, n_in_flight: int, awaited: Floats | None = None) -> Group:
        """The next flash. It is empty if no key may be lit yet.

        `posterior` ends with not attending. The last `n_in_flight` flashes have no score yet.
        `awaited` is `(n_keys, n_flashes)`: each key's chance of a press for a recent flash.
        """
        pairs = self._pair_weights(posterior, n_in_flight)
        if awaited is not None:
            pairs *= np.exp(-self._press_discount * _squared_distances(awaited))
        costs = np.minimum(posterior[:-1] / (posterior[:-1].sum() + 1e-12), tuning.MOST_LIT_COST)
        self._budget = min(0.0, self._budget) + self._budget_a_step
        self._dark_flashes += 1
        gains = pairs[:-1].sum(axis=1)  # in P(1 − P), from lighting each key
        allowed = self._dark_flashes >= self._recovery_flashes
        is_overdue = self._dark_flashes > self._most_dark_flashes
        priority = np.where(is_overdue, 1e3 * self._dark_flashes, 0.0)
        lit = np.zeros(len(posterior), bool)
        for _ in range(self._most_lit):
            worth = np.where(allowed, gains + priority, 0.0)
            key = int(worth.argmax())
            if worth[key] <= 0 or self._budget <= 0:
                break
            lit[key] = True
            self._budget -= costs[key]
            gains -= 2 * pairs[key, :-1]  # two keys that are lit together are not told apart
            allowed &= ~self._touching[key]
        self._dark_flashes[lit[:-1]] = 0
        if lit.any():
            self._recent.append(lit)
        return Group(np.flatnonzero(lit).tolist())

    def _pair_weights(self, posterior: Floats, n_in_flight: int) -> Floats:
        """p·q for each pair of keys, less what the flashes in flight will tell of that pair."""
        # A little jitter keeps keys that are alike from always coming in the same order.
        jittered = posterior * self._rng.uniform(0.95, 1.05, len(posterior)) + 1e-12
        pairs: Floats = np.outer(jittered, jittered)
        np.fill_diagonal(pairs, 0)
        for lit in list(self._recent)[max(0, len(self._recent) - n_in_flight) :]:
            pairs[lit[:, None] != lit] *= self._in_flight_factor
        return pairs


def _squared_distances(awaited: Floats) -> Floats:
    """Between each two keys' rows, and a last row of zeros for not attending."""
    rows = np.vstack([awaited, np.zeros(awaited.shape[1])])
    products = rows @ rows.T
    distances: Floats = products.diagonal()[:, None] + products.diagonal() - 2 * products
    return distances
