"""Block-Toeplitz LDA (Sosulski and Tangermann 2022), and the default's refinements of it.

A response or a set of weights is `(n_points, n_channels)`. A covariance is
`(n_features, n_features)`, over epochs flattened point by point.

The constants were chosen by held-out AUC and d′ on the public training recordings alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples, Fitted
from speller_models.fitting.moments import Moments
from speller_models.linear import LATENCY_SHARES

DEVICE_POINTS = 33  # in an epoch of 0.8 s, so 25 ms apart

# Shrinkage of the block-Toeplitz covariance.
_TOWARDS_DIAGONAL = 0.01  # share of each channel's variance added; keeps near copies invertible
_TOWARDS_WHITE = 0.3  # share of the spatial covariance added, as noise that is white in time
_REFINED_TOWARDS_WHITE = 0.5  # the same before it fades; less costs AUC where the response is weak
# Epochs for each feature at which the sample covariance counts as much as the block-Toeplitz one.
# Real EEG does about as well from 8 to 20; simulated stimulus-locked noise does better with fewer.
_EPOCHS_PER_FEATURE = 10.0
_TEMPORAL_RIDGE = 0.01  # keeps a temporal covariance invertible; 0.1 does as well
_ANY_PATTERN = 0.15  # the prior's share for scalp patterns that were not seen


class _Prior(NamedTuple):
    """The settings of the Gaussian prior on the response."""

    shrinkage: float  # multiplies the sampling covariance of the mean response
    smoothness: float  # points: the standard deviation of the kernel that correlates them
    envelope_smoothness: float  # points: the same for the window that averages their power

    def at_spacing(self, scale: float) -> "_Prior":
        """The same durations, in an epoch with `scale` points for each of the device's."""
        return _Prior(self.shrinkage, self.smoothness * scale, self.envelope_smoothness * scale)


# Each was chosen with the covariance that its fit uses, on the device's epochs.
_MOMENTS_PRIOR = _Prior(shrinkage=1.5, smoothness=1.2, envelope_smoothness=3.0)
_REFINED_PRIOR = _Prior(shrinkage=2.0, smoothness=0.9, envelope_smoothness=3.0)


@dataclass(frozen=True, eq=False)
class _Statistics:
    """What LDA needs: the class means, and a regularised covariance of the noise."""

    moments: Moments
    covariance: Floats
    added: Floats  # (n_channels, n_channels): what shrinkage added to each diagonal block

    def discriminants(self, *responses: Floats) -> list[Floats]:
        """The LDA weights for each response, scaled to give outputs of variance 1."""
        stacked = np.array(responses)
        solved = np.linalg.solve(self.covariance, stacked.reshape(len(stacked), -1).T)
        scaled = []
        for weights, response in zip(solved.T.reshape(stacked.shape), responses, strict=True):
            variance = float((weights * (response - weights @ self.added)).sum())
            scaled.append(weights / math.sqrt(variance) if variance > 0 else weights)
        return scaled

    def fitted(self, variant: str, *weights: Floats) -> Fitted:
        """The weights, each with the bias that gives non-targets a mean output of 0."""
        stacked = np.array(weights)
        return Fitted(variant, stacked, -np.tensordot(stacked, self.moments.other, 2))


def fit_toeplitz(examples: Examples) -> Iterator[Fitted]:
    """Block-Toeplitz LDA on the plain difference of the class means."""
    moments = Moments.of(examples)
    statistics = _toeplitz_statistics(moments)
    yield statistics.fitted("", *statistics.discriminants(moments.response))


def fit_moments(moments: Moments) -> Fitted:
    """Block-Toeplitz LDA with a shrunk response, for when the epochs themselves are not kept."""
    statistics = _toeplitz_statistics(moments)
    response = _shrunk(moments.response, statistics, _MOMENTS_PRIOR)
    return statistics.fitted("", *statistics.discriminants(response))


def fit_refined(examples: Examples) -> Iterator[Fitted]:
    """The default classifier, for epochs of about 0.8 s with any number of points.

    Its four variants are LDA on the shrunk response, and the ensemble of that and LDA on the plain
    response, each with and without a latency shift of 25 ms either way.
    """
    n_points = examples.epochs.shape[1]
    scale = max(n_points - 1, 1) / (DEVICE_POINTS - 1)  # points in 25 ms
    # White noise of one spectral density has a variance in proportion to the sampling rate.
    statistics = _blended_statistics(examples, _REFINED_TOWARDS_WHITE * scale)
    response = statistics.moments.response
    prior = _REFINED_PRIOR.at_spacing(scale)
    shrunk, plain = statistics.discriminants(_shrunk(response, statistics, prior), response)
    yield statistics.fitted("shrunk response", shrunk)
    yield statistics.fitted("ensemble", (shrunk + plain) / 2)

    # Alignment biases the mean where the latency does not vary, so only these variants use it.
    delays = np.array([_delay(n_points, points) for points in (scale, 0, -scale)])
    aligned = _aligned(examples, statistics.moments.other, shrunk, delays)
    shrunk, plain = statistics.discriminants(_shrunk(aligned, statistics, prior), aligned)
    for variant, weights in (("shrunk response", shrunk), ("ensemble", (shrunk + plain) / 2)):
        early_timely_late = delays.transpose(0, 2, 1) @ weights
        yield statistics.fitted(f"{variant}, latency shift", *early_timely_late)


def _toeplitz_statistics(moments: Moments) -> _Statistics:
    """The block-Toeplitz covariance with its shrinkage, which takes the noise to be stationary."""
    by_lag = moments.by_lag.copy()
    by_lag[0] = _spatial_covariance(moments) + _TOWARDS_WHITE * by_lag[0]
    return _Statistics(moments, _block_toeplitz(by_lag), by_lag[0] - moments.by_lag[0])


