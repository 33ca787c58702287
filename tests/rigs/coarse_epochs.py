"""Simulated epochs such as other toolkits cut, and the peer that `P300Classifier` must match."""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score

from speller_tools import P300Classifier

NOISES = ("stationary", "stimulus-locked", "baseline-corrected")
_SEPARATION = 1.7  # d′ of the best linear classifier


def simulated_epochs(seed, n_epochs, noise, n_channels=8, n_points=14):
    """`(n_epochs, n_channels, n_points)` over 0.8 s, and whether each is a target.

    The noise is normal and the response is fixed, so with endless epochs LDA cannot be beaten.
    """
    rng = np.random.default_rng(seed)
    times = np.linspace(0, 0.8, n_points)
    n_sources = 2 * n_channels

    def wave(peak, width):
        return np.exp(-0.5 * ((times - peak) / width) ** 2)

    patterns = rng.normal(size=(n_sources, n_channels)) + 0.7 * rng.normal(size=(n_sources, 1))
    patterns *= np.geomspace(1, 0.1, n_sources)[:, None]
    slowest = 3.0 if noise == "baseline-corrected" else 0.3  # seconds
    time_constants = rng.permutation(np.geomspace(0.03, slowest, n_sources))
    epochs = rng.normal(0, 0.15, (n_epochs, n_channels, n_points))
    for pattern, seconds in zip(patterns, time_constants, strict=True):
        covariance = np.exp(-np.abs(times - times[:, None]) / seconds) * (seconds / 0.1) ** 0.7
        source = rng.normal(size=(n_epochs, n_points)) @ np.linalg.cholesky(covariance).T
        epochs += pattern[:, None] * source[:, None]
    if noise == "stimulus-locked":  # waves that follow every flash, and vary in size
        for peak, width in ((0.1, 0.03), (0.2, 0.04), (0.33, 0.06), (0.5, 0.1)):
            evoked = np.outer(rng.normal(size=n_channels), wave(peak, width))
            epochs += rng.normal(1, 1, (n_epochs, 1, 1)) * evoked
    if noise == "baseline-corrected":
        epochs -= epochs[:, :, :1] + rng.normal(0, 0.1, (n_epochs, n_channels, 1))

    p300 = np.outer(patterns[:n_channels].sum(axis=0) / n_channels**0.5, wave(0.35, 0.07))
    n200 = np.outer(patterns[1] + rng.normal(0, 0.2, n_channels), wave(0.2, 0.03))
    response = p300 - n200
    covariance = np.cov(epochs.reshape(n_epochs, -1).T)
    distance = np.sqrt(response.ravel() @ np.linalg.solve(covariance, response.ravel()))
    is_target = rng.random(n_epochs) < 1 / 6
    epochs[is_target] += response * _SEPARATION / distance
    return epochs, is_target


def both_aucs(X, y, unseen_X, unseen_y):
    """The AUCs on the unseen epochs of `P300Classifier` and of shrinkage LDA."""
    ours = P300Classifier().fit(X, y).decision_function(unseen_X)
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(X.reshape(len(X), -1), y)
    theirs = lda.decision_function(unseen_X.reshape(len(unseen_X), -1))
    return roc_auc_score(unseen_y, ours), roc_auc_score(unseen_y, theirs)


def simulated_aucs(seed, n_training, noise, n_channels=8):
    """`both_aucs` on 4,000 further epochs of one simulated person."""
    X, y = simulated_epochs(seed, n_training + 4000, noise, n_channels)
    return both_aucs(X[:n_training], y[:n_training], X[n_training:], y[n_training:])
