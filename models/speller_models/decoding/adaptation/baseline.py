"""The scores' baseline: what a flash scores when nobody attends to it.

The calibration puts that at 0. Interference that keeps time with the flashes moves it, as a pulse
from the screen or a pump does, and then every key can look like a target. This is tracked
across trials. What is left of it within a trial is the job of offset.py.
"""

import math
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning


class Baseline(NamedTuple):
    """A running mean of the non-targets' scores across trials, at one pace of flashing."""

    total: Floats | float = 0.0  # (2, N_SHIFTS): the weighted sum, for each set of weights
    weight: float = 0.0  # in flashes of usual noise

    @property
    def mean(self) -> Floats | float:
        """The mean, or the calibration's 0 where it differs no more than clean EEG does."""
        mean = self.total / (self.weight + tuning.BASELINE_PRIOR_FLASHES)
        usual = tuning.USUAL_BASELINE
        # The non-negative garrote, which leaves a large value nearly whole.
        shrunk = mean * (1 - usual**2 / np.maximum(mean**2, usual**2))
        return np.round(shrunk, 4)  # so that every processor goes on from the same numbers

    def including(self, scores: Floats, weights: Floats) -> "Baseline":
        """With a trial's scores, `(n_flashes, 2, N_SHIFTS)`, added. Older ones fade."""
        weight = float(weights.sum())
        kept = math.exp(-weight / tuning.BASELINE_FLASHES)
        total = kept * self.total + np.tensordot(weights, scores, 1)
        return Baseline(total, kept * self.weight + weight)
