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
    epochs: Floats  # (n_epochs, n_points, n_channels)
    is_target: Flags
    trials: Integers
    reliability: Floats  # 1 / noise

    @property
    def flat(self) -> Floats:
        return self.epochs.reshape(len(self.epochs), -1)

    def only(self, kept: Flags | Integers) -> "Examples":
        return Examples(**{name: array[kept] for name, array in vars(self).items()})

    def balanced(self, most: int = 1500) -> "Examples":
        """As many non-targets as targets, drawn repeatably."""
        classes = np.flatnonzero(self.is_target), np.flatnonzero(~self.is_target)
        size, rng = min(most, *map(len, classes)), np.random.default_rng(0)
        return self.only(
            np.concatenate([rng.choice(rows, size, replace=False) for rows in classes])
        )


@dataclass(frozen=True, eq=False)
class Fitted:
    """A linear layer on the epoch, and for a non-linear classifier what follows it."""

    variant: str  # cross-validation chooses among a classifier's variants
    weights: Floats  # (n_outputs, n_points, n_channels)
    bias: Floats  # (n_outputs,)
    as_graph: Callable[[Floats, Floats], OnnxGraph] | None = None  # given the weights and bias

    @classmethod
    def linear(cls, variant: str, examples: Examples, weights: Floats) -> "Fitted":
        """Scaled so that folds can be pooled: non-targets get mean 0 and variance 1."""
        outputs = (examples.flat @ weights.ravel())[~examples.is_target]
        spread = float(outputs.std()) or 1.0
        shaped = weights.reshape(1, *examples.epochs.shape[1:])
        return cls(variant, shaped / spread, np.array([-outputs.mean() / spread]))

    def for_device(self) -> Scorer:
        return (self.as_graph or LinearWeights.quantise)(self.weights, self.bias)

    def behind(self, temporal: Floats, spatial: Floats) -> "Fitted":
        """Fold in the step `temporal @ epoch @ spatial` that came before it."""
        return replace(self, weights=temporal.T @ self.weights @ spatial.T)


Fit = Callable[[Examples], Iterator[Fitted]]
