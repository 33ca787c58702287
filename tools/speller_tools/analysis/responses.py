"""Event-related potentials, and how they depend on the interval between targets."""

import math
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_models.fitting.guard import whitening
from speller_models.likelihood import LONGEST_HISTORY
from speller_runtime.recordings.recording import Recording
from speller_runtime.training.dataset import Dataset
from speller_runtime.training.fitting import Trained
from speller_runtime.training.histories import histories

_RECOVERED_HISTORY = 4  # flashes between two targets, from which the second counts as undisturbed
_FEWEST = 6  # flashes in a group, for its figures to be reported
_CLEAR_FLASHES = 3  # on either side of a non-target that is plotted
_FEWEST_CLEAR = 30
_ROUNDS = 10
_TEMPLATE_SECONDS = 1.3  # the filter makes a response outlast its epoch


class Responses(NamedTuple):
    """The mean responses to targets and non-targets, and the signed r² between them."""

    times: Floats  # (n_points,), seconds after the flash
    target: Floats  # (n_points, n_channels), microvolts
    nontarget: Floats
    signed_r2: Floats
    clear_flashes: int  # the non-targets have no target within this many flashes
    n_nontargets: int


class IntervalResponse(NamedTuple):
    """The response to targets that came a given time after the previous target."""

    seconds: float  # since the last target; for the last entry, at least this
    n_targets: int
    response: Floats  # (n_points,), less the non-targets'
    alpha: float  # its amplitude, relative to that after the longest interval
    snr_db: float | None  # None for the longest interval, whose α is 1 by definition


class DetectionRate(NamedTuple):
    """The share of each class that is classified correctly, at one time since the last target.

    A share is None where there are too few flashes to tell.
    """

    seconds: float  # since the last target
    or_more: bool
    n_targets: int
    targets_right: float | None
    n_nontargets: int
    nontargets_right: float | None


def microvolts_of(trained: Trained) -> Floats:
    """The epochs in microvolts, clipped at four robust standard deviations of each channel."""
    counts = trained.data.counts
    limits = np.rint(4 * 1.4826 * np.median(np.abs(counts[:2000]), axis=(0, 1)))
    return np.asarray(np.clip(counts, -limits, limits) / COUNTS_PER_MICROVOLT)


def mean_responses(data: Dataset, epochs: Floats) -> Responses:
    """Average the epochs, `(n_epochs, n_points, n_channels)`, by class.

    As in Acqualagna et al. 2010, non-targets near a target are left out, since they carry its
    response.
    """
    clear_flashes, kept = _away_from_targets(data)
    epochs = epochs[kept]
    labels = data.is_target[kept]
    target = epochs[labels].mean(axis=0)
    other = epochs[~labels].mean(axis=0)
    r = (target - other) / (epochs.std(axis=0) + 1e-12) * labels.std()
    times = data.path.offsets / data.path.rate
    n_others = int((~labels).sum())
    return Responses(times, target, other, np.sign(r) * r**2, clear_flashes, n_others)


def _away_from_targets(data: Dataset) -> tuple[int, Flags]:
    """The distance from targets that non-targets must exceed, and a mask of the epochs kept.

    A dense code leaves few flashes far from a target, and then the distance is reduced.
    """
    found = [_flashes_to_a_target(recording) for recording in data.recordings]
    distances = np.array([found[index][row] for index, row in data.origins.tolist()])
    for reach in range(_CLEAR_FLASHES, 0, -1):
        if (distances > reach).sum() >= max(_FEWEST_CLEAR, data.is_target.sum() / 2):
            return reach, data.is_target | (distances > reach)
    return 0, np.ones_like(data.is_target)


def _flashes_to_a_target(recording: Recording) -> Integers:
    """Each flash's distance to the nearest target of its trial, before or after, in flashes.

    A target counts even if its signal was bad.
    """
    distances = np.zeros(len(recording.flashes), np.int64)
    for trial in recording.trials():
        lit = np.array([bool(recording.flashes[row].is_target) for row in trial.rows])
        between = np.minimum(histories(lit), histories(lit[::-1])[::-1])
        distances[list(trial.rows)] = np.where(lit, 0, between + 1)
    return distances


def detection_by_interval(data: Dataset, scores: Floats) -> list[DetectionRate]:
    """Martens et al. 2009: each class's accuracy, at a threshold midway between their means."""
    labels = data.is_target
    right = (scores > (scores[labels].mean() + scores[~labels].mean()) / 2) == labels

    def share(chosen: Flags) -> tuple[int, float | None]:
        return int(chosen.sum()), float(right[chosen].mean()) if chosen.sum() >= _FEWEST else None

    return [
        DetectionRate(
            (history + 1) * data.soa,
            history == LONGEST_HISTORY,
            *share(labels & (data.histories == history)),
            *share(~labels & (data.histories == history)),
        )
        for history in np.unique(data.histories).tolist()
    ]


