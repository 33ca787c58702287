"""Whether a calibration has enough data yet, judged by cross-validating a quick fit.

Testing repeatedly cannot make noise pass for a response. To be enough it must be some thirteen
standard errors from chance, and the model that is then trained gets a single test of its own.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from speller_models.epochs import Epoch
from speller_models.fitting.examples import Examples, Fitted
from speller_models.fitting.guard import fit_guard, working
from speller_models.fitting.moments import Moments
from speller_models.fitting.toeplitz import fit_moments
from speller_models.fitting.validation import LEAST_OF_A_CLASS, cross_validate, plain_likelihood
from speller_models.linear import CLIP_LIMIT

Labelled = Sequence[tuple[Epoch, bool]]  # one trial's epochs, each with whether it is a target

_LEAST_TRIALS = 3
_LEAST_TARGETS = 40
# The weights' precision grows with the number of targets times d′², and this much is enough. On the
# public training recordings, adapting over the next twenty selections makes up most of the rest.
_ENOUGH = 200.0
TARGETS_TO_GIVE_UP = 100  # the verdict "no response" needs at least this many
_WEAKEST = 0.4  # d′. A response whose upper bound is below this is too weak to spell with
_MARGIN = 1.5  # standard errors


class Progress(NamedTuple):
    """Whether a calibration should go on, and how far it has come."""

    outlook: Literal["more", "enough", "no response"] = "more"
    share: float = 0.0  # of what will be enough


def judge(trials: Sequence[Labelled]) -> Progress:
    """The progress of a calibration, from its trials so far."""
    rows = [(number, *row) for number, trial in enumerate(trials) for row in trial]
    if not rows:
        return Progress()
    live, clean = working(np.array([epoch.stuck for _, epoch, _ in rows]))
    numbers = np.array([number for number, _, _ in rows])[clean]
    is_target = np.array([label for _, _, label in rows])[clean]
    n_targets = int(is_target.sum())
    n_attended = len(set(numbers[is_target]))
    n_others = len(is_target) - n_targets
    if not live.any() or n_attended < 2 or min(n_targets, n_others) < 2 * LEAST_OF_A_CLASS:
        return Progress()
    counts = np.array([epoch.counts[:, live] for _, epoch, _ in rows])[clean]
    counts = counts.clip(-CLIP_LIMIT, CLIP_LIMIT)
    guard = fit_guard(counts, is_target)
    noise = guard.noise(counts)
    outputs = cross_validate(_quick_fit, guard.clipped(counts), is_target, numbers, noise)[2]
    separation = plain_likelihood(outputs, noise, is_target).separation
    shares = n_attended / _LEAST_TRIALS, n_targets / _LEAST_TARGETS
    share = min(1.0, *shares, n_targets * separation**2 / _ENOUGH)
    if share == 1:
        return Progress("enough", share)
    hopeless = n_attended >= _LEAST_TRIALS and rules_out_response(separation, n_targets, n_others)
    return Progress("no response" if hopeless else "more", share)


def rules_out_response(separation: float, n_targets: int, n_others: int) -> bool:
    """Whether a held-out d′, from so many epochs, shows that there is no response to spell with."""
    upper_bound = separation + _MARGIN * math.sqrt(1 / n_targets + 1 / n_others)
    return n_targets >= TARGETS_TO_GIVE_UP and upper_bound < _WEAKEST


def _quick_fit(examples: Examples) -> Iterator[Fitted]:
    yield fit_moments(Moments.of(examples))
