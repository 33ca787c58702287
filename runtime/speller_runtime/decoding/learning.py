"""Learning new weights from the selections that the patient let stand."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.moments import Moments, rounded
from speller_models.fitting.toeplitz import fit_moments
from speller_models.linear import LinearWeights
from speller_models.views import Look, views_of
from speller_runtime.decoding.memory import Memory

CORRECTIONS = ("delete", "delete-word", "undo")
TAKING_BACK = (*CORRECTIONS, "back")  # that leaves a page, which may have been opened by mistake
_SWEEPING = ("delete-word", "undo", "clear")
_ON_THE_WAY = ("more", "other")  # to those keys, so they do not show that the last letter was right
_MOST_PENDING = 2  # a wrong letter is often noticed only after the next
_MOST_TARGETS = 600  # older ones fade: it is some eighty selections
_GIVEN_TARGETS = 120  # what the given weights count for in the learnt ones
_WEIGHT_BITS = 10
_Result = TypeVar("_Result")


class Background(Protocol):
    def __call__(self, job: Callable[[], _Result], /) -> Future[_Result]:
        """Run a job off the frame loop."""


def at_once(job: Callable[[], _Result]) -> Future[_Result]:
    """For simulation and replay, whose clocks stand still meanwhile."""
    future: Future[_Result] = Future()
    future.set_result(job())
    return future


class Learner:
    """The learnt score is a blend of the given model's and a discriminant of the lessons alone.
    So it needs nothing of the calibration, and builds on any model, a graph included."""

    def __init__(self, lessons: Moments | None, background: Background) -> None:
        self._background = background
        self._weights: LinearWeights | None = None
        self._share = 0.0
        self._fitting: tuple[Moments, Future[LinearWeights | None]] | None = None
        if lessons:
            self._refit(lessons)

    def catch_up(self) -> None:
        """Between trials. Which weights a trial gets must not hang on how fast a thread was."""
        if self._fitting:
            (lessons, job), self._fitting = self._fitting, None
            self._weights = job.result() if job.done() else _fit(lessons)
            self._share = lessons.n_targets / (lessons.n_targets + _GIVEN_TARGETS)
            job.cancel()

    def values(self, look: Look) -> Floats:
        if self._weights is None:
            return look.values
        own = np.array(self._weights.outputs(views_of(look.counts))) / look.kept
        blended: Floats = look.values + self._share * (own - look.values)
        return blended

    def after(self, memory: Memory, selected: str | None, lesson: Moments | None) -> Memory:
        """A selection stands once two more have followed it, with no empty trial between. The
        stray one of somebody idle or asleep is followed by empty trials, and teaches nothing."""
        if selected in _ON_THE_WAY:
            return memory
        if selected is None or selected in _SWEEPING:
            return replace(memory, pending=())
        if selected in TAKING_BACK:
            return replace(memory, pending=memory.pending[:-1])
        if lesson is None:  # a later delete would be of this one, and not of those before it
            return replace(memory, pending=())
        pending, lessons = (*memory.pending, lesson), memory.lessons
        if len(pending) > _MOST_PENDING:
            stood, pending = pending[0], pending[1:]
            lessons = (lessons.pooled(stood) if lessons else stood).faded(_MOST_TARGETS)
            self._refit(lessons)
        return replace(memory, pending=pending, lessons=lessons)

    def _refit(self, lessons: Moments) -> None:
        self._fitting = lessons, self._background(partial(_fit, lessons))


def _fit(lessons: Moments) -> LinearWeights | None:
    try:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            fitted = fit_moments(lessons)
    except (np.linalg.LinAlgError, FloatingPointError):  # the given weights then do alone
        return None
    weights, bias = rounded(fitted.weights, _WEIGHT_BITS), rounded(fitted.bias, _WEIGHT_BITS)
    return LinearWeights.quantise(weights, bias)
