"""The class means and covariance from which a block-Toeplitz discriminant is fitted."""

import math
from dataclasses import dataclass

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples

MOST_CHANNELS = 32  # with more, the moments would take too long to fit and to save at the bedside
_BITS = 16


def rounded(values: Floats, bits: int) -> Floats:
    """Round to `bits` significant bits, so that a different LAPACK does not change a score."""
    fractions, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fractions * (1 << bits)), exponents - bits))


@dataclass(frozen=True, eq=False)
class Moments:
    """The sufficient statistics of some labelled epochs. Those of two sets can be pooled."""

    n_targets: float
    n_others: float
    other: Floats  # (n_points, n_channels): the non-targets' mean
    response: Floats  # the targets' mean minus the non-targets'
    by_lag: Floats  # (n_points, n_channels, n_channels): the covariance about those means

    def __post_init__(self) -> None:
        shape = self.other.shape
        fits = len(shape) == 2 and self.response.shape == shape
        if not (fits and self.by_lag.shape == (*shape, shape[1])):
            raise ValueError("The means and the covariance do not fit together.")
        if min(self.n_targets, self.n_others) <= 0:
            raise ValueError("The moments are of no epochs.")

    @classmethod
    def of(cls, examples: Examples) -> "Moments":
        """The moments of `examples`, weighted so that noisy epochs count for less."""
        return cls.with_covariance(examples)[0]

    @classmethod
    def with_covariance(cls, examples: Examples) -> tuple["Moments", Floats]:
        """The moments, and the sample covariance of the flattened epochs, which they sum up."""
        epochs = examples.epochs
        labels = examples.is_target
        weights = examples.reliability
        n_epochs, n_points, n_channels = epochs.shape
        other, target = (
            np.tensordot(weights * chosen / weights[chosen].sum(), epochs, 1)
            for chosen in (~labels, labels)
        )
        centred = epochs - other
        centred[labels] -= target - other
        centred *= np.sqrt(weights / weights.sum())[:, None, None]
        flat = centred.reshape(n_epochs, -1)
        covariance = flat.T @ flat
        full = covariance.reshape((n_points, n_channels) * 2)
        by_lag = np.array([full.diagonal(lag, 0, 2).sum(axis=-1) for lag in range(n_points)])
        counts = float(labels.sum()), float((~labels).sum())
        return cls(*counts, other, target - other, by_lag / n_points), covariance

    @property
    def n_effective(self) -> float:
        """The n for which the variance of `response` is that of one epoch divided by n."""
        return 1 / (1 / self.n_targets + 1 / self.n_others)

    def pooled(self, more: "Moments") -> "Moments":
        """The moments of both sets of epochs together."""
        n_targets = self.n_targets + more.n_targets
        n_others = self.n_others + more.n_others
        other_step = more.other - self.other
        target_step = other_step + more.response - self.response
        other = self.other + other_step * more.n_others / n_others
        target = self.other + self.response + target_step * more.n_targets / n_targets

        # Each set's covariance is about its own means. Without the scatter between the sets'
        # means, trials of a few flashes would seem to have hardly any noise.
        scatter = (
            (self.n_targets + self.n_others) * self.by_lag
            + (more.n_targets + more.n_others) * more.by_lag
            + self.n_others * more.n_others / n_others * _lagged_products(other_step)
            + self.n_targets * more.n_targets / n_targets * _lagged_products(target_step)
        )
        return Moments(n_targets, n_others, other, target - other, scatter / (n_targets + n_others))

    def capped(self, most_targets: float = math.inf) -> "Moments":
        """Down-weighted to count as at most `most_targets` targets, with the arrays rounded."""
        share = min(1.0, most_targets / self.n_targets)
        arrays = (rounded(array, _BITS) for array in (self.other, self.response, self.by_lag))
        return Moments(share * self.n_targets, share * self.n_others, *arrays)


def _lagged_products(epoch: Floats) -> Floats:
    """What one centred epoch adds to `by_lag`."""
    n_points = len(epoch)
    return np.array([epoch[: n_points - lag].T @ epoch[lag:] for lag in range(n_points)]) / n_points
