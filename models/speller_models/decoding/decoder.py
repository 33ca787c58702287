"""The decoder that the bedside, replay, simulation and the forecast all use.

    decoder = Decoder(model.likelihood, AdaptationState.initial(model))
    scorer = decoder.epoch_scorer(model, model.path)

    decision = decoder.start_trial(prior, Stopping(), "choosing")
    for each flash, until decision.closed or decision.every_key_ruled_out:
        decision.add(lit_keys, scorer.score(epoch), ends_sequence)
    decoder.end_trial("kept")

It never sees which key was meant. What it does depends only on its state and on these calls, so
replay can repeat a live session bit for bit.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from speller_models.background import Background, at_once
from speller_models.decoding import tuning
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
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Outcome, Purpose
from speller_models.epochs import SignalPath
from speller_models.likelihood import Likelihood, Score
from speller_models.model import Model


class SelectionSummary(NamedTuple):
    """One selection, for the day-by-day trend. Each d′ is relative to the calibration's."""

    outcome: Outcome
    n_flashes: int
    calibrated_separation: float  # d′ under the model's own weights
    refitted_separation: float  # d′ under the refitted weights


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
        self._trial: tuple[Decision, AdaptiveHypotheses] | None = None
        if state:
            self._refitter.request(state.kept_epochs)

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
    ) -> Decision:
        """`prior` has an entry for each key, and a last one for not attending.

        The bedside passes on the property `refit_is_late`, and records it. Replay passes what
        was recorded, and so uses the same weights however fast its computer is.
        """
        if not refit_is_late:
            self._refitter.take_result()
        hypotheses = self._hypotheses()
        decision = Decision(self.likelihood, prior, stopping, purpose, hypotheses)
        if isinstance(hypotheses, AdaptiveHypotheses):
            self._trial = decision, hypotheses
        return decision

    def end_trial(self, outcome: Outcome) -> None:
        """Adapt to the latest trial. Call it once for each, even one that was cut short."""
        if self._trial is None or self.state is None:
            return
        decision, hypotheses = self._trial
        self._trial = None
        if not decision.posterior.n_flashes:  # a recording would show no such trial
            return
        if not decision.closed:
            hypotheses.update(decision.posterior, None)
        if (update := hypotheses.trial_update) is None:  # every flash was rejected
            self.state = replace(self.state, was_attending=False, pending_epochs=())
            return
        self.state = update.state
        if decision.purpose != "cued":
            self.state = with_outcome(self.state, outcome, update.epoch_moments())
        self._refitter.request(self.state.kept_epochs)
        if decision.selected is not None:
            n_flashes = decision.posterior.n_flashes
            self.selections.append(SelectionSummary(outcome, n_flashes, *update.separations()))

    def score(self, evidence: Evidence) -> Score:
        """The score of a flash that is in no trial, as when a recording does not name the keys."""
        self._refitter.take_result()
        return self._hypotheses().score(evidence).summary

    def _hypotheses(self) -> Hypotheses:
        if self.state is None:
            return OneHypothesis()
        return AdaptiveHypotheses(self.likelihood, self.state, self._refitter.weights)
