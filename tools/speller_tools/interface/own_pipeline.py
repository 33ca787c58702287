"""Turning a user's linear scikit-learn pipeline into weights that the device can run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.base import clone

from speller_models.arrays import Floats, Integers
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.fitting.examples import Examples, Fitted
from speller_runtime.errors import InputError

_PROBE_MICROVOLTS = 10.0
_TOLERANCE = 1e-3  # of the outputs' spread; enough for a pipeline that works in float32


def name_of(pipeline: Any) -> str:
    """A name for the pipeline, from its steps' classes."""
    steps = [step for _, step in getattr(pipeline, "steps", [("", pipeline)])]
    return f"scikit-learn {' + '.join(type(step).__name__ for step in steps)}"


def fit_pipeline(pipeline: Any, examples: Examples) -> Iterator[Fitted]:
    """Fit a clone of the pipeline, and yield its equivalent weights.

    They are read off its outputs for unit impulses, so any linear steps will do. Raises InputError
    if they do not reproduce its scores.
    """
    epochs = examples.epochs.transpose(0, 2, 1) / COUNTS_PER_MICROVOLT  # in MNE's order
    fitted, given = _fitted(pipeline, epochs, examples.is_target.astype(int))
    decide = getattr(fitted, "decision_function", None) or getattr(fitted, "predict", None)
    if decide is None:
        raise InputError(f"{name_of(pipeline)} gives no score. End it with a classifier.")
    not_linear = (
        f"{name_of(pipeline)} is not linear, so it cannot become the device's weights. Use linear "
        "steps only, or export it to ONNX and give that as the graph."
    )
    n_features = given[0].size
    probes = _PROBE_MICROVOLTS * np.eye(n_features + 1, n_features)  # the last is all zeros
    try:
        impulse_responses = np.ravel(decide(probes.reshape(-1, *given.shape[1:])))
        outputs = np.ravel(decide(given))
        weights = (impulse_responses[:-1] - impulse_responses[-1]) / _PROBE_MICROVOLTS
        error = np.abs(
            given.reshape(len(given), -1) @ weights + impulse_responses[-1] - outputs
        ).max()
    except Exception as failure:  # a linear step takes any input
        raise InputError(not_linear) from failure
    if not outputs.std():
        raise InputError(
            f"{name_of(pipeline)} gives every epoch the same score. End it with a linear "
            "classifier that has a decision_function, and check its regularisation."
        )
    if not error <= _TOLERANCE * outputs.std():
        raise InputError(not_linear)
    yield Fitted.linear("", examples, weights.reshape(epochs.shape[1:]).T)


def _fitted(pipeline: Any, epochs: Floats, labels: Integers) -> tuple[Any, Floats]:
    """The fitted clone, and the epochs in the shape that it accepted.

    MNE's steps take `(n_epochs, n_channels, n_times)`, and scikit-learn's own take flat rows.
    """
    failures = []
    for given in (epochs, epochs.reshape(len(epochs), -1)):
        try:
            return clone(pipeline).fit(given.copy(), labels), given
        except Exception as error:
            failures.append(f"Given an array of shape {given.shape}: {error}")
    raise InputError("\n".join([f"{name_of(pipeline)} cannot be fitted. Correct it.", *failures]))
