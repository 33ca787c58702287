"""The default decoder as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from speller_models.arrays import Floats, Integers
from speller_models.fitting.guard import fit_guard
from speller_models.fitting.toeplitz import DEVICE_POINTS
from speller_models.fitting.validation import LEAST_OF_A_CLASS, cross_validate, plain_likelihood
from speller_models.linear import CLIP_LIMIT
from speller_runtime.errors import InputError
from speller_tools.training.classifiers import CLASSIFIERS

_USUAL_COUNTS = 500  # about the median size of the device's filtered EEG
# An epoch counts for less only above this power, against the median. Coarse or drifting epochs vary
# that much by chance. Chosen by held-out AUC on the public training recordings and in simulation.
_ORDINARY_POWER = 1.2


class P300Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The speller's default classifier: LDA that tells target epochs from non-target ones.

    Its covariance moves from block-Toeplitz (Sosulski and Tangermann 2022) to the sample covariance
    as the epochs grow in number. It clips artefacts, gives noisy epochs less weight, shrinks the
    mean response towards a smooth one, and allows for latency jitter where that helps.

    `X` is `mne.Epochs` or `(n_epochs, n_channels, n_times)`: band-passed EEG of about 0.8 s from
    the flash, in any one unit and at any rate. Longer rows are smoothed down to 33 points. `y`
    has two classes, and the rarer is taken for the target.
    """

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to epochs in the order of recording, since stretches of them are held out."""
        self._channels = _channels_of(X)
        epochs = _epochs_in(X, self._channels)
        labels = np.ravel(y)
        classes, sizes = np.unique(labels, return_counts=True)
        if len(labels) != len(epochs) or len(classes) != 2 or sizes.min() < LEAST_OF_A_CLASS:
            raise InputError(
                f"y must label each of the {len(epochs)} epochs as one of two classes, with "
                f"at least {LEAST_OF_A_CLASS} of each. Its classes have {sizes[:9].tolist()}."
            )
        self.classes_ = classes
        self._shape = epochs.shape[1:]
        self._target = 0 if sizes[0] < sizes[1] else 1
        self._centre = np.median(epochs, axis=(0, 2))[:, None]
        if not (size := _size(epochs)):
            raise InputError("Every channel of X is flat. Check how the epochs were cut.")
        self._gain = _USUAL_COUNTS / size
        counts = self._counts(epochs)
        is_target = labels == classes[self._target]
        self._guard = fit_guard(counts, is_target)
        noise = self._noise(counts)
        one_trial = np.zeros(len(counts), np.int64)
        _, self._scorer, held_out = cross_validate(
            CLASSIFIERS["auto"].fit, self._guard.clipped(counts), is_target, one_trial, noise
        )
        self._likelihood = plain_likelihood(held_out, noise, is_target)
        return self

    def decision_function(self, X: Any) -> Floats:
        """Scores, `(n_epochs,)`: above 0 for `classes_[1]`, and near 0 for a very noisy epoch."""
        check_is_fitted(self)
        if (epochs := _epochs_in(X, self._channels)).shape[1:] != self._shape:
            raise InputError(
                f"X has epochs of shape {epochs.shape[1:]}, but the classifier was fitted to "
                f"{self._shape}. Give it the same channels and times."
            )
        # An artefact can be a thousand times the size of EEG, but no EEG is that much smaller.
        ratio = _size(epochs) * self._gain / _USUAL_COUNTS
        if ratio and not 0.003 < ratio < 1e4:
            raise InputError(
                f"X is {ratio:.1g} times its size in fitting. Give it in the same unit."
            )
        counts = self._counts(epochs)
        outputs = self._scorer.outputs(self._guard.clipped(counts))
        noise = self._noise(counts)
        scores = np.array([score.reported for score in map(self._likelihood.score, outputs, noise)])
        return scores if self._target == 1 else -scores

    def predict(self, X: Any) -> Any:
        """The class of each epoch, `(n_epochs,)`."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def _noise(self, counts: Integers) -> Floats:
        """Each epoch's noise level, `(n_epochs,)`: 1 if ordinary, and more for an artefact."""
        return np.maximum(self._guard.noise(counts) / _ORDINARY_POWER, 1.0)

    def _counts(self, epochs: Floats) -> Integers:
        """The epochs as the device's integers, `(n_epochs, n_points, n_channels)`."""
        n_times = epochs.shape[2]
        places, step = np.linspace(0, n_times - 1, min(n_times, DEVICE_POINTS), retstep=True)
        windows = np.maximum(0, 1 - np.abs(np.arange(n_times)[:, None] - places) / step)
        points = self._gain * (epochs - self._centre) @ (windows / windows.sum(axis=0))
        counts = np.rint(points.transpose(0, 2, 1).clip(-CLIP_LIMIT, CLIP_LIMIT))
        return np.ascontiguousarray(counts, np.int64)


def _size(epochs: Floats) -> float:
    """The median absolute deviation within epochs, leaving out what is flat."""
    deviations = np.abs(epochs - np.median(epochs, axis=2, keepdims=True))
    return float(np.median(deviations[deviations > 0])) if deviations.any() else 0.0


def _mne_parts(X: Any) -> list[Any]:
    """The `mne.Epochs` in `X`, which scikit-learn splits into a list; none for an array."""
    return [part for part in (X if isinstance(X, list) else [X]) if hasattr(part, "ch_names")]


def _channels_of(X: Any) -> list[str]:
    """The names of the good EEG channels; none for an array."""
    if not (parts := _mne_parts(X)):
        return []
    info = parts[0].info
    kinds = zip(info.ch_names, info.get_channel_types(), strict=True)
    return [name for name, kind in kinds if kind == "eeg" and name not in info["bads"]]


def _epochs_in(X: Any, channels: list[str]) -> Floats:
    """`X` as `(n_epochs, n_channels, n_times)`, with any named `channels` in their order."""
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
