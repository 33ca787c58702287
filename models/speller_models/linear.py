"""A linear classifier with integer weights, so that every processor gives the same output."""

from dataclasses import dataclass

import numpy as np

from speller_models.arrays import Floats, Integers

_WEIGHT_LIMIT = 1 << 20
CLIP_LIMIT = 1 << 22  # counts; with the weight limit, leaves room for 2**20 features in int64
# Three sets of weights expect the response early, on time and late. The mean of their outputs plus
# part of their standard deviation is a soft maximum, which every processor rounds alike.
LATENCY_SHARES = (0.25, 0.5, 0.25)
LATENCY_SPREAD = 0.5


@dataclass(frozen=True, eq=False)
class LinearWeights:
    """A quantised linear classifier: one set of weights, or three for different latencies."""

    weights: Integers  # (1 or 3, n_points, n_channels)
    scale: float  # output per unit of the integer sum
    bias: tuple[float, ...]

    def __post_init__(self) -> None:
        weights = self.weights
        if weights.ndim != 3 or len(weights) not in (1, 3) or len(weights) != len(self.bias):
            raise ValueError("The weights have the wrong shape.")
        if weights.size > 1 << 20 or np.abs(weights.astype(np.float64)).max() > _WEIGHT_LIMIT:
            raise ValueError("The weights are out of range.")

    @classmethod
    def quantise(cls, weights: Floats, bias: Floats) -> "LinearWeights":
        """Round floating-point weights, which act on counts, to integers with a common scale."""
        scale = float(np.abs(weights).max()) / _WEIGHT_LIMIT or 1.0
        return cls(np.rint(weights / scale).astype(np.int64), scale, tuple(bias.tolist()))

    def check(self, shape: tuple[int, int]) -> None:
        """Raise ValueError unless the weights fit epochs of `(n_points, n_channels)`."""
        if self.weights.shape[1:] != shape:
            raise ValueError("The weights do not fit the channels and the epoch.")

    def outputs(self, counts: Integers) -> list[float]:
        """The output for each clipped epoch of `counts`, `(n_epochs, n_points, n_channels)`."""
        sums = counts.reshape(len(counts), -1) @ self.weights.reshape(len(self.bias), -1).T
        columns = (sums * self.scale + self.bias).T
        outputs: list[float] = (
            columns[0] if len(columns) == 1 else _soft_maximum(*columns)
        ).tolist()
        return outputs


def _soft_maximum(early: Floats, timely: Floats, late: Floats) -> Floats:
    side, middle, _ = LATENCY_SHARES
    mean = side * (early + late) + middle * timely
    early, timely, late = early - mean, timely - mean, late - mean
    variance = side * (early * early + late * late) + middle * timely * timely
    return mean + LATENCY_SPREAD * np.sqrt(variance)
