"""Updating the adaptation state from one finished trial."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.baseline import Baseline
from speller_models.decoding.adaptation.drift import DriftPosterior
from speller_models.decoding.adaptation.shifts import ShiftedScores, at_shift
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.fitting.examples import Examples
from speller_models.fitting.moments import MOST_CHANNELS, Moments
from speller_models.likelihood import LONGEST_HISTORY, Likelihood

_TINY = 1e-100  # in place of a probability that has underflowed to 0


class UnscaledScores(NamedTuple):
    """One flash's scores, before any hypothesis has rescaled them."""

    evidence: ShiftedScores
    by_weights: Floats  # (2, N_SHIFTS): by the calibrated and the refitted, less their baseline


class ObservedFlash(NamedTuple):
    """A flash that went into a trial's posterior."""

    keys: list[int]
    scores: UnscaledScores | None  # None if its signal was rejected


class TrialUpdate:
    """The estimates from one trial, with the selected key standing in for the true label.

    The scores' baseline and variance are updated from every trial. Everything else needs targets,
    and is updated only from an *attended* trial: one that selected a key with a high posterior.
    The state is not updated from EEG that does not fit the model, as with swapped leads.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        before: AdaptationState,
        baseline: Baseline,
        flashes: Sequence[ObservedFlash],
        over_keys: Floats,
        over_hypotheses: Floats,
        selected: int | None,
    ) -> None:
        """The two posteriors are as the trial left them. `before` and `baseline` precede it."""
        self._over_hypotheses = over_hypotheses
        self._shift = int(over_hypotheses.sum(axis=(0, 1)).argmax())
        scored_keys = [flash.keys for flash in flashes if flash.scores]
        scores = [flash.scores for flash in flashes if flash.scores]
        self._evidence = [each.evidence for each in scores]
        self._fits_model = all(each.fits_model for each in self._evidence)
        self._amplitude = self._evidence[-1].amplitude

        # These have a row for each scored flash.
        self._precisions = np.array([1 / each.noise for each in self._evidence])
        self._scores = np.array([each.by_weights[:, self._shift] for each in scores])
        self._is_target = np.array([selected in keys for keys in scored_keys])
        self._target_means = _target_means(likelihood, flashes, selected) * self._is_target
        p_nontarget = np.array([1 - over_keys[keys].sum() for keys in scored_keys])

        self._n_nontargets = p_nontarget.sum()
        self._nontarget_squares = (p_nontarget * self._precisions) @ self._scores**2
        raw_scores = np.array([each.by_weights for each in scores]) + baseline.mean
        self.baseline = baseline.including(raw_scores, p_nontarget * self._precisions)
        self._attended = selected is not None and bool(over_keys[selected] > tuning.P_ATTENDED)
        self.state = (
            self._updated(before) if self._fits_model else replace(before, was_attending=False)
        )

    def epoch_moments(self) -> Moments | None:
        """The trial's epochs at its likeliest shift, or None if they must not be refitted on."""
        if not (self._attended and self._fits_model and 0 < self._is_target.mean() < 1):
            return None
        counts = [each.counts for each in self._evidence if each.counts is not None]
        if not counts or counts[0].shape[1] > MOST_CHANNELS:
            return None
        epochs = np.array([at_shift(each, self._shift) for each in counts], np.float64)
        trials = np.zeros(len(epochs), np.int64)
        return Moments.of(Examples(epochs, self._is_target, trials, self._precisions)).capped()

    def separations(self) -> list[float]:
        """d′ against the calibration's, under the calibrated weights and under the refitted."""
        drift = self.state.drift
        # A rule that always selects does so even where there is no response, which counts as 0.
        sizes = self._attended * np.array(drift.response_scales) / drift.amplitude
        separations = sizes * np.sqrt(self._precisions.mean() / self.state.recent_variances)
        return [float(each) for each in separations]

    def _updated(self, before: AdaptationState) -> AdaptationState:
        variances = self._variances(before)
        drift = self._drift(before, variances) if self._attended else before.drift
        return replace(
            before, drift=drift, was_attending=self._attended, recent_variances=variances
        )

    def _variances(self, before: AdaptationState) -> tuple[float, ...]:
        """A running mean of the non-targets' squared scores, for each set of weights.

        A sleeper's scores vary more than a waking person's. Tracking that keeps them from typing.
        """
        earlier = np.array(before.recent_variances)
        n_earlier = tuning.IDLE_VARIANCE_FLASHES
        if self._attended:  # they are awake, and need not wait for a sleep's variance to fade
            earlier = np.minimum(earlier, before.drift.attending_variances)
            n_earlier = tuning.VARIANCE_FLASHES
        total = n_earlier * earlier + self._nontarget_squares
        variances = total / (n_earlier + self._n_nontargets)
        # Both are raised together, so that the floor favours neither set of weights.
        variances /= min(1.0, variances[0] / tuning.LEAST_VARIANCE)
        return _rounded(np.clip(variances, *tuning.VARIANCE_RANGE))

    def _drift(self, state: AdaptationState, variances: tuple[float, ...]) -> DriftPosterior:
        before = state.drift
        # The usual amplitude moves part of the way to this trial's, on a log scale. The warning of
        # a noisy signal goes by it, so a lone selection, which may be a stray one, does not count.
        share = tuning.AMPLITUDE_UPDATE_SHARE if state.was_attending else 0.0
        change = self._amplitude / before.amplitude
        amplitude = before.amplitude * change**share
        # If the amplifier's gain is the cause, the response keeps in step with the amplitude. That
        # is the larger response (index 1) after a rise, and the smaller after a fall.
        p_gain_changed = self._over_hypotheses[:, int(change > 1)].sum()
        # The response is kept as its size before normalising. Under a change of gain that is
        # size × the usual amplitude, and under a change of noise size × this trial's amplitude.
        blended_amplitude = self._amplitude * (amplitude / self._amplitude) ** p_gain_changed
        response_scales = _rounded(self._response_sizes(before) * blended_amplitude)

        p_shifts = np.maximum(self._over_hypotheses.sum(axis=(0, 1)), _TINY)
        drift = DriftPosterior(
            p_shifts, round(amplitude, 4), response_scales, variances, before.epoch_delay
        )
        return drift.allowing_change(tuning.P_CHANGE_A_TRIAL)

    def _response_sizes(self, before: DriftPosterior) -> Floats:
        """The targets' scores regressed on their calibrated means, and shrunk to the expected."""
        expected = before.response_sizes(self._amplitude) @ self._over_hypotheses.sum(axis=(0, 2))
        weighted_means = self._precisions * self._target_means
        numerator = tuning.RESPONSE_PRIOR_WEIGHT * expected + weighted_means @ self._scores
        denominator = tuning.RESPONSE_PRIOR_WEIGHT + weighted_means @ self._target_means
        return np.asarray(np.clip(numerator / denominator, *tuning.RESPONSE_RANGE))


def _target_means(
    likelihood: Likelihood, flashes: Sequence[ObservedFlash], key: int | None
) -> Floats:
    """For each scored flash, a target's calibrated mean, given how lately this key was lit."""
    means = []
    history = LONGEST_HISTORY
    for flash in flashes:
        if flash.scores:
            means.append(likelihood.target_means[history])
        history = 0 if key in flash.keys else min(history + 1, LONGEST_HISTORY)
    return np.array(means)


def _rounded(values: Floats) -> tuple[float, ...]:
    """Rounded, so that every processor goes on from the same numbers."""
    return tuple(values.round(4).tolist())
