"""Telling, from the background EEG alone, that a signal is not what a model was made for."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.artefacts import CLIP_SIGMAS, background_of, robust_sigma
from speller_models.epochs import Epoch
from speller_models.model import Model
from speller_models.wording import Text, joined

AMPLITUDE_RANGE = (0.25, 5.0)  # within it, the EEG is normalised
_HOPELESS_SCALE = 15.0  # up to this, what is left over after following still selects
_LEAST_EPOCHS = 12
_MOST_EPOCHS = 400
# Distances between two sets of correlations. In the public training recordings, a person's own
# were 0.05 to 0.5 apart, and no exchange of leads brought them any closer.
_MENDED_BY, _MENDED_TO = 0.15, 0.6  # an amount, and a share
_ALIKE, _UNLIKE = 0.7, 1.2
_MONITORED_FLASHES = 144  # about twenty seconds on the matrix
_CHECK_EVERY = 48  # flashes
_KEEP_EVERY = 3  # epochs overlap, so every third one holds nearly all of the signal


class Misfit(NamedTuple):
    """A way in which the EEG differs too much from the calibration's to be adapted to."""

    advice: str  # the likely cause and its remedy
    disabling: bool  # the patient cannot be counted on to get through until it is mended


class MisfitMonitor:
    """Checks a session's recent epochs for a misfit, every few seconds."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._recent: deque[Epoch | None] = deque(maxlen=_MONITORED_FLASHES // _KEEP_EVERY)
        self._n_flashes = 0
        self.misfit: Misfit | None = None

    def add(self, epoch: Epoch | None) -> None:
        self._n_flashes += 1
        if self._n_flashes % _KEEP_EVERY == 0:
            self._recent.append(epoch)
        if self._n_flashes % _CHECK_EVERY == 0 and self._n_flashes > _CHECK_EVERY:
            self.misfit = find_misfit(self._model, self._recent)


def find_misfit(model: Model, epochs: Sequence[Epoch | None]) -> Misfit | None:
    """`epochs` should span ten seconds or more. None if they fit, or are too few to tell."""
    present = [epoch for epoch in epochs if epoch]
    present = present[:: 1 + len(present) // _MOST_EPOCHS]
    if len(present) < _LEAST_EPOCHS:
        return None
    live = np.flatnonzero(np.mean([epoch.stuck for epoch in present], axis=0) < 0.2)
    if not len(live):
        return None
    samples = np.concatenate([epoch.counts[::3, live] for epoch in present])
    sigma = robust_sigma(samples)
    scale = float(np.median(CLIP_SIGMAS * sigma / model.guard.clip[live]))
    if not AMPLITUDE_RANGE[0] <= scale <= AMPLITUDE_RANGE[1]:
        return Misfit(_scale_advice(scale), max(scale, 1 / (scale + 1e-9)) > _HOPELESS_SCALE)
    now = _correlations(background_of(samples, CLIP_SIGMAS * sigma))
    then = _correlations(model.guard.background[np.ix_(live, live)])
    order = _best_order(then, now)
    before, after = _distance(then, now), _distance(then, now[np.ix_(order, order)])
    mended = after < min(before - _MENDED_BY, _MENDED_TO * before, _ALIKE)
    if mended and after < _distance_without_one(then, now):  # or it is one bad electrode
        moved = live[order != np.arange(len(order))]
        return Misfit(_leads_advice([model.channels[column] for column in moved]), True)
    if before > _UNLIKE:
        advice = Text(
            "The signal is unlike the calibration's. Check the cap, its leads and its clips."
        )
        return Misfit(advice, False)
    return None


def _scale_advice(scale: float) -> str:
    times = max(scale, 1 / max(scale, 1e-3))
    rounded = round(times, 1 - math.floor(math.log10(times)) - (times < 10))
    size = Text("about {n} times", n=f"{rounded:,.0f}") if times < 100 else Text("over 100 times")
    larger = Text("The signal is {size} larger than at calibration.", size=size)
    smaller = Text("The signal is {size} smaller than at calibration.", size=size)
    remedy = Text("Check that the headset and its gain are the same.")
    return joined(larger if scale > 1 else smaller, remedy)


def _leads_advice(names: Sequence[str]) -> str:
    if len(names) == 2:
        return Text(
            "The leads {one} and {other} seem to be swapped. Check where each is plugged in.",
            one=names[0],
            other=names[1],
        )
    return Text("Several leads seem to be swapped. Check where each is plugged in.")


def _correlations(covariance: Floats) -> Floats:
    sizes = np.sqrt(covariance.diagonal())
    correlations: Floats = covariance / np.outer(sizes, sizes)
    return correlations


def _distance(then: Floats, now: Floats) -> float:
    """0 if they are alike."""
    both_ways = np.trace(np.linalg.solve(then, now)) * np.trace(np.linalg.solve(now, then))
    return math.log(both_ways / len(then) ** 2)


def _distance_without_one(then: Floats, now: Floats) -> float:
    others = (np.ix_(kept, kept) for kept in ~np.eye(len(then), dtype=np.bool_))
    return min(_distance(then[block], now[block]) for block in others)


def _best_order(then: Floats, now: Floats) -> Integers:
    """From the leads as they are, and from a plug that is reversed or one pin out."""
    leads = np.arange(len(then))
    starts = (leads, leads[::-1], np.roll(leads, 1), np.roll(leads, -1))
    orders = [_improved(then, now, start.copy()) for start in starts]
    distances = [_distance(then, now[np.ix_(order, order)]) for order in orders]
    # A head is much the same mirrored, so moving many leads must gain more than moving two.
    return orders[int(np.argmin(distances + np.array([0, *[_MENDED_BY] * 3])))]


def _improved(then: Floats, now: Floats, order: Integers) -> Integers:
    """Exchange the best pair of leads again and again, for as long as that helps."""
    inverse = np.asarray(np.linalg.inv(then), np.float64)
    for _ in order:
        present = now[np.ix_(order, order)]
        undone = np.asarray(np.linalg.inv(present), np.float64)
        ratios = _exchanged(inverse, present) * _exchanged(then, undone)
        first, second = np.unravel_index(ratios.argmin(), ratios.shape)
        if math.log(ratios[first, second]) > -_MENDED_BY / 3:
            break
        order[[first, second]] = order[[second, first]]
    return order


def _exchanged(fixed: Floats, moving: Floats) -> Floats:
    """For each pair of leads, the factor by which exchanging them changes the product's trace."""

    def apart(matrix: Floats) -> Floats:
        return np.asarray(matrix.diagonal()[:, None] + matrix.diagonal() - matrix - matrix.T)

    product = fixed @ moving
    factors: Floats = 1 + (apart(fixed) * apart(moving) - 2 * apart(product)) / np.trace(product)
    return factors
