"""The default decoder as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from speller_models.arrays import Floats, Integers
from speller_models.fitting.guard import fit_guard
from speller_models.fitting.validation import LEAST_OF_A_CLASS, cross_validate, plain_likelihood
from speller_models.linear import CLIP_LIMIT
from speller_runtime.errors import InputError
from speller_tools.training.classifiers import CLASSIFIERS

_N_POINTS = 33  # as on the device, for which the classifier's constants were chosen
_USUAL_COUNTS = 500  # about the median size of the device's filtered EEG


class P300Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Block-Toeplitz LDA (Sosulski and Tangermann 2022), with the speller's refinements: clipping,
    less trust in noisy epochs, a shrunk response and a tolerance of latency.

    `X` is `mne.Epochs` or `(n_epochs, n_channels, n_times)`: band-passed EEG of about 0.8 s from
    the flash, in any one unit and at any rate. Longer rows are smoothed down to 33 points. `y`
    has two classes, and the rarer is taken for the target.
    """

    def fit(self, X: Any, y: Any) -> Self:
        self._channels = _channels_of(X)
        epochs, labels = _epochs_in(X, self._channels), np.ravel(y)
        classes, sizes = np.unique(labels, return_counts=True)
        if len(labels) != len(epochs) or len(classes) != 2 or sizes.min() < LEAST_OF_A_CLASS:
            raise InputError(
                f"y must label each of the {len(epochs)} epochs as one of two classes, with "
                f"at least {LEAST_OF_A_CLASS} of each. Its classes have {sizes[:9].tolist()}."
            )
        self.classes_, self._shape = classes, epochs.shape[1:]
        self._target = 0 if sizes[0] < sizes[1] else 1
        self._centre = np.median(epochs, axis=(0, 2))[:, None]
        if not (size := _size(epochs)):
            raise InputError("Every channel of X is flat. Check how the epochs were cut.")
        self._gain = _USUAL_COUNTS / size
        counts, is_target = self._counts(epochs), labels == classes[self._target]
        self._guard = guard = fit_guard(counts, is_target)
        noise, one_trial = guard.noise(counts), np.zeros(len(counts), np.int64)
        _, self._scorer, held_out = cross_validate(
            CLASSIFIERS["auto"].fit, guard.clipped(counts), is_target, one_trial, noise
        )
        self._likelihood = plain_likelihood(held_out, noise, is_target)
        return self

    def decision_function(self, X: Any) -> Floats:
        """`(n_epochs,)`: above 0 for `classes_[1]`, and near 0 for an epoch too noisy to tell."""
        check_is_fitted(self)
        if (epochs := _epochs_in(X, self._channels)).shape[1:] != self._shape:
            raise InputError(
                f"X has epochs of shape {epochs.shape[1:]}, but the classifier was fitted to "
                f"{self._shape}. Give it the same channels and times."
            )
        # An artefact can be a thousand times the size of EEG, but no EEG is that much smaller.
        if (ratio := _size(epochs) * self._gain / _USUAL_COUNTS) and not 0.003 < ratio < 1e4:
            raise InputError(
                f"X is {ratio:.1g} times its size in fitting. Give it in the same unit."
            )
        counts = self._counts(epochs)
        outputs = self._scorer.outputs(self._guard.clipped(counts))
        noise = self._guard.noise(counts)
        scores = np.array([score.reported for score in map(self._likelihood.score, outputs, noise)])
        return scores if self._target == 1 else -scores

    def predict(self, X: Any) -> Any:
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def _counts(self, epochs: Floats) -> Integers:
        """`(n_epochs, n_points, n_channels)`, as the device's integer code takes them."""
        n_times = epochs.shape[2]
        places, step = np.linspace(0, n_times - 1, min(n_times, _N_POINTS), retstep=True)
        windows = np.maximum(0, 1 - np.abs(np.arange(n_times)[:, None] - places) / step)
        points = self._gain * (epochs - self._centre) @ (windows / windows.sum(axis=0))
        counts = np.rint(points.transpose(0, 2, 1).clip(-CLIP_LIMIT, CLIP_LIMIT))
        return np.ascontiguousarray(counts, np.int64)


def _size(epochs: Floats) -> float:
    deviations = np.abs(epochs - np.median(epochs, axis=2, keepdims=True))
    return float(np.median(deviations[deviations > 0])) if deviations.any() else 0.0


def _mne_parts(X: Any) -> list[Any]:
    """Empty for an array. scikit-learn splits `mne.Epochs` into a list of them."""
    return [part for part in (X if isinstance(X, list) else [X]) if hasattr(part, "ch_names")]


def _channels_of(X: Any) -> list[str]:
    if not (parts := _mne_parts(X)):
        return []
    info = parts[0].info
    kinds = zip(info.ch_names, info.get_channel_types(), strict=True)
    return [name for name, kind in kinds if kind == "eeg" and name not in info["bads"]]


def _epochs_in(X: Any, channels: list[str]) -> Floats:
    """Where both sides have names for the channels, they are matched by name."""
    if parts := _mne_parts(X):
        if missing := [name for name in channels if name not in parts[0].ch_names]:
            raise InputError(f"X has no channel {', '.join(missing)}. Give it those of the fit.")
        X = np.concatenate([part.get_data(channels or "data") for part in parts])
    epochs = np.asarray(X, np.float64)
    if epochs.ndim != 3 or not epochs.size or epochs.shape[2] < 2:
        raise InputError(f"X must be (n_epochs, n_channels, n_times), not {epochs.shape}.")
    if not np.isfinite(epochs).all():
        raise InputError("X holds values that are not numbers. Drop those epochs.")
    return epochs
