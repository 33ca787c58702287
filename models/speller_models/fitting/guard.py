"""Fitting the artefact guard, and leaving out the electrodes that did not work."""

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.artefacts import (
    CLIP_SIGMAS,
    WHITENING_BITS,
    ArtefactGuard,
    background_of,
    power,
    robust_sigma,
)
from speller_models.linear import CLIP_LIMIT

# None of these is tuned to data.
_STUCK_SHARE = 0.2  # a channel stuck in more of the epochs is left out, rather than those epochs
_NEGLIGIBLE = 1e-6  # a component's variance, as a share of the strongest one's
_WHITE_SPREAD = 256  # counts: the standard deviation after whitening, large enough to round
_ENOUGH_EPOCHS = 2000  # to estimate the background from; more are thinned to save time


def whitening(covariance: Floats) -> Floats:
    """The PCA whitening matrix, `(n_channels, n_components)`, without negligible components."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > _NEGLIGIBLE * variances[-1]
    matrix: Floats = directions[:, kept] / np.sqrt(variances[kept])
    return matrix


def fit_guard(counts: Integers, is_target: Flags) -> ArtefactGuard:
    """Each channel's clipping level, and the whitening by which an epoch's noise is measured.

    `counts` is filtered EEG, `(n_epochs, n_points, n_channels)`.
    """
    thinned = counts[:: 1 + len(counts) // _ENOUGH_EPOCHS]
    samples = thinned[:, ::3].reshape(-1, counts.shape[2])  # neighbouring points are much alike
    sigma = robust_sigma(samples)
    clip = np.clip(np.rint(CLIP_SIGMAS * sigma), 1, CLIP_LIMIT).astype(np.int64)
    background = background_of(samples, clip)
    sizes = np.sqrt(background.diagonal())
    white = whitening(background / np.outer(sizes, sizes)) / sizes[:, None]
    matrix = np.rint(white * (_WHITE_SPREAD << WHITENING_BITS)).astype(np.int64)
    usual_power = float(np.median(power(thinned, matrix))) or 1.0
    targets = np.clip(counts[is_target], -clip, clip)
    others = np.clip(counts[~is_target], -clip, clip)
    response = targets.mean(axis=0) - others.mean(axis=0)
    return ArtefactGuard(clip, matrix, usual_power, background, response.T @ response)


def working(stuck: Flags) -> tuple[Flags, Flags]:
    """Masks of the channels to keep, and of the epochs in which all of those work.

    `stuck` is `(n_epochs, n_channels)`: whether the channel was flat or railed in the epoch.
    """
    live = stuck.mean(axis=0) <= _STUCK_SHARE
    return live, np.asarray(~stuck[:, live].any(axis=1))