def _blended_statistics(examples: Examples, towards_white: float) -> _Statistics:
    """The sample covariance, shrunk towards the block-Toeplitz one by less as the epochs grow.

    It is the posterior mean under an inverse-Wishart prior. So the assumption of stationary noise
    and the fixed shrinkage both fade, and with enough epochs this is plain LDA.
    """
    moments, sample = Moments.with_covariance(examples)
    spatial = _spatial_covariance(moments)
    target = _match_temporal_covariance(_block_toeplitz(moments.by_lag), sample, spatial)
    added = spatial - moments.by_lag[0] + towards_white * moments.by_lag[0]
    target += np.kron(np.eye(len(moments.by_lag)), added)
    prior_epochs = _EPOCHS_PER_FEATURE * len(sample)
    share = prior_epochs / (prior_epochs + len(examples.epochs))
    return _Statistics(moments, share * target + (1 - share) * sample, share * added)


def _spatial_covariance(moments: Moments) -> Floats:
    """`(n_channels, n_channels)`: the covariance at lag 0, made safe to invert."""
    at_once = moments.by_lag[0]
    return np.asarray(at_once + _TOWARDS_DIAGONAL * np.diag(at_once.diagonal() + 1e-9))


def _block_toeplitz(by_lag: Floats) -> Floats:
    """The covariance whose blocks at each lag are those of `(n_points, n_channels, n_channels)`."""
    n_points, n_channels, _ = by_lag.shape
    both_ways = np.concatenate([by_lag[:0:-1].transpose(0, 2, 1), by_lag])
    points = np.arange(n_points)
    blocks = both_ways[points - points[:, None] + n_points - 1]
    return np.asarray(blocks.transpose(0, 2, 1, 3).reshape(n_points * n_channels, -1))


def _match_temporal_covariance(toeplitz: Floats, sample: Floats, spatial: Floats) -> Floats:
    """`toeplitz`, transformed in time so that its temporal covariance is that of `sample`.

    The temporal covariance is `(n_points, n_points)`, averaged over the whitened channels, so few
    epochs estimate it well. Matching it undoes the taper, and follows a baseline correction.
    """
    n_channels = len(spatial)
    n_points = len(sample) // n_channels
    precision = np.linalg.inv(spatial) / n_channels

    def temporal_root(covariance: Floats) -> Floats:
        blocks = covariance.reshape((n_points, n_channels) * 2)
        variances, directions = np.linalg.eigh(np.einsum("icjd,cd->ij", blocks, precision))
        return np.asarray(directions * np.sqrt(variances + _TEMPORAL_RIDGE) @ directions.T)

    transform = temporal_root(sample) @ np.linalg.inv(temporal_root(toeplitz))
    rows_done = transform @ toeplitz.reshape(n_points, -1)
    both_done: Floats = transform @ rows_done.reshape(-1, n_points, n_channels)
    return both_done.reshape(sample.shape)


def _delay(n_points: int, points: float) -> Floats:
    """`(n_points, n_points)`: a matrix that delays an epoch, by sinc interpolation.

    The point at the edge stands in for what lies outside, so a constant offset stays constant.
    """
    matrix = np.sinc(np.arange(n_points)[:, None] - points - np.arange(n_points))
    edge = 0 if points > 0 else -1
    matrix[:, edge] += 1 - matrix.sum(axis=1)
    return matrix


def _aligned(examples: Examples, other: Floats, weights: Floats, delays: Floats) -> Floats:
    """The mean response, with each target moved by its likely latency: one step of EM.

    `delays` is `(3, n_points, n_points)`, for a response that is early, on time and late.
    """
    reliability = examples.reliability[examples.is_target]
    responses = examples.epochs[examples.is_target] - other
    outputs = np.tensordot(responses, delays.transpose(0, 2, 1) @ weights, ((1, 2), (1, 2)))
    separation = np.average(outputs[:, 1], weights=reliability)
    log_ratios = separation * outputs * reliability[:, None]
    posterior = np.exp(log_ratios - log_ratios.max(axis=1, keepdims=True)) * LATENCY_SHARES
    posterior /= posterior.sum(axis=1, keepdims=True)
    by_latency = np.tensordot(posterior.T * reliability / reliability.sum(), responses, 1)
    return np.asarray((delays @ by_latency).sum(axis=0))


def _shrunk(response: Floats, statistics: _Statistics, prior: _Prior) -> Floats:
    """The response's posterior mean, if responses are smooth, brief and have few scalp patterns.

    The prior's covariance is the Kronecker product of a temporal and a spatial one, both estimated
    from the response itself (empirical Bayes).
    """
    n_points, n_channels = response.shape
    colouring = np.linalg.cholesky(_spatial_covariance(statistics.moments))
    white = np.linalg.solve(colouring, response.T).T
    patterns = white.T @ white * n_channels / ((white**2).sum() or 1.0)
    patterns = (1 - _ANY_PATTERN) * patterns + _ANY_PATTERN * np.eye(n_channels)
    lags = np.arange(n_points) - np.arange(n_points)[:, None]
    window = np.exp(-0.5 * (lags / prior.envelope_smoothness) ** 2)
    envelope = np.sqrt(window @ (white**2).mean(axis=1) / window.sum(axis=1))
    temporal = np.outer(envelope, envelope) * np.exp(-0.5 * (lags / prior.smoothness) ** 2)
    of_prior = np.kron(temporal, colouring @ patterns @ colouring.T)
    of_sampling = statistics.covariance * (prior.shrinkage / statistics.moments.n_effective)
    shrunk: Floats = of_prior @ np.linalg.solve(of_prior + of_sampling, response.ravel())
    return shrunk.reshape(response.shape)
