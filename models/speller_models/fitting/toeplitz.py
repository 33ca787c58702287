"""Block-Toeplitz LDA (Sosulski and Tangermann 2022), and the default's refinements of it.

The constants were chosen by cross-validation on training recordings alone.
"""

import math
from collections.abc import Iterator

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples, Fitted
from speller_models.fitting.moments import Moments
from speller_models.linear import LATENCY_SHARES

_TOWARDS_DIAGONAL = 0.01  # keeps near-duplicate channels invertible
_TOWARDS_WHITE = 0.3
_RESPONSE_SHRINKAGE = 1.5
_RESPONSE_SMOOTHNESS = 1.2  # points
_ENVELOPE_SMOOTHNESS = 3.0
_ANY_PATTERN = 0.15  # the prior's share for scalp patterns that were not seen


class _Statistics:
    """The class means, and the block-Toeplitz covariance with its shrinkage."""

    def __init__(self, moments: Moments) -> None:
        self.other, self.response = moments.other, moments.response
        self.n_effective, by_lag = moments.n_effective, moments.by_lag.copy()
        self.spatial = by_lag[0] + _TOWARDS_DIAGONAL * np.diag(by_lag[0].diagonal() + 1e-9)
        by_lag[0] = self.spatial + _TOWARDS_WHITE * by_lag[0]
        self._shrinkage = by_lag[0] - moments.by_lag[0]
        both_ways = np.concatenate([by_lag[:0:-1].transpose(0, 2, 1), by_lag])
        points = np.arange(len(by_lag))
        blocks = both_ways[points - points[:, None] + len(by_lag) - 1]
        self.covariance = blocks.transpose(0, 2, 1, 3).reshape(self.response.size, -1)

    def discriminants(self, *responses: Floats) -> list[Floats]:
        """The weights for each, scaled to give outputs of variance 1."""
        stacked = np.array(responses)
        solved = np.linalg.solve(self.covariance, stacked.reshape(len(stacked), -1).T)
        scaled = []
        for weights, response in zip(solved.T.reshape(stacked.shape), responses, strict=True):
            variance = float((weights * (response - weights @ self._shrinkage)).sum())
            scaled.append(weights / math.sqrt(variance) if variance > 0 else weights)
        return scaled

    def fitted(self, variant: str, *weights: Floats) -> Fitted:
        stacked = np.array(weights)
        return Fitted(variant, stacked, -np.tensordot(stacked, self.other, 2))


def fit_toeplitz(examples: Examples) -> Iterator[Fitted]:
    statistics = _Statistics(Moments.of(examples))
    yield statistics.fitted("", *statistics.discriminants(statistics.response))


def fit_moments(moments: Moments) -> Fitted:
    """The default as far as it can go without the epochs themselves."""
    statistics = _Statistics(moments)
    return statistics.fitted("", *statistics.discriminants(_shrunk(moments.response, statistics)))


def fit_refined(examples: Examples) -> Iterator[Fitted]:
    """Four variants: a shrunk response or an ensemble, each with or without a latency shift."""
    statistics = _Statistics(Moments.of(examples))
    (first,) = statistics.discriminants(_shrunk(statistics.response, statistics))
    response = _realigned(examples, statistics.other, first)
    shrunk, plain = statistics.discriminants(_shrunk(response, statistics), response)
    for variant, weights in (("shrunk response", shrunk), ("ensemble", (shrunk + plain) / 2)):
        yield statistics.fitted(variant, weights)
        padded = np.pad(weights, ((1, 1), (0, 0)))
        yield statistics.fitted(f"{variant}, latency shift", padded[2:], weights, padded[:-2])


def _realigned(examples: Examples, other: Floats, weights: Floats) -> Floats:
    """The mean response, with each target moved by its likely latency: one step of EM."""
    reliability = examples.reliability[examples.is_target]
    padded = np.pad(examples.epochs[examples.is_target] - other, ((0, 0), (1, 1), (0, 0)), "edge")
    shifted = np.stack([padded[:, :-2], padded[:, 1:-1], padded[:, 2:]], axis=1)
    outputs = np.tensordot(shifted, weights, 2)
    log_ratios = np.average(outputs[:, 1], weights=reliability) * outputs * reliability[:, None]
    chances = np.exp(log_ratios - log_ratios.max(axis=1, keepdims=True)) * LATENCY_SHARES
    chances *= (reliability / reliability.sum() / chances.sum(axis=1))[:, None]
    return np.tensordot(chances, shifted, 2)


def _shrunk(response: Floats, statistics: _Statistics) -> Floats:
    """Its posterior mean, if responses are smooth, brief and have few scalp patterns."""
    n_points, n_channels = response.shape
    colouring = np.linalg.cholesky(statistics.spatial)
    white = np.linalg.solve(colouring, response.T).T
    patterns = white.T @ white * n_channels / ((white**2).sum() or 1.0)
    patterns = (1 - _ANY_PATTERN) * patterns + _ANY_PATTERN * np.eye(n_channels)
    lags = np.arange(n_points) - np.arange(n_points)[:, None]
    window = np.exp(-0.5 * (lags / _ENVELOPE_SMOOTHNESS) ** 2)
    envelope = np.sqrt(window @ (white**2).mean(axis=1) / window.sum(axis=1))
    temporal = np.outer(envelope, envelope) * np.exp(-0.5 * (lags / _RESPONSE_SMOOTHNESS) ** 2)
    prior = np.kron(temporal, colouring @ patterns @ colouring.T)
    doubt = statistics.covariance * (_RESPONSE_SHRINKAGE / statistics.n_effective)
    shrunk: Floats = prior @ np.linalg.solve(prior + doubt, response.ravel())
    return shrunk.reshape(response.shape)
