"""Deciding one trial: evidence under a stopping rule. The live speller and replay both use it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from speller_models.arrays import Floats
from speller_models.likelihood import Likelihood, Score
from speller_runtime.decoding.evidence import Evidence, Supposed
from speller_runtime.decoding.stopping import Stopping

_HOPELESS_LOG_RATIO = -4.0
# A late view of one flash is an early view of the next, and it is scored first. So a key that is
# sure only at an unexpected delay must stay sure until the expected one has had its turn.
_HELD_FLASHES = 3


class Decision:
    def __init__(self, likelihood: Likelihood, prior: Sequence[float], stopping: Stopping) -> None:
        if prior[-1] > 0.5:  # at rest, only a rule that can tell when nobody attends will do
            stopping = replace(stopping, rule="posterior", decoder="likelihood")
        self.evidence = Evidence(likelihood, prior, stopping.decoder)
        self.selected: int | None = None
        self.closed = False
        self._rule = stopping.build()
        self.waits_until_sure = stopping.rule == "posterior"
        self._most_sequences = stopping.sequences
        self._n_held = 0
        self._lowest: Floats = np.zeros(len(prior) - 1)

    @property
    def hopeless(self) -> bool:
        """The evidence says that nobody is attending, so the flashing may as well start afresh."""
        return self.waits_until_sure and bool(self.evidence.log_ratios.max() < _HOPELESS_LOG_RATIO)

    @property
    def fresh_log_ratios(self) -> Floats:
        """Not weighed down by a long spell of not attending. Where the rule never gives up and
        starts afresh, each key's is counted from its lowest."""
        return self.evidence.log_ratios - self._lowest

    def add(
        self,
        keys: Collection[int],
        score: Score | Supposed | None,
        ends_sequence: bool,
        attending: float = 1,
    ) -> None:
        if self.closed:
            return
        self.evidence.add(keys, score, ends_sequence, attending)
        if not self.waits_until_sure:
            self._lowest = np.minimum(self._lowest, self.evidence.log_ratios)
        self._choose(last=self.evidence.n_sequences == self._most_sequences)

    def conclude(self) -> None:
        """No more flashes will come."""
        if not self.closed:
            self._choose(last=True)

    def _choose(self, last: bool) -> None:
        key = self._rule.choose(self.evidence, last)
        held = key is not None and self.waits_until_sure and not last and self.evidence.surprising
        self._n_held = self._n_held + 1 if held else 0
        self.selected = None if 0 < self._n_held <= _HELD_FLASHES else key
        self.closed = last or self.selected is not None
