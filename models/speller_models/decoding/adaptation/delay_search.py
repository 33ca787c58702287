"""Finding a response that lies beyond the hypotheses' latencies, as on a television that lags.

Each flash is scored over 400 ms of latencies, and flashes come faster than that. So a trial's
scores join up into the classifier's output as a function of time, and any flash's score at any
delay can be read from that. It takes no further EEG, so nobody waits for it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.drift import DriftPosterior
from speller_models.decoding.adaptation.hypotheses import ScoresByHypothesis
from speller_models.decoding.adaptation.offset import contrast_log_ratio
from speller_models.decoding.adaptation.shifts import N_LATENCIES, N_SHIFTS, STEPS_A_SIDE
from speller_models.median import median

_P_POLARITIES = np.array([1 - tuning.P_INVERTED, tuning.P_INVERTED])
_MEDIAN_NORMAL_SQUARE = 0.455


class FoundDelay(NamedTuple):
    """A delay at which a key's flashes clearly have a response."""

    seconds: float  # against the calibration
    inverted: bool
    key: int | None  # None while that is still uncertain


class _Evidence(NamedTuple):
    """A trial's log ratios against not attending, weighted by the priors of keys and delays."""

    near: Floats  # (n_keys,): at the hypotheses' own latencies
    far: Floats  # (n_keys, 2, n_delays): at the others, for each polarity
    delays: Floats  # (n_delays,), in seconds

    @property
    def log_odds(self) -> float:
        """For a response at a far delay, against one at a near latency or none at all."""
        return _log_total(self.log_odds_by_delay)

    @property
    def log_odds_by_delay(self) -> Floats:
        """The same for each polarity and far delay, as `(2, n_delays)`."""
        largest = self.far.max(axis=0)
        by_delay: Floats = largest + np.log(np.exp(self.far - largest).sum(axis=0))
        return by_delay - float(np.logaddexp(_log_total(self.near), 0))


