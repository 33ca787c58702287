"""One flash scored at every delay and either way up, with the signal brought to its usual size."""

import math
from collections import deque
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.artefacts import QUIETEST, within
from speller_models.epochs import Epoch, SignalPath
from speller_models.linear import CLIP_LIMIT
from speller_models.misfit import GAIN_RANGE, Misfit, find_misfit
from speller_models.model import Model, outputs_of

STEPS_A_SIDE = 16  # each is half the time between an epoch's points, so they reach ±200 ms
N_DELAYS = 2 * STEPS_A_SIDE + 1
N_VIEWS = 2 * N_DELAYS  # upright from the earliest to the latest, and then upside down
_LEVEL_FLASHES = 96
_REMEMBERED_FLASHES = 5  # what the last level counts for, so that one blink does not set the new
_SCALE_BITS = 10
_JUDGED_FLASHES = 144  # for a misfit: about twenty seconds on the matrix
_JUDGING_EVERY = 48
_KEEPING_EVERY = 3  # epochs overlap, so these hold nearly all of the signal
_MISFIT_NOISE = 3.0  # so that it takes far more evidence to select with swapped leads


class Look(NamedTuple):
    values: Floats  # (N_VIEWS,): the model's scores, of the signal at its usual size
    noise: float
    kept: float
    level: float  # the signal's size of late, against the calibration's
    counts: Integers  # (n_steps, n_channels), at the usual size and clipped
    fits: bool  # the model, as far as is known


class Viewer:
    """It waits for no more signal than the model does, so a late view lacks its last moments.
    Little of a response is there, and waiting would slow every selection."""

    def __init__(self, model: Model, path: SignalPath, level: float = 1.0) -> None:
        offsets, n_points = path.offsets, len(path.offsets)
        step = (offsets[-1] - offsets[0]) / (2 * n_points - 2)
        steps = np.arange(-STEPS_A_SIDE, 2 * n_points - 1)
        dense = offsets[0] + np.rint(steps * step).astype(np.int64)
        self.path = replace(path, offsets=dense)
        self._model, self._usual_level = model, level
        usual_power = model.guard.usual_power * len(dense) / n_points
        self._guard = replace(model.guard, usual_power=usual_power)
        self._levels = deque([level] * _REMEMBERED_FLASHES, _LEVEL_FLASHES)
        self._recent: deque[Epoch | None] = deque(maxlen=_JUDGED_FLASHES // _KEEPING_EVERY)
        self._n_seen = 0
        self.misfit: Misfit | None = None

    def look(self, epoch: Epoch | None) -> Look | None:
        """`epoch` is cut by this one's `path`. None where the signal cannot be trusted."""
        self._watch_for_misfit(epoch)
        if epoch is None:
            return None
        least, most = GAIN_RANGE
        factor = round((1 << _SCALE_BITS) / min(most, max(least, median(self._levels))))
        level = (1 << _SCALE_BITS) / factor
        counts = within(epoch.counts, CLIP_LIMIT) * factor
        # A loud spell may end at any moment, long before the level has come down.
        quietest = QUIETEST * min(1.0, self._usual_level / level) ** 2
        cleaned = self._guard.clean(replace(epoch, counts=counts >> _SCALE_BITS), quietest)
        if cleaned is None:
            return None
        self._levels.append(level * math.sqrt(cleaned.power))
        outputs = outputs_of(self._model, views_of(cleaned.counts))
        if outputs is None:
            return None
        likelihood, kept = self._model.likelihood, cleaned.kept
        values = (np.array(outputs) - likelihood.nontarget_mean) / likelihood.spread / kept
        fits = not (self.misfit and self.misfit.disabling)
        noise = cleaned.noise / kept * (1 if fits else _MISFIT_NOISE)
        return Look(values, noise, kept, level, cleaned.counts, fits)

    def _watch_for_misfit(self, epoch: Epoch | None) -> None:
        self._n_seen += 1
        if self._n_seen % _KEEPING_EVERY == 0:
            self._recent.append(epoch)
        if self._n_seen % _JUDGING_EVERY == 0 and self._n_seen > _JUDGING_EVERY:
            self.misfit = find_misfit(self._model, self._recent)


def views_of(counts: Integers) -> Integers:
    """From a look's counts to `(N_VIEWS, n_points, n_channels)`."""
    padded = _padded(counts)
    upright = padded[np.arange(N_DELAYS)[:, None] + np.arange(0, len(padded) - N_DELAYS + 1, 2)]
    return np.concatenate([upright, -upright])


def one_view(counts: Integers, view: int) -> Integers:
    padded, step = _padded(counts), view % N_DELAYS
    upright = padded[step : step + len(padded) - N_DELAYS + 1 : 2]
    return upright if view < N_DELAYS else -upright


def _padded(counts: Integers) -> Integers:
    return np.concatenate([counts, np.zeros((STEPS_A_SIDE, counts.shape[1]), np.int64)])


def delay_of(view: int, path: SignalPath) -> float:
    """Seconds by which the response comes later than it did in the calibration."""
    step = (path.offsets[-1] - path.offsets[0]) / path.rate / (2 * len(path.offsets) - 2)
    return float((view % N_DELAYS - STEPS_A_SIDE) * step)
