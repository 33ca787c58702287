"""A classifier's input (labelled epochs) and its output (weights)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.linear import LinearWeights
from speller_models.onnx_graph import OnnxGraph

Scorer = LinearWeights | OnnxGraph


@dataclass(frozen=True, eq=False)
class Examples:
    """Labelled epochs to fit a classifier to. Every field has a row for each epoch."""

    epochs: Floats  # (n_epochs, n_points, n_channels)
    is_target: Flags
    trials: Integers  # the number of each epoch's trial
    reliability: Floats  # each epoch's weight in fitting: 1 / its noise level

    @property
    def flat(self) -> Floats:
        """The epochs as `(n_epochs, n_points * n_channels)`."""
        return self.epochs.reshape(len(self.epochs), -1)

    def only(self, kept: Flags | Integers) -> "Examples":
        """The examples that a mask or a list of rows selects."""
        return Examples(**{name: array[kept] for name, array in vars(self).items()})

    def balanced(self, most: int = 1500) -> "Examples":
        """A repeatable random sample with equally many of each class, up to `most` of each."""
        classes = np.flatnonzero(self.is_target), np.flatnonzero(~self.is_target)
        size = min(most, *map(len, classes))
        rng = np.random.default_rng(0)
        return self.only(
            np.concatenate([rng.choice(rows, size, replace=False) for rows in classes])
        )


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fitted classifier: a linear layer on the epoch, and any non-linear graph after it."""

    variant: str  # cross-validation chooses among a classifier's variants
    weights: Floats  # (n_outputs, n_points, n_channels)
    bias: Floats  # (n_outputs,)
    as_graph: Callable[[Floats, Floats], OnnxGraph] | None = None  # given the weights and bias

    @classmethod
    def linear(cls, variant: str, examples: Examples, weights: Floats) -> "Fitted":
        """A linear classifier from `n_points * n_channels` weights.

        Non-targets get outputs of mean 0 and variance 1, so that folds can be pooled.
        """
        outputs = (examples.flat @ weights.ravel())[~examples.is_target]
        spread = float(outputs.std()) or 1.0
        shaped = weights.reshape(1, *examples.epochs.shape[1:])
        return cls(variant, shaped / spread, np.array([-outputs.mean() / spread]))

    def for_device(self) -> Scorer:
        """The form that the device runs: integer weights, or an ONNX graph."""
        return (self.as_graph or LinearWeights.quantise)(self.weights, self.bias)

    def behind(self, temporal: Floats, spatial: Floats) -> "Fitted":
        """The same classifier on raw epochs, if it was fitted to `temporal @ epoch @ spatial`."""
        return replace(self, weights=temporal.T @ self.weights @ spatial.T)


Fit = Callable[[Examples], Iterator[Fitted]]  # a classifier: it yields each of its variants
