"""How the EEG has drifted from the calibration's, as far as the trials so far show."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from speller_models.arrays import Flags, Floats
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.shifts import (
    N_LATENCIES,
    N_SHIFTS,
    STEPS_A_SIDE,
    latency_of,
)
from speller_models.model import Model

_NEAR_STEPS = 3  # latencies within about 40 ms of each other count as the same
_P_EXPECTED = 0.3  # with this probability near it, a shift is no surprise
_P_CERTAIN = 0.8  # and with this, it is reported as the estimate


def _after_a_change() -> Floats:
    """The distribution of the shift if the screen or amplifier has changed: any latency at all."""
    p_polarities = [1 - tuning.P_INVERTED, tuning.P_INVERTED]
    return np.asarray(np.repeat(p_polarities, N_LATENCIES) / N_LATENCIES)


def _shift_prior(inverted: bool = False) -> Floats:
    """Most of the probability near the middle latency, and the rest spread over all shifts."""
    steps = np.arange(N_SHIFTS) - STEPS_A_SIDE - inverted * N_LATENCIES
    near = np.exp(-0.5 * (steps / tuning.LATENCY_SPREAD_STEPS) ** 2)
    p_same = tuning.P_AS_CALIBRATED
    prior: Floats = p_same * near / near.sum() + (1 - p_same) * _after_a_change()
    return prior


@dataclass(frozen=True)
class Footing:
    """How the signal differs from the calibration's: the best estimates, for people to read."""

    delay: float  # seconds by which the response comes later
    upside_down: bool
    gain: float  # the EEG's amplitude, against the calibration's

    def in_words(self) -> str:
        milliseconds = round(1000 * self.delay, -1)
        late = f"{abs(milliseconds):.0f} ms {'later' if milliseconds > 0 else 'earlier'}"
        differences = [late] if abs(milliseconds) > 20 else []
        if self.upside_down:
            differences.append("upside down")
        if not 0.7 < self.gain < 1.4:
            differences.append(f"{self.gain:.1f} times the size")
        return ", ".join(differences) or "as at calibration"


@dataclass(frozen=True, eq=False)
class DriftPosterior:
    """What the attended trials so far say of the drift. It is the next trial's prior.

    Sizes are relative to the calibration's. A pair holds the value under the calibrated weights,
    and then the value under the refitted ones.
    """

    SAVED_AS: ClassVar = {
        "p_shifts": "chances",
        "amplitude": "level",
        "response_scales": "gains",
        "attending_variances": "variances",
    }
    NO_LONGER_SAVED: ClassVar = ("trust",)  # a prior for the refitted weights, which is now a half

    p_shifts: Floats = field(default_factory=_shift_prior)  # (N_SHIFTS,)
    amplitude: float = 1.0  # the EEG's usual amplitude while the patient spells
    response_scales: tuple[float, ...] = (1.0, 1.0)  # the response's size, before normalising
    attending_variances: tuple[float, ...] = (1.0, 1.0)  # of the non-targets' scores
    epoch_delay: float = 0.0  # seconds by which epochs are cut late. The shifts count from there

    def __post_init__(self) -> None:
        p_shifts = self.p_shifts
        if p_shifts.shape != (N_SHIFTS,) or p_shifts.min() <= 0 or abs(p_shifts.sum() - 1) > 1e-6:
            raise ValueError("The probabilities of the latencies do not sum to 1.")
        sizes = (self.amplitude, *self.response_scales, *self.attending_variances)
        paired = len(self.response_scales) == len(self.attending_variances) == 2
        if not (paired and 1e-3 < min(sizes) <= max(sizes) < 1e3):
            raise ValueError("The signal's size or the scores' variance is out of range.")
        if not 0 <= self.epoch_delay <= 2 * tuning.LONGEST_SEARCHED_DELAY:
            raise ValueError("The screen's delay is out of range.")

    @property
    def p_change(self) -> float:
        """The share of the probability that is spread over all shifts."""
        return float((self.p_shifts / _after_a_change()).min())

    def moved_to(self, delay: float, inverted: bool) -> "DriftPosterior":
        """With the shifts centred on a delay that lay beyond them."""
        return replace(self, p_shifts=_shift_prior(inverted), epoch_delay=max(0.0, delay))

    def hypothesis_prior(self) -> Floats:
        """The prior over (calibrated or refitted weights, smaller or larger response, shift)."""
        p_weights = [0.5, 0.5]
        p_sizes = [1 - tuning.P_LARGER_RESPONSE, tuning.P_LARGER_RESPONSE]
        return np.asarray(np.outer(p_weights, p_sizes)[:, :, None] * self.p_shifts)

    def response_sizes(self, amplitude: float) -> Floats:
        """The response to expect in EEG that had this amplitude and has been normalised.

        If the amplitude has changed because the noise did, normalising has rescaled the response
        by 1 / `amplitude`. If the amplifier's gain did, normalising has undone that, and the usual
        amplitude holds. Returns `(2, 2)`: for each set of weights, the smaller and the larger.
        """
        return np.outer(self.response_scales, sorted([1 / amplitude, 1 / self.amplitude]))

    def expected_shifts(self) -> Flags:
        """`(N_SHIFTS,)`: the shifts that would be no surprise in the next trial."""
        return self._p_near() >= _P_EXPECTED

    def footing(self, model: Model) -> Footing | None:
        """The best estimates, or None while the shift is uncertain."""
        shift = int(self.p_shifts.argmax())
        if self._p_near()[shift] < _P_CERTAIN:
            return None
        delay = round(self.epoch_delay + latency_of(shift, model.path), 4)
        return Footing(delay, shift >= N_LATENCIES, round(self.amplitude, 2))

    def allowing_change(self, p_change: float) -> "DriftPosterior":
        """With at least this much of the probability spread over all shifts."""
        p_spread = self.p_change
        if p_spread >= p_change:
            return self
        more = (p_change - p_spread) / (1 - p_spread)
        return replace(self, p_shifts=(1 - more) * self.p_shifts + more * _after_a_change())

    def _p_near(self) -> Floats:
        """For each shift, the probability of its polarity with a latency near its own."""
        window = np.ones(2 * _NEAR_STEPS + 1)
        by_polarity = self.p_shifts.reshape(2, N_LATENCIES)
        return np.concatenate([np.convolve(each, window, "same") for each in by_polarity])
