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
_N_REMEMBERED = 7
_N_HALVINGS = 10
_TOLERANCE = 5e-5  # of the gradient, whose sampling error is far greater
_LEAST_CURVATURE = 0.01


class Unmixing(NamedTuple):
    matrix: Floats  # `samples @ matrix` are the components, of unit variance
    converged: bool


def fast_ica(samples: Floats) -> Unmixing:
    """`samples` is `(n_samples, n_channels)`."""
    samples = np.random.default_rng(0).permutation(samples)[:_MOST_SAMPLES]
    matrix = whitening(np.atleast_2d(np.cov(samples.T, bias=True)))
    sources, identity = (samples - samples.mean(axis=0)) @ matrix, np.eye(matrix.shape[1])
    past: deque[tuple[Floats, Floats]] = deque(maxlen=_N_REMEMBERED)
    squashed, contrasts = _tanh_and_contrasts(sources)
    signs, step, gradient = np.zeros(len(identity)), identity, identity
    for _ in range(_MOST_STEPS):
        moments = sources.T @ squashed / len(sources)
        slopes = 1 - np.einsum("sc,sc->c", squashed, squashed) / len(sources)
        peakedness = slopes - moments.diagonal()  # 0 for a Gaussian
        earlier_signs, signs = signs, np.sign(peakedness)
        earlier, gradient = gradient, (moments * signs - (moments * signs).T) / 2
        if np.abs(gradient).max() < _TOLERANCE:
            return Unmixing(matrix, True)
        if (signs == earlier_signs).all() and np.vdot(step, gradient - earlier) > 0:
            past.append((step, gradient - earlier))
        else:
            past.clear()
        curvature = np.add.outer(np.abs(peakedness), np.abs(peakedness)) / 2
        whole = _descent(gradient, np.maximum(curvature, _LEAST_CURVATURE), past)
        for step in (whole / 2**halvings for halvings in range(_N_HALVINGS)):
            turn = np.linalg.solve(identity - step / 2, identity + step / 2)  # a rotation
            squashed, moved = _tanh_and_contrasts(turned := sources @ turn)
            if moved @ signs < contrasts @ signs:
                break
        sources, matrix, contrasts = turned, matrix @ turn, moved
    return Unmixing(matrix, False)


def _tanh_and_contrasts(sources: Floats) -> tuple[Floats, Floats]:
    """The contrast is each source's mean log cosh. Single precision is several times as fast."""
    squashed = np.tanh(single := sources.astype(np.float32))
    log_cosh = np.abs(single) - np.log1p(np.abs(squashed))
    return squashed.astype(np.float64), log_cosh.mean(axis=0, dtype=np.float64)


def _descent(gradient: Floats, curvature: Floats, past: Sequence[tuple[Floats, Floats]]) -> Floats:
    """`past` holds steps, and how each changed the gradient. With none, this is FastICA's step."""
    shares = []
    for step, change in reversed(past):
        shares.append(np.vdot(step, gradient) / np.vdot(step, change))
        gradient = gradient - shares[-1] * change
    direction = gradient / curvature
    for (step, change), share in zip(past, reversed(shares), strict=True):
        direction = direction + step * (share - np.vdot(change, direction) / np.vdot(step, change))
    return -direction
