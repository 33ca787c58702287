"""What a finished trial tells of the noise, the timing and the response.

The constants were chosen on the training recordings, one half against the other, and in simulation.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples
from speller_models.fitting.moments import MOST_CHANNELS, Moments
from speller_models.likelihood import LONGEST_HISTORY, Likelihood
from speller_models.views import N_DELAYS, Look, one_view
from speller_runtime.decoding.bearings import Bearings
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.memory import Memory

_ATTENDED = 0.9  # unless the selected key is this likely, a trial tells only of the noise
_NOISE_ERRORS = 3.0  # standard errors by which its scores may have strayed more than of late
_CHANGE_A_TRIAL = 0.01  # the chance that the timing or the polarity jumps
_DRIFT = 0.03  # the chance that the delay moves by a step, each way
_HELD_BACK = 0.1  # of the old belief, since one trial can mislead
_LEAST_TRUST = 0.1  # in either set of weights, so that it can win its place back
# What the past counts for against one trial:
_NOISE_FLASHES = 400
_IDLE_NOISE_FLASHES = 150  # sleep can come quickly
_RESPONSE_WEIGHT = 150.0  # as a sum of d′² over target flashes
_LEVEL_SHARE = 0.3
_VARIANCE_RANGE = (0.5, 25.0)
_RESPONSE_RANGE = (0.3, 1.6)  # against the signal's size


class Seen(NamedTuple):
    keys: list[int]
    look: Look | None
    values: Floats  # (2, N_VIEWS): by the given weights and by the learnt


class Hindsight:
    def __init__(
        self,
        likelihood: Likelihood,
        seen: Sequence[Seen],
        decision: Decision,
        chances: Floats,
        memory: Memory,
    ) -> None:
        """`chances` are those of the suppositions, at the trial's end; `memory` is from before."""
        posterior, key, self._chances = decision.evidence.posterior(), decision.selected, chances
        self._memory = memory
        self._view = int(chances.sum(axis=(0, 1)).argmax())
        scored = [each for each in seen if each.look]
        self._looks = [each.look for each in seen if each.look]
        self._fits = all(look.fits for look in self._looks)
        self._level = self._looks[-1].level
        self._weights = np.array([1 / look.noise for look in self._looks])
        self._values = np.array([each.values[:, self._view] for each in scored])
        self._is_target = np.array([key in each.keys for each in scored])
        self._other = np.array([1 - posterior[each.keys].sum() for each in scored])
        self._squares = (self._other * self._weights) @ self._values**2
        # A selection that was made as the noise rose, as when they drop off, is likely a stray.
        n_others = self._other.sum()
        most = memory.variances[0] * (n_others + _NOISE_ERRORS * math.sqrt(2 * n_others + 1))
        self._attended = bool(
            key is not None and posterior[key] > _ATTENDED and self._squares[0] < most
        )
        means, dark = [], LONGEST_HISTORY
        for keys, look, _ in seen:
            if look:
                means.append(likelihood.target_means[dark])
            dark = 0 if key in keys else min(dark + 1, LONGEST_HISTORY)
        self._means = np.array(means) * self._is_target

    def remembered(self) -> Memory:
        """The spread is gauged whether or not anybody attends: it keeps a sleeper from typing."""
        memory = self._memory
        if not self._fits:
            return memory
        before, after = np.array(memory.variances), memory.borne_out
        if self._attended:  # they are awake, and need not wait for a sleep's noise to be forgotten
            before = np.minimum(before, memory.borne_out.variances)
        weight = _NOISE_FLASHES if self._attended else _IDLE_NOISE_FLASHES
        spread = (weight * before + self._squares) / (weight + self._other.sum())
        # Taking a quiet spell's word for it gained no speed, and brought more errors.
        variances = _rounded(np.clip(spread / min(1.0, spread[0]), *_VARIANCE_RANGE))
        if self._attended:
            after = self._bearings(memory.bearings, variances)
        agrees = memory.attending and memory.bearings.expected()[self._view]
        return replace(
            memory,
            bearings=after,
            borne_out=after if agrees else memory.borne_out,
            attending=self._attended,
            variances=variances,
        )

    def lesson(self) -> Moments | None:
        if not (self._attended and self._fits and 0 < self._is_target.mean() < 1):
            return None
        epochs = np.array([one_view(look.counts, self._view) for look in self._looks], np.float64)
        if epochs.shape[2] > MOST_CHANNELS:
            return None
        trials = np.zeros(len(epochs), np.int64)
        return Moments.of(Examples(epochs, self._is_target, trials, self._weights)).faded()

    def clearness(self, memory: Memory) -> list[float]:
        """Each set of weights' d′ as a share of the calibration's, by the memory that it left."""
        # A rule that always selects does so even where there is no response.
        shares = self._attended * np.array(memory.bearings.gains) / memory.bearings.level
        return [float(each) for each in shares * np.sqrt(self._weights.mean() / memory.variances)]

    def _bearings(self, before: Bearings, variances: tuple[float, ...]) -> Bearings:
        usual = before.level * (self._level / before.level) ** _LEVEL_SHARE
        new_gain = self._chances[:, int(self._level > before.level)].sum()
        scaling = (usual / self._level) ** new_gain
        gains = _rounded(self._sizes(before) * self._level * scaling)
        trust = float(np.clip(self._chances[1].sum(), _LEAST_TRUST, 1 - _LEAST_TRUST))
        after = Bearings(self._views(before), round(usual, 4), gains, round(trust, 4), variances)
        return after.doubted(_CHANGE_A_TRIAL)

    def _sizes(self, before: Bearings) -> Floats:
        expected = before.sizes(self._level) @ self._chances.sum(axis=(0, 2))
        weighed = self._weights * self._means
        sizes = (_RESPONSE_WEIGHT * expected + weighed @ self._values) / (
            _RESPONSE_WEIGHT + weighed @ self._means
        )
        return np.asarray(np.clip(sizes, *_RESPONSE_RANGE))

    def _views(self, before: Bearings) -> Floats:
        chances = (1 - _HELD_BACK) * self._chances.sum(axis=(0, 1)) + _HELD_BACK * before.chances
        padded = np.pad(chances.reshape(2, N_DELAYS), ((0, 0), (1, 1)), "edge")
        moved = _DRIFT * (padded[:, :-2] + padded[:, 2:]) + (1 - 2 * _DRIFT) * padded[:, 1:-1]
        return np.ravel(moved)


def _rounded(values: Floats) -> tuple[float, ...]:
    """So that every processor goes on from the same numbers."""
    return tuple(values.round(4).tolist())
