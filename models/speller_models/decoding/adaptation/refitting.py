"""Self-training: refitting the weights on the selections that the patient did not undo."""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from speller_models.arrays import Floats
from speller_models.background import Background
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.shifts import ShiftedScores, at_every_shift
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.trial_kinds import Outcome
from speller_models.fitting.moments import Moments, rounded
from speller_models.fitting.toeplitz import fit_moments
from speller_models.linear import LinearWeights

_Selection = TypeVar("_Selection")
_WEIGHT_BITS = 10  # the fit is rounded to so many, so that a different LAPACK changes no score


class RefittedWeights(NamedTuple):
    """A block-Toeplitz LDA of the kept epochs alone, to be blended with the model's classifier.

    The scores are blended, not the training data. So refitting needs none of the calibration's
    epochs, and works with any model, an ONNX graph included.
    """

    weights: LinearWeights
    share: float  # of the blend; it grows with the number of kept targets

    def score(self, evidence: ShiftedScores) -> Floats:
        """The blend, as `(N_SHIFTS,)`."""
        if evidence.counts is None:
            return evidence.values
        # The fit has scaled its own outputs to σ of the non-targets, as the model's scores are.
        outputs = self.weights.outputs(at_every_shift(evidence.counts))
        own = np.array(outputs) / evidence.working_share
        blended: Floats = evidence.values + self.share * (own - evidence.values)
        return blended


class Refitter:
    """Runs one refit at a time in the background, and holds the weights that are in use.

    It never waits for a fit. On the device `background` is a worker thread. Replay and simulation
    have no frames to keep up with, and fit at once.
    """

    def __init__(self, background: Background) -> None:
        self._background = background
        self._job: Future[RefittedWeights | None] | None = None
        self._epochs: Moments | None = None  # those of the latest job
        self.weights: RefittedWeights | None = None

    @property
    def is_running(self) -> bool:
        return self._job is not None and not self._job.done()

    def request(self, epochs: Moments | None) -> None:
        """Start a refit, unless the epochs are few or no news, or the last result is not yet taken.

        That a fit has merely finished must not count. Only the taking is recorded, and replay
        has to start the same fits.
        """
        if epochs is None or epochs.n_targets < tuning.LEAST_REFIT_TARGETS:
            return
        if epochs is not self._epochs and self._job is None:
            self._epochs = epochs
            self._job = self._background(partial(_fit, epochs))

    def take_result(self) -> None:
        """Put the finished refit into use, if there is one."""
        if self._job and self._job.done():
            job = self._job
            self._job = None  # first, so that a fit that raises does so only once
            self.weights = job.result()


def after_trial(
    pending: tuple[_Selection, ...], outcome: Outcome, selection: _Selection | None
) -> tuple[tuple[_Selection, ...], _Selection | None]:
    """The rule for which selections serve as labels: those still pending, and one that now serves.

    A selection is pending until two more have followed it. A correction discards whatever is
    pending. So does an empty or a doubtful trial, whose `selection` is None, because the stray
    selections of somebody idle or asleep lie between such trials.
    """
    if outcome != "kept" or selection is None:
        return (), None
    pending = (*pending, selection)
    if len(pending) <= tuning.PENDING_SELECTIONS:
        return pending, None
    return pending[1:], pending[0]


def with_outcome(
    state: AdaptationState, outcome: Outcome, epochs: Moments | None
) -> AdaptationState:
    """The state with a trial's epochs queued for refitting."""
    pending, accepted = after_trial(state.pending_epochs, outcome, epochs)
    if accepted is None:
        return replace(state, pending_epochs=pending)
    kept = state.kept_epochs.pooled(accepted) if state.kept_epochs else accepted
    kept = kept.capped(tuning.MOST_REFIT_TARGETS)
    return replace(state, kept_epochs=kept, pending_epochs=pending)


def _fit(epochs: Moments) -> RefittedWeights | None:
    """None if the fit fails. The model's own weights are then used alone."""
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            fitted = fit_moments(epochs)
    except (np.linalg.LinAlgError, FloatingPointError):
        return None
    weights = rounded(fitted.weights, _WEIGHT_BITS)
    bias = rounded(fitted.bias, _WEIGHT_BITS)
    share = epochs.n_targets / (epochs.n_targets + tuning.CALIBRATION_TARGETS)
    return RefittedWeights(LinearWeights.quantise(weights, bias), share)