def by_interval(data: Dataset, epochs: Floats) -> list[IntervalResponse]:
    """The response by the time since the last target. Empty if there are too few flashes.

    Martens et al. 2009: responses overlap, and each is one template times α of its interval.
    """
    labels = data.is_target
    n_classes = _RECOVERED_HISTORY + 1
    # Targets by their interval, and then non-targets by theirs.
    groups = np.minimum(data.histories, _RECOVERED_HISTORY) + n_classes * ~labels
    members = groups == np.arange(2 * n_classes)[:, None]
    counts = members.sum(axis=1)
    if min(counts[_RECOVERED_HISTORY], counts[-1]) < _FEWEST:
        return []
    averaging = members / np.maximum(counts, 1)[:, None]
    means = averaging @ (epochs @ _strongest_component(epochs, labels))
    alphas, errors = _fit_overlap(means, _overlaps(data, averaging, members[:n_classes]), counts)
    results = []
    for group in np.flatnonzero(counts[:n_classes] >= _FEWEST).tolist():
        response = means[group] - means[-1]
        error = errors[group]
        snr = 10 * math.log10((response @ response + 1e-30) / (error @ error + 1e-30))
        seconds = (group + 1) * data.soa
        n_targets = int(counts[group])
        snr_db = snr if group < _RECOVERED_HISTORY else None
        results.append(IntervalResponse(seconds, n_targets, response, alphas[group], snr_db))
    return results


def _overlaps(data: Dataset, averaging: Floats, targets: Flags) -> Floats:
    """`[g, c] @ template` is what the targets of class c add to the mean epoch of group g."""
    times = data.path.offsets / data.path.rate
    onsets = np.array([flash.sample for flash in data.flashes]) / data.path.rate
    points = np.arange(0, _TEMPLATE_SECONDS, times[-1] / (len(times) - 1))
    reach = math.ceil(points[-1] / max(data.soa, 0.02))
    overlaps = np.zeros((len(averaging), len(targets), len(times), len(points)))
    for back in range(-reach, reach + 1):
        in_step = np.abs(onsets - np.roll(onsets, back) - back * data.soa) <= data.soa / 2
        shares = averaging @ (np.roll(targets, back, axis=1) * in_step).T
        shifted = (
            np.interp(times + back * data.soa, points, unit, 0, 0) for unit in np.eye(len(points))
        )
        overlaps += np.multiply.outer(shares, np.column_stack(list(shifted)))
    return overlaps


def _fit_overlap(means: Floats, overlaps: Floats, counts: Integers) -> tuple[Floats, Floats]:
    """Least squares for the template and for α in turn. Returns α, and each group's error."""
    shares = counts / counts.sum()
    weights = np.sqrt(counts)[:, None]
    # What every flash evokes is the same in all groups, so centring removes it.
    means = means - shares @ means
    overlaps = overlaps - np.tensordot(shares, overlaps, 1)
    wanted = (weights * means).ravel()
    alphas = np.ones(overlaps.shape[1])
    for _ in range(_ROUNDS):
        by_point = np.einsum("gcpq,c->gpq", overlaps, alphas) * weights[..., None]
        template = np.linalg.lstsq(by_point.reshape(len(wanted), -1), wanted, rcond=None)[0]
        by_class = (overlaps @ template).transpose(0, 2, 1)
        design = (by_class * weights[..., None]).reshape(len(wanted), -1)
        alphas = np.linalg.lstsq(design, wanted, rcond=None)[0]
    return np.maximum(0, alphas / (alphas[-1] or 1)), means - by_class @ alphas


def _strongest_component(epochs: Floats, labels: Flags) -> Floats:
    """The spatial filter with the best ratio of the target response to the background.

    It is scaled to read as microvolts at the electrode where the component is largest.
    """
    covariance = np.atleast_2d(np.cov(epochs[:, ::4].reshape(-1, epochs.shape[2]).T))
    white = whitening(covariance + 0.01 * np.diag(covariance.diagonal()))
    response = epochs[labels].mean(axis=0) - epochs[~labels].mean(axis=0)
    weights = white @ np.linalg.svd(response @ white, full_matrices=False)[2][0]
    pattern = covariance @ weights / (weights @ covariance @ weights)
    scaled: Floats = weights * pattern[np.abs(pattern).argmax()]
    return scaled
