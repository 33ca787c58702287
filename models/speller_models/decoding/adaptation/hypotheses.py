"""The hypotheses of one trial: the ways in which its EEG might have to be scored.

Every flash is scored under all of them. The posterior over the keys averages over them, and so
gives each the weight that its prior and its fit to the flashes earn. The same flashes also give a
posterior over the hypotheses, and that is what the decoder adapts by.
"""

from typing import NamedTuple, Protocol

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding.adaptation.baseline import Baseline
from speller_models.decoding.adaptation.refitting import RefittedWeights
from speller_models.decoding.adaptation.shifts import (
    N_LATENCIES,
    N_SHIFTS,
    STEPS_A_SIDE,
    Evidence,
    ShiftedScores,
)
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.adaptation.update import ObservedFlash, TrialUpdate, UnscaledScores
from speller_models.decoding.posterior import Posterior
from speller_models.likelihood import Likelihood, Score


class ScoresByHypothesis(NamedTuple):
    """One flash's score under each hypothesis, on the scale of the model's likelihood."""

    values: Floats  # (n_hypotheses,)
    variances: Floats  # (n_hypotheses,): of such a score, if the flash is a non-target
    best: int  # the hypothesis that led before this flash
    summary: Score  # for outside the decoder: the score under that one, with the EEG's own noise
    unscaled: UnscaledScores | None = None  # what adaptation estimates from, after the trial


class Hypotheses(Protocol):
    """What a `Decision` needs of its trial's hypotheses."""

    prior: Floats  # (n_hypotheses,)
    epoch_delay: float  # seconds

    def score(self, evidence: Evidence) -> ScoresByHypothesis:
        """One flash's score under each hypothesis."""

    def observe(
        self, keys: list[int], scores: ScoresByHypothesis | None, posterior: Posterior
    ) -> None:
        """Note a flash that has just gone into the posterior."""

    def shift_is_unexpected(self) -> bool:
        """Whether this trial points to another latency or polarity than the earlier ones did."""

    def delay(self) -> float:
        """The likeliest delay of the response in seconds, against the calibration's."""

    def update(self, posterior: Posterior, selected: int | None) -> None:
        """Estimate what has changed, now that the trial will use no more flashes."""


class OneHypothesis:
    """A fixed model: the EEG is taken to be just as it was in the calibration."""

    prior: Floats = np.ones(1)
    epoch_delay = 0.0

    def score(self, evidence: Evidence) -> ScoresByHypothesis:
        assert isinstance(evidence, Score), "a fixed model's scorer gives no shifted scores"
        values = np.full(1, evidence.value)
        return ScoresByHypothesis(values, np.full(1, evidence.noise), 0, evidence)

    def observe(
        self, keys: list[int], scores: ScoresByHypothesis | None, posterior: Posterior
    ) -> None:
        pass

    def shift_is_unexpected(self) -> bool:
        return False

    def delay(self) -> float:
        return 0.0

    def update(self, posterior: Posterior, selected: int | None) -> None:
        pass


class AdaptiveHypotheses:
    """Every combination of three unknowns, in the order of `DriftPosterior.hypothesis_prior`:

    - whether the calibrated or the refitted weights are the better;
    - whether the response is the smaller or the larger of the two that the EEG's amplitude allows,
      since a change of amplitude may be one of the amplifier's gain or of the noise;
    - the shift, which is the response's latency and polarity.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        state: AdaptationState,
        refitted: RefittedWeights | None,
        baseline: Baseline,
    ) -> None:
        self._likelihood = likelihood
        self._state = state
        self._refitted = refitted
        self._baseline = baseline
        self._baseline_mean = baseline.mean
        self._posterior = state.drift.hypothesis_prior()
        self.prior = self._posterior.ravel()
        self.epoch_delay = state.drift.epoch_delay
        self._step_seconds = 0.0
        self._is_unexpected = ~state.drift.expected_shifts()
        self._flashes: list[ObservedFlash] = []
        self.trial_update: TrialUpdate | None = None

    def score(self, evidence: Evidence) -> ScoresByHypothesis:
        if isinstance(evidence, Score):  # a resampled score, which favours no shift
            evidence = ShiftedScores(np.full(N_SHIFTS, evidence.value), evidence.noise)
        self._step_seconds = evidence.step_seconds
        refitted = self._refitted.score(evidence) if self._refitted else evidence.values
        by_weights = np.array([evidence.values, refitted]) - self._baseline_mean - evidence.offsets

        # The likelihood expects a response of the calibration's size. So the scores are divided
        # by the size that each hypothesis predicts, and their variance by its square.
        state = self._state
        sizes = state.drift.response_sizes(evidence.amplitude)[:, :, None]
        values = (by_weights[:, None] / sizes).ravel()
        variances = evidence.noise * np.array(state.recent_variances)[:, None, None] / sizes**2
        variances = variances.repeat(N_SHIFTS, axis=2).ravel()

        best = int(self._posterior.argmax())
        summary = self._likelihood.scored(float(values[best]), float(variances[best]))
        # The device warns of a bad signal by this noise, so normalising must not hide any.
        noise = evidence.noise * (evidence.amplitude / state.drift.amplitude) ** 2
        summary = summary._replace(noise=noise)
        unscaled = UnscaledScores(evidence, by_weights)
        return ScoresByHypothesis(values, variances, best, summary, unscaled)

    def observe(
        self, keys: list[int], scores: ScoresByHypothesis | None, posterior: Posterior
    ) -> None:
        self._flashes.append(ObservedFlash(keys, scores.unscaled if scores else None))
        self._posterior = posterior.over_hypotheses().reshape(self._posterior.shape)

    def shift_is_unexpected(self) -> bool:
        return bool(self._posterior[..., self._is_unexpected].sum() > 0.5)

    def delay(self) -> float:
        shift = int(self._posterior.sum(axis=(0, 1)).argmax())
        return self.epoch_delay + (shift % N_LATENCIES - STEPS_A_SIDE) * self._step_seconds

    def update(self, posterior: Posterior, selected: int | None) -> None:
        if any(flash.scores for flash in self._flashes):
            self.trial_update = TrialUpdate(
                self._likelihood,
                self._state,
                self._baseline,
                self._flashes,
                posterior.over_keys_if_awake(),
                self._posterior,
                selected,
            )
            self._state = self.trial_update.state
