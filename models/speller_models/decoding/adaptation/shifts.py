"""Scoring an epoch at every latency and polarity, after normalising its amplitude.

A *shift* is one latency offset and one polarity. There are 33 latencies, 12.5 ms apart, from
200 ms earlier than in the calibration to 200 ms later. Shifts 0 to 32 are those latencies with
the EEG upright, and 33 to 65 are the same with it inverted. For a screen that is later still, the
whole epoch is cut later (see delay_search.py).
"""

import math
from collections import deque
from dataclasses import replace
from statistics import median
from typing import NamedTuple, Protocol

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.artefacts import QUIETEST, within
from speller_models.decoding import tuning
from speller_models.epochs import Epoch, SignalPath
from speller_models.likelihood import Score
from speller_models.linear import CLIP_LIMIT
from speller_models.misfit import AMPLITUDE_RANGE, MisfitMonitor
from speller_models.model import Model, outputs_of

STEPS_A_SIDE = 16  # a step is half the time between two of an epoch's points
N_LATENCIES = 2 * STEPS_A_SIDE + 1
N_SHIFTS = 2 * N_LATENCIES
_SCALE_BITS = 10  # the amplitude is normalised in integers, so that every processor agrees


class ShiftedScores(NamedTuple):
    """One flash's scores at every shift: the evidence that an adapting decoder works on."""

    values: Floats  # (N_SHIFTS,), in standard deviations of the calibration's non-target scores
    noise: float  # this epoch's power against the usual, which scales its scores' variance
    amplitude: float = 1.0  # of the recent EEG, against the calibration's. It has been divided out
    # The normalised epoch as fixed-point samples, (n_steps, n_channels), for refitting.
    counts: Integers | None = None
    working_share: float = 1.0  # the share of the response that the working electrodes carry
    fits_model: bool = True  # False while the leads seem swapped, or the scale is far out
    seconds: float = 0.0  # where the epoch was cut, from the start of the session
    step_seconds: float = 0.0  # between two latencies
    offsets: Floats | float = 0.0  # a press's effect under each set of weights, to be subtracted


# A plain Score is a fixed model's, or one that a simulation has resampled from real recordings.
# It says nothing of latency or polarity, and has no epoch to refit on.
Evidence = ShiftedScores | Score


class EpochScorer(Protocol):
    """Turns the epochs of one session, in the order of their flashes, into evidence."""

    path: SignalPath  # by which to cut those epochs
    monitor: MisfitMonitor | None  # says whether the recent EEG is what the model was made for

    def score(self, epoch: Epoch | None) -> Evidence | None:
        """None where the signal cannot be trusted."""


class FixedScorer:
    """Scores each epoch once, exactly as in the calibration."""

    monitor: MisfitMonitor | None = None

    def __init__(self, model: Model, path: SignalPath) -> None:
        self._model = model
        self.path = path

    def score(self, epoch: Epoch | None) -> Score | None:
        return self._model.score(epoch)


class ShiftScorer:
    """Scores each epoch at every shift.

    Its epochs have twice the model's points and begin 200 ms earlier, but they end no later.
    A late shift therefore sees zeros in place of its last moments. Little of a response is there,
    and waiting for them would slow every selection.
    """

    def __init__(self, model: Model, path: SignalPath, usual_amplitude: float) -> None:
        n_points = len(path.offsets)
        samples_a_step = (path.offsets[-1] - path.offsets[0]) / (2 * n_points - 2)
        steps = np.arange(-STEPS_A_SIDE, 2 * n_points - 1)
        offsets = path.offsets[0] + np.rint(steps * samples_a_step).astype(np.int64)
        self.path = replace(path, offsets=offsets)
        self._step_seconds = float(samples_a_step / path.rate)
        self._model = model
        usual_power = model.guard.usual_power * len(offsets) / n_points
        self._guard = replace(model.guard, usual_power=usual_power)
        self._usual_amplitude = usual_amplitude
        self._amplitudes = deque(
            [usual_amplitude] * tuning.AMPLITUDE_PRIOR_FLASHES, tuning.AMPLITUDE_FLASHES
        )
        self._monitor = MisfitMonitor(model)
        self.monitor: MisfitMonitor | None = self._monitor

    def score(self, epoch: Epoch | None) -> ShiftedScores | None:
        self._monitor.add(epoch)
        if epoch is None:
            return None
        least, most = AMPLITUDE_RANGE
        factor = round((1 << _SCALE_BITS) / min(most, max(least, median(self._amplitudes))))
        amplitude = (1 << _SCALE_BITS) / factor
        normalised = within(epoch.counts, CLIP_LIMIT) * factor >> _SCALE_BITS
        # A noisy spell may end long before the median comes down. Its first quiet epochs must
        # then be allowed a noise below the usual floor.
        quietest = QUIETEST * min(1.0, self._usual_amplitude / amplitude) ** 2
        cleaned = self._guard.clean(replace(epoch, counts=normalised), quietest)
        if cleaned is None:
            return None
        self._amplitudes.append(amplitude * math.sqrt(cleaned.power))
        outputs = outputs_of(self._model, at_every_shift(cleaned.counts))
        if outputs is None:
            return None
        likelihood = self._model.likelihood
        values = (np.array(outputs) - likelihood.nontarget_mean) / likelihood.spread / cleaned.kept
        misfit = self._monitor.misfit
        fits_model = not (misfit and misfit.disabling)
        noise = cleaned.noise / cleaned.kept * (1 if fits_model else tuning.MISFIT_NOISE)
        return ShiftedScores(
            values,
            noise,
            amplitude,
            cleaned.counts,
            cleaned.kept,
            fits_model,
            epoch.seconds,
            self._step_seconds,
        )


def at_every_shift(counts: Integers) -> Integers:
    """From `ShiftedScores.counts` to the model's epochs: `(N_SHIFTS, n_points, n_channels)`."""
    padded = _padded(counts)
    points = np.arange(0, len(padded) - N_LATENCIES + 1, 2)
    upright = padded[np.arange(N_LATENCIES)[:, None] + points]
    return np.concatenate([upright, -upright])


def at_shift(counts: Integers, shift: int) -> Integers:
    """One of the epochs of `at_every_shift`."""
    padded = _padded(counts)
    step = shift % N_LATENCIES
    upright = padded[step : step + len(padded) - N_LATENCIES + 1 : 2]
    return upright if shift < N_LATENCIES else -upright


def latency_of(shift: int, path: SignalPath) -> float:
    """The seconds by which the response comes later than in the calibration, at this shift."""
    step = (path.offsets[-1] - path.offsets[0]) / path.rate / (2 * len(path.offsets) - 2)
    return float((shift % N_LATENCIES - STEPS_A_SIDE) * step)


def _padded(counts: Integers) -> Integers:
    return np.concatenate([counts, np.zeros((STEPS_A_SIDE, counts.shape[1]), np.int64)])
