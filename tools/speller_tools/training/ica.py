"""FastICA with the log cosh contrast, and a search for its fixed point that converges.

Much of filtered EEG is nearly Gaussian, and there FastICA's own step can overshoot for ever. So it
is corrected by the last few steps (L-BFGS), and halved until the contrast improves, as in Picard-O.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.guard import whitening

_MOST_SAMPLES = 20_000
_MOST_STEPS = 500
_LBFGS_MEMORY = 7
_N_HALVINGS = 10
_TOLERANCE = 5e-5  # of the gradient, whose sampling error is far greater
_LEAST_CURVATURE = 0.01


class Unmixing(NamedTuple):
    """The result of ICA."""

    matrix: Floats  # `samples @ matrix` are the components, of unit variance
    converged: bool


def fast_ica(samples: Floats) -> Unmixing:
    """Find the unmixing matrix of `samples`, `(n_samples, n_channels)`. It is deterministic."""
    samples = np.random.default_rng(0).permutation(samples)[:_MOST_SAMPLES]
    matrix = whitening(np.atleast_2d(np.cov(samples.T, bias=True)))
    sources = (samples - samples.mean(axis=0)) @ matrix
    identity = np.eye(matrix.shape[1])
    past: deque[tuple[Floats, Floats]] = deque(maxlen=_LBFGS_MEMORY)
    tanh, contrasts = _tanh_and_contrasts(sources)
    signs = np.zeros(len(identity))
    step = identity
    gradient = identity
    for _ in range(_MOST_STEPS):
        moments = sources.T @ tanh / len(sources)
        slopes = 1 - np.einsum("sc,sc->c", tanh, tanh) / len(sources)
        non_gaussianity = slopes - moments.diagonal()  # 0 for a Gaussian
        earlier_signs = signs
        signs = np.sign(non_gaussianity)
        earlier_gradient = gradient
        gradient = (moments * signs - (moments * signs).T) / 2
        if np.abs(gradient).max() < _TOLERANCE:
            return Unmixing(matrix, True)
        if (signs == earlier_signs).all() and np.vdot(step, gradient - earlier_gradient) > 0:
            past.append((step, gradient - earlier_gradient))
        else:
            past.clear()
        curvature = np.add.outer(np.abs(non_gaussianity), np.abs(non_gaussianity)) / 2
        full_step = _descent(gradient, np.maximum(curvature, _LEAST_CURVATURE), past)
        for step in (full_step / 2**halvings for halvings in range(_N_HALVINGS)):
            rotation = np.linalg.solve(identity - step / 2, identity + step / 2)  # Cayley transform
            rotated = sources @ rotation
            tanh, new_contrasts = _tanh_and_contrasts(rotated)
            if new_contrasts @ signs < contrasts @ signs:
                break
        sources = rotated
        matrix = matrix @ rotation
        contrasts = new_contrasts
    return Unmixing(matrix, False)


def _tanh_and_contrasts(sources: Floats) -> tuple[Floats, Floats]:
    """The tanh of the sources, and each one's contrast: its mean log cosh."""
    single = sources.astype(np.float32)  # several times as fast
    tanh = np.tanh(single)
    log_cosh = np.abs(single) - np.log1p(np.abs(tanh))
    return tanh.astype(np.float64), log_cosh.mean(axis=0, dtype=np.float64)


def _descent(gradient: Floats, curvature: Floats, past: Sequence[tuple[Floats, Floats]]) -> Floats:
    """The L-BFGS direction, by the two-loop recursion.

    `past` holds steps, and how each changed the gradient. With none, this is FastICA's step.
    """
    shares = []
    for step, change in reversed(past):
        shares.append(np.vdot(step, gradient) / np.vdot(step, change))
        gradient = gradient - shares[-1] * change
    direction = gradient / curvature
    for (step, change), share in zip(past, reversed(shares), strict=True):
        direction = direction + step * (share - np.vdot(change, direction) / np.vdot(step, change))
    return -direction
