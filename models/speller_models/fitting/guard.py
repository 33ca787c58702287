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

_STUCK_SHARE = 0.2  # a channel stuck more often than this is left out, rather than its epochs
_NEGLIGIBLE = 1e-6  # of the strongest component's variance
_WHITE_SPREAD = 256  # counts, after whitening


def whitening(covariance: Floats) -> Floats:
    """`(n_channels, n_components)`, leaving out components of negligible variance."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > _NEGLIGIBLE * variances[-1]
    matrix: Floats = directions[:, kept] / np.sqrt(variances[kept])
    return matrix


def fit_guard(counts: Integers, is_target: Flags) -> ArtefactGuard:
    """`counts` is `(n_epochs, n_points, n_channels)`, filtered."""
    some = counts[:: 1 + len(counts) // 2000, ::3].reshape(-1, counts.shape[2])
    sigma = robust_sigma(some)
    clip = np.clip(np.rint(CLIP_SIGMAS * sigma), 1, CLIP_LIMIT).astype(np.int64)
    background = background_of(some, clip)
    sizes = np.sqrt(background.diagonal())
    white = whitening(background / np.outer(sizes, sizes)) / sizes[:, None]
    matrix = np.rint(white * (_WHITE_SPREAD << WHITENING_BITS)).astype(np.int64)
    usual = float(np.median(power(counts[:: 1 + len(counts) // 2000], matrix))) or 1.0
    targets, others = (np.clip(counts[c], -clip, clip) for c in (is_target, ~is_target))
    response = targets.mean(axis=0) - others.mean(axis=0)
    return ArtefactGuard(clip, matrix, usual, background, response.T @ response)


def working(stuck: Flags) -> tuple[Flags, Flags]:
    """From `(n_epochs, n_channels)`: the channels to keep, and the epochs in which they work."""
    live = stuck.mean(axis=0) <= _STUCK_SHARE
    return live, np.asarray(~stuck[:, live].any(axis=1))
