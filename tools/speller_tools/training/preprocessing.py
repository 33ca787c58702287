"""The papers' steps before a classifier.

All but outlier rejection are linear, and fold into the weights.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from speller_models.arrays import Flags, Floats
from speller_models.fitting.examples import Examples, Fit, Fitted
from speller_models.fitting.guard import whitening
from speller_tools.training.ica import fast_ica

STEPS = ("outliers", "car", "detrend", "whiten", "ica")  # in the order in which they are applied


def fit_behind(
    fit: Fit, examples: Examples, steps: Collection[str], sampling: Floats
) -> Iterator[Fitted]:
    """Run `fit` on preprocessed epochs, and fold the preprocessing into the weights it finds.

    `steps` are among `STEPS`. `sampling` is `(n_features, n_points)`: the points or intervals that
    the classifier sees.
    """
    if "outliers" in steps:
        examples = examples.only(~_outliers(examples))
    epochs = examples.epochs
    _, n_points, n_channels = epochs.shape
    spatial = np.eye(n_channels)
    if "car" in steps and n_channels > 1:
        spatial -= 1 / n_channels
    if "detrend" in steps:
        sampling = sampling @ detrending(n_points)
    samples = epochs[:, ::4].reshape(-1, n_channels)
    if "whiten" in steps:
        spatial = spatial @ whitening(np.atleast_2d(np.cov((samples @ spatial).T)))
    if "ica" in steps:
        spatial = spatial @ fast_ica(samples @ spatial).matrix
    spatial = spatial / np.maximum((samples @ spatial).std(axis=0), 1e-9)
    for fitted in fit(replace(examples, epochs=sampling @ epochs @ spatial)):
        yield fitted.behind(sampling, spatial)


def detrending(n_points: int) -> Floats:
    """`detrending(n) @ epoch` is the epoch less each channel's straight line."""
    line = np.vander(np.arange(float(n_points)), 2)
    matrix: Floats = np.eye(n_points) - line @ np.linalg.pinv(line)
    return matrix


def _outliers(examples: Examples) -> Flags:
    """Citi et al. 2010: flag the epochs that have over a tenth of their values far out.

    That is more than two interquartile ranges from the middle of their class's quartiles.
    """
    outliers = np.zeros(len(examples.epochs), np.bool_)
    for chosen in (examples.is_target, ~examples.is_target):
        values = examples.flat[chosen]
        lower, upper = np.percentile(values, [25, 75], axis=0)
        outside = np.abs(values - (lower + upper) / 2) > 2 * (upper - lower)
        outliers[chosen] = outside.mean(axis=1) > 0.1
    return outliers
