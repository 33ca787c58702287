"""Telling, from the background EEG alone, that a signal is not what a model was made for."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.artefacts import CLIP_SIGMAS, background_of, robust_sigma
from speller_models.epochs import Epoch
from speller_models.median import median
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
_MONITORED_SECONDS = 20.0
_LEAST_MONITORED = 16  # epochs, however slowly the flashes come
_CHECK_SECONDS = 5.0
_KEEP_SECONDS = 0.45  # epochs overlap, so one in this time holds nearly all of the signal
# A second difference at this lag passes 10 Hz best, and 2 Hz a tenth as well.
_FAST_LAG_SECONDS = 0.05
_FAST_GAIN = 1.8  # on waking EEG. It was 1.5 to 2.1 in the public training recordings
UNLIKE = Text("The signal is unlike the calibration's. Check the cap, its leads and its clips.")


class Misfit(NamedTuple):
    """A way in which the EEG differs too much from the calibration's to be adapted to."""

    advice: str  # the likely cause and its remedy
    disabling: bool  # the patient cannot be counted on to get through until it is mended


class Resemblance(NamedTuple):
    """How the background EEG compares with the calibration's, slow waves apart.

    Sleep adds large slow waves, and changes the first two far less than a cap that is off does.
    """

    distance: float = 0.0  # between the channels' correlations, without the worst channel
    scale: float = 1.0  # of the amplitude above about 5 Hz
    slow_waves: float = 1.0  # the scale of the whole band, divided by that


class MisfitMonitor:
    """Compares a session's recent epochs with the calibration's, every few seconds."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._recent: deque[Epoch] = deque()
        self._next_check = 0.0
        self.misfit: Misfit | None = None
        self.resemblance: Resemblance | None = None  # None until there are enough epochs

    def add(self, epoch: Epoch | None) -> None:
        recent = self._recent
        if epoch is None or (recent and epoch.seconds - recent[-1].seconds < _KEEP_SECONDS):
            return
        recent.append(epoch)
        oldest = epoch.seconds - _MONITORED_SECONDS
        while len(recent) > _LEAST_MONITORED and recent[0].seconds < oldest:
            recent.popleft()
        has_enough = len(recent) >= _LEAST_MONITORED and epoch.seconds > _MONITORED_SECONDS / 2
        if has_enough and epoch.seconds >= self._next_check:
            self._next_check = epoch.seconds + _CHECK_SECONDS
            self.misfit, self.resemblance = _compare(self._model, recent)


def find_misfit(model: Model, epochs: Sequence[Epoch | None]) -> Misfit | None:
    """`epochs` should span ten seconds or more. None if they fit, or are too few to tell."""
    present = [epoch for epoch in epochs if epoch]
    present = present[:: 1 + len(present) // _MOST_EPOCHS]
    return _compare(model, present)[0] if len(present) >= _LEAST_EPOCHS else None


def _compare(model: Model, epochs: Sequence[Epoch]) -> tuple[Misfit | None, Resemblance | None]:
    live = np.flatnonzero(np.mean([epoch.stuck for epoch in epochs], axis=0) < 0.2)
    if not len(live):
        return None, None
    counts = np.array([epoch.counts[:, live] for epoch in epochs])
    scale, whole = _scale_and_correlations(counts, model.guard.clip[live])
    fast_counts = _without_slow_waves(counts, model)
    fast_scale, fast = _scale_and_correlations(fast_counts, model.guard.clip[live])
    fast_scale /= _FAST_GAIN
    then = _correlations(model.guard.background[np.ix_(live, live)])
    # The calibration's are of the whole band. The fast band's come nearer only during slow waves.
    now = min(whole, fast, key=lambda each: _distance(then, each))
    resemblance = Resemblance(
        _distance_without_one(then, now), fast_scale, scale / max(fast_scale, 1e-9)
    )

    if scale < AMPLITUDE_RANGE[0] or min(scale, fast_scale) > AMPLITUDE_RANGE[1]:
        is_hopeless = max(scale, 1 / (scale + 1e-9)) > _HOPELESS_SCALE
        return Misfit(_scale_advice(scale), is_hopeless), resemblance
    return _misfit_of_leads(then, now, [model.channels[column] for column in live]), resemblance


def _without_slow_waves(counts: Integers, model: Model) -> Integers:
    """The second difference in time of epochs, `(n_epochs, n_points, n_channels)`."""
    path = model.path
    # An adapting decoder's epochs have twice the model's points, and then some.
    step = (path.offsets[-1] - path.offsets[0]) / path.rate / (len(path.offsets) - 1)
    step /= 1 + (counts.shape[1] > len(path.offsets))
    lag = max(1, round(_FAST_LAG_SECONDS / step))
    if counts.shape[1] <= 2 * lag:
        return counts
    return counts[:, 2 * lag :] - 2 * counts[:, lag:-lag] + counts[:, : -2 * lag]


def _scale_and_correlations(counts: Integers, clip: Integers) -> tuple[float, Floats]:
    """The amplitude against that which gave these clipping levels, and the correlations."""
    samples = counts[:, ::3].reshape(-1, counts.shape[2])
    limit = CLIP_SIGMAS * robust_sigma(samples)
    return float(median(limit / clip)), _correlations(background_of(samples, limit))


def _misfit_of_leads(then: Floats, now: Floats, names: Sequence[str]) -> Misfit | None:
    before = _distance(then, now)
    if before < _MENDED_BY:
        return None
    order = _best_order(then, now)
    after = _distance(then, now[np.ix_(order, order)])
    mended = after < min(before - _MENDED_BY, _MENDED_TO * before, _ALIKE)
    if mended and after < _distance_without_one(then, now):  # or it is one bad electrode
        moved = np.flatnonzero(order != np.arange(len(order))).tolist()
        return Misfit(_leads_advice([names[place] for place in moved]), True)
    return Misfit(UNLIKE, False) if before > _UNLIKE else None


def _scale_advice(scale: float) -> str:
    times = max(scale, 1 / max(scale, 1e-3))
    rounded = round(times, 1 - math.floor(math.log10(times)) - (times < 10))
    size = Text("about {n} times", n=f"{rounded:,.0f}") if times < 100 else Text("over 100 times")
    larger = Text("The signal is {size} larger than at calibration.", size=size)
    smaller = Text("The signal is {size} smaller than at calibration.", size=size)
    if scale > 1:
        return joined(larger, Text("Check that the headset and its gain are the same."))
    return joined(smaller, Text("Check that the cap is on, and the headset is the same."))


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
    if len(then) < 2:
        return 0.0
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
