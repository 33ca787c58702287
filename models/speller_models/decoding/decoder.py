"""The decoder that the bedside, replay, simulation and the forecast all use.

    decoder = Decoder(model.likelihood, AdaptationState.initial(model))
    scorer = decoder.epoch_scorer(model, model.path)

    decision = decoder.start_trial(prior, Stopping(), "choosing")
    for each flash, until decision.closed or decision.every_key_ruled_out:
        epoch = the EEG from the flash's onset plus decision.epoch_delay
        decision.add(lit_keys, scorer.score(epoch), ends_sequence)
    decoder.end_trial("kept")

It never sees which key was meant. What it does depends only on its state and on these calls, so
replay can repeat a live session bit for bit.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.background import Background, at_once
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.baseline import Baseline
from speller_models.decoding.adaptation.delay_search import DelaySearch
from speller_models.decoding.adaptation.hypotheses import (
    AdaptiveHypotheses,
    Hypotheses,
    OneHypothesis,
)
from speller_models.decoding.adaptation.refitting import Refitter, with_outcome
from speller_models.decoding.adaptation.shifts import (
    EpochScorer,
    Evidence,
    FixedScorer,
    ShiftScorer,
)
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decision import Decision
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Outcome, Purpose
from speller_models.epochs import SignalPath
from speller_models.likelihood import LONGEST_HISTORY, Likelihood, Score
from speller_models.model import Model


class SelectionSummary(NamedTuple):
    """One selection, for the day-by-day trend. Each d′ is relative to the calibration's."""

    outcome: Outcome
    n_flashes: int
    calibrated_separation: float  # d′ under the model's own weights
    refitted_separation: float  # d′ under the refitted weights


class _Trial(NamedTuple):
    """The parts of the latest trial that the decoder adapts by."""

    decision: Decision
    hypotheses: AdaptiveHypotheses
    delay_search: DelaySearch | None


class Decoder:
    """Decides one trial after another, and adapts to the patient in between.

    One decoder serves one session, which is an unbroken stretch of signal. Its `state` carries
    what it has found to the next. With a state of None the model is fixed, and nothing adapts.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        state: AdaptationState | None,
        background: Background = at_once,
    ) -> None:
        self.likelihood = likelihood
        self.initial_state = state
        # The screen, the cap or the amplifier may have been changed since the last session.
        self.state = state and state.allowing_change(tuning.P_CHANGE_A_SESSION)
        self.selections: deque[SelectionSummary] = deque(maxlen=100)
        self._refitter = Refitter(background)
        self._baselines: dict[int, Baseline] = {}  # by `_pace_of` the trial
        self._delay_log_odds: Floats | None = None  # from the search in the last trial
        self._trial: _Trial | None = None
        if state:
            self._refitter.request(state.kept_epochs)

    @classmethod
    def without_eeg(cls) -> "Decoder":
        """A decoder for trials whose only evidence is a switch's presses."""
        return cls(Likelihood(0.0, 1.0, 0.0, np.zeros(LONGEST_HISTORY + 1)), None)

    def epoch_scorer(self, model: Model, path: SignalPath) -> EpochScorer:
        """What turns epochs into this decoder's evidence. It may run on another thread."""
        if self.state is None:
            return FixedScorer(model, path)
        return ShiftScorer(model, path, self.state.drift.amplitude)

    @property
    def refit_is_late(self) -> bool:
        """Whether a refit is still running. A trial that starts now must do without it."""
        return self._refitter.is_running

    def start_trial(
        self,
        prior: Sequence[float],
        stopping: Stopping,
        purpose: Purpose,
        refit_is_late: bool = False,
        presses: PressEvidence | None = None,
    ) -> Decision:
        """`prior` has an entry for each key, and a last one for not attending.

        The bedside passes on the property `refit_is_late`, and records it. Replay passes what
        was recorded, and so uses the same weights however fast its computer is.
        """
        if not refit_is_late:
            self._refitter.take_result()
        hypotheses = self._hypotheses(self._baselines.get(_pace_of(prior, purpose), Baseline()))
        search = self._delay_search(prior, purpose)
        decision = Decision(self.likelihood, prior, stopping, purpose, hypotheses, search, presses)
        if isinstance(hypotheses, AdaptiveHypotheses):
            self._trial = _Trial(decision, hypotheses, search)
        return decision

    def end_trial(self, outcome: Outcome) -> None:
        """Adapt to the latest trial. Call it once for each, even one that was cut short."""
        if self._trial is None or self.state is None:
            return
        decision, hypotheses, search = self._trial
        self._trial = None
        if not decision.posterior.n_flashes:  # a recording would show no such trial
            return
        if not decision.closed:
            hypotheses.update(decision.posterior, None)
        if (update := hypotheses.trial_update) is None:  # every flash was rejected
            self.state = replace(self.state, was_attending=False, pending_epochs=())
            return
        self.state = update.state
        self._baselines[_pace_of(decision.prior, decision.purpose)] = update.baseline
        if search:
            self._delay_log_odds = search.log_odds_by_delay()
        if search and (found := search.found()):
            drift = self.state.drift.moved_to(found.seconds, found.inverted)
            self.state = replace(self.state, drift=drift)
            self._baselines.clear()
            self._delay_log_odds = None
        if decision.purpose != "cued":
            self.state = with_outcome(self.state, outcome, update.epoch_moments())
        self._refitter.request(self.state.kept_epochs)
        if decision.selected is not None:
            n_flashes = decision.posterior.n_flashes
            self.selections.append(SelectionSummary(outcome, n_flashes, *update.separations()))

    def take_back(self) -> None:
        """Keep the latest selections from being refitted on, since the patient cancelled one."""
        if self.state:
            self.state = with_outcome(self.state, "undone", None)

    def score(self, evidence: Evidence) -> Score:
        """The score of a flash that is in no trial, as when a recording does not name the keys."""
        self._refitter.take_result()
        return self._hypotheses(Baseline()).score(evidence).summary

    @property
    def separation(self) -> float:
        """d′ as it has lately been, under the better weights."""
        if self.state is None:
            return self.likelihood.separation
        drift = self.state.drift
        sizes = np.array(drift.response_scales) / drift.amplitude
        return (
            float((sizes / np.sqrt(drift.attending_variances)).max()) * self.likelihood.separation
        )

    @property
    def epoch_delay(self) -> float:
        """The seconds by which the next epochs should be cut late, for a screen that lags."""
        return self.state.drift.epoch_delay if self.state else 0.0

    def _delay_search(self, prior: Sequence[float], purpose: Purpose) -> DelaySearch | None:
        if self.state is None or purpose == "confirming":
            return None
        drift = self.state.drift
        is_unproven = drift.p_change > 1.5 * tuning.P_CHANGE_A_SESSION
        strict = is_unproven or purpose == "cued"
        return DelaySearch(
            prior[:-1], drift, self.likelihood.separation, strict, self._delay_log_odds
        )

    def _hypotheses(self, baseline: Baseline) -> Hypotheses:
        if self.state is None:
            return OneHypothesis()
        return AdaptiveHypotheses(self.likelihood, self.state, self._refitter.weights, baseline)


def _pace_of(prior: Sequence[float], purpose: Purpose) -> int:
    """A number that trials share if they flash at the same pace, and so have the same baseline.

    A page's pace goes by its number of keys. A confirmation has a pace of its own.
    """
    return 0 if purpose == "confirming" else len(prior)