class DelaySearch:
    """Collects one trial's scores, and tests every key at every delay when asked.

    A *far* delay is one that the hypotheses' latencies do not reach.
    """

    def __init__(
        self,
        key_prior: Sequence[float],
        drift: DriftPosterior,
        separation: float,
        strict: bool,
        earlier_log_odds: Floats | None,
    ) -> None:
        """If `strict`, a key must show that the response is on time, and not merely may be.

        `earlier_log_odds` is the last trial's `log_odds_by_delay`, if it had the same delays.
        """
        self._earlier_log_odds = earlier_log_odds
        with np.errstate(divide="ignore"):
            self._log_key_prior = np.log(np.array(key_prior) / sum(key_prior))
        self._drift = drift
        self._separation = separation
        self._rival_log_odds = (
            tuning.STRICT_RIVAL_DELAY_LOG_ODDS if strict else tuning.RIVAL_DELAY_LOG_ODDS
        )
        self._step_seconds = 0.0
        self._onsets: list[float] = []
        self._keys: list[list[int]] = []
        self._scores: list[Floats] = []
        self._precisions: list[float] = []
        self._latest: _Evidence | None = None

    def add(self, keys: list[int], scores: ScoresByHypothesis) -> None:
        """Note a flash, with the weights and the size of response that lead."""
        evidence = scores.unscaled.evidence if scores.unscaled else None
        if evidence and evidence.step_seconds:  # a resampled score has no place in time
            self._step_seconds = evidence.step_seconds
            self._onsets.append(evidence.seconds)
            self._keys.append(keys)
            self._scores.append(scores.values.reshape(-1, 2, N_LATENCIES)[scores.best // N_SHIFTS])
            self._precisions.append(1 / scores.variances[scores.best])
            self._latest = None

    def has_rival(self, key: int) -> bool:
        """Whether another key at a far delay would explain the scores that favour this one."""
        if (evidence := self._evidence()) is None:
            return False
        others = _log_total(np.delete(evidence.far, key, axis=0))
        return bool(others - evidence.near[key] > self._rival_log_odds)

    def is_promising(self) -> bool:
        """Whether a far delay is likely enough for the trial to be worth going on with."""
        evidence = self._evidence()
        return evidence is not None and evidence.log_odds > tuning.PROMISING_DELAY_LOG_ODDS

    def log_odds_by_delay(self) -> Floats | None:
        """What the next trial's search starts from, so that short trials' evidence adds up."""
        evidence = self._evidence()
        # Rounded, so that every processor goes on from the same numbers.
        return np.round(evidence.log_odds_by_delay, 4) if evidence else self._earlier_log_odds

    def found(self) -> FoundDelay | None:
        evidence = self._evidence()
        if evidence is None or evidence.log_odds < tuning.FOUND_DELAY_LOG_ODDS:
            return None
        posterior = np.exp(evidence.far - _log_total(evidence.far))
        by_key = posterior.sum(axis=(1, 2))
        key = int(by_key.argmax())
        is_sure = by_key[key] > tuning.FOUND_KEY_THRESHOLD
        polarity, place = np.unravel_index(posterior.sum(axis=0).argmax(), posterior.shape[1:])
        seconds = round(float(evidence.delays[place]), 4)
        return FoundDelay(seconds, bool(polarity), key if is_sure else None)

    def _evidence(self) -> _Evidence | None:
        """What the flashes so far say, or None if there are too few."""
        if self._latest or len(self._onsets) < 2:
            return self._latest
        # Steps are counted from the middle of the hypotheses' latencies.
        middle = self._drift.epoch_delay
        earliest = -STEPS_A_SIDE - round(middle / self._step_seconds)
        latest = round((tuning.LONGEST_SEARCHED_DELAY - middle) / self._step_seconds)
        steps = np.arange(earliest, max(latest, STEPS_A_SIDE) + 1)
        is_near = np.abs(steps) <= STEPS_A_SIDE
        log_ratios = self._log_ratios(steps) + self._log_key_prior[:, None, None]

        near = log_ratios[:, :, is_near].reshape(len(log_ratios), -1) + np.log(self._drift.p_shifts)
        log_prior = np.log(_P_POLARITIES / (~is_near).sum())[:, None]
        if self._earlier_log_odds is not None:
            # The delay began with this trial or before it, as in the Shiryaev-Roberts test.
            log_prior = np.logaddexp(log_prior, self._earlier_log_odds)
        far = log_ratios[:, :, ~is_near] + log_prior
        delays = middle + steps[~is_near] * self._step_seconds
        self._latest = _Evidence(np.logaddexp.reduce(near, axis=1), far, delays)
        return self._latest

    def _log_ratios(self, steps: Integers) -> Floats:
        """Each key against not attending, as `(n_keys, 2, len(steps))`.

        Each delay's baseline is left free, so a key counts only for how it differs from the others.
        """
        scores, precisions = self._at(steps)
        lit = np.zeros((len(self._log_key_prior), len(scores)))
        for flash, keys in enumerate(self._keys):
            lit[keys, flash] = 1
        weight = np.maximum(precisions.sum(axis=0), 1e-9)
        mean = self._separation
        # Bounded, so that one wild score cannot make up a delay.
        scores = np.clip(scores, -mean - 1, mean + 1)
        centred = scores - (precisions * scores).sum(axis=0) / weight
        # In a restless trial the scores vary more than was foreseen, and must count for less.
        squares = (precisions * scores[:, :1] ** 2)[precisions > 0]
        excess = max(1.0, float(median(squares)) / _MEDIAN_NORMAL_SQUARE)
        lit_sum = np.tensordot(lit, precisions * centred, 1)
        lit_weight = np.tensordot(lit, precisions, 1)
        return contrast_log_ratio(mean, lit_sum, lit_weight, weight) / excess

    def _at(self, steps: Integers) -> tuple[Floats, Floats]:
        """Each flash's scores at these steps, `(n_flashes, 2, len(steps))`, and their precisions.

        The precision is 0 at a moment that no epoch has covered.
        """
        onsets = np.array(self._onsets)
        places = np.rint((onsets - onsets.min()) / self._step_seconds).astype(np.int64) - steps[0]
        output = np.zeros((2, places.max() + steps[-1] + 1))
        precision = np.zeros((1, output.shape[1]))
        # A later epoch overwrites an earlier one, whose late shifts lack their last moments.
        for place, scores, each in zip(places, self._scores, self._precisions, strict=True):
            span = slice(place - STEPS_A_SIDE, place + STEPS_A_SIDE + 1)
            output[:, span] = scores
            precision[:, span] = each
        moments = places[:, None] + steps
        return output[:, moments].swapaxes(0, 1), precision[:, moments].swapaxes(0, 1)


def _log_total(log_values: Floats) -> float:
    largest = float(log_values.max(initial=-math.inf))
    if largest == -math.inf:
        return largest
    return largest + math.log(np.exp(log_values - largest).sum())
