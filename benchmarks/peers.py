"""Other toolkits' classifiers, with the zero-phase filter that no live device can use."""

import numpy as np
from scipy import signal, special
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from toeplitzlda.classification import ToeplitzLDA

from tests.rigs.restarts import Start, starts_of

_EPOCH_SECONDS = 0.8
_CLIP_SIGMAS = 5
_THRESHOLD, _IDLE_PRIOR, _N_FOLDS = 0.95, 0.2, 5


class Peer:
    def __init__(self, make_classifier, epoch_rate):
        self._make, self._epoch_rate = make_classifier, epoch_rate

    def fit(self, recordings):
        epochs, labels, _ = self._attended(recordings)
        self._limit = _CLIP_SIGMAS * 1.4826 * np.median(np.abs(epochs), axis=(0, 1))
        self._weights = self._fit(self._features(epochs), labels)
        return self

    def calibrate(self, recordings):
        """Normal likelihoods, from scores held out by trial."""
        epochs, labels, trials = self._attended(recordings)
        features, scores = self._features(epochs), np.empty(len(labels))
        folds = np.unique(trials, return_inverse=True)[1] % _N_FOLDS
        for held in (folds == fold for fold in np.unique(folds)):
            scores[held] = features[held] @ self._fit(features[~held], labels[~held])
        self._means = np.array([scores[labels == label].mean() for label in (0, 1)])
        self._variance = (scores - self._means[labels]).var()
        return self

    def scores(self, recording):
        return self._features(self._epochs(recording)) @ self._weights

    def restarts(self, recording):
        """Stop on the posterior, with a share for not attending."""
        slope = np.diff(self._means)[0] / self._variance
        log_ratios = slope * (self.scores(recording) - self._means.mean())
        for trial, start in ((t, start) for t in recording.trials() for start in starts_of(t)):
            keys, selected, rows = trial.keys, None, trial.rows[start:]
            totals = np.log([(1 - _IDLE_PRIOR) / len(keys) for _ in keys] + [_IDLE_PRIOR])
            n_flashes = 0
            while selected is None and n_flashes < len(rows):
                row, n_flashes = rows[n_flashes], n_flashes + 1
                lit = [keys.index(key) for key in recording.flashes[row].symbols]
                totals[lit] += log_ratios[row]
                if (posterior := special.softmax(totals)[:-1]).max() > _THRESHOLD:
                    selected = keys[posterior.argmax()]
            yield Start(trial.target, selected, n_flashes)

    def _fit(self, features, labels):
        # toeplitzlda's own decision_function needs an older scikit-learn.
        (classifier := self._make()).fit(features, labels)
        by_class = classifier.coef_
        weights = by_class[0] if len(by_class) == 1 else by_class[1] - by_class[0]
        return weights / (features @ weights).std()

    def _features(self, epochs):
        return np.clip(epochs, -self._limit, self._limit).reshape(len(epochs), -1)

    def _epochs(self, recording):
        band = signal.butter(4, (0.5, 16), "bandpass", fs=recording.rate, output="sos")
        filtered = signal.sosfiltfilt(band, recording.microvolts, axis=0)
        offsets = np.rint(np.arange(0, _EPOCH_SECONDS, 1 / self._epoch_rate) * recording.rate)
        onsets = np.array([flash.sample for flash in recording.flashes])
        return filtered[onsets[:, None] + offsets.astype(int)]

    def _attended(self, recordings):
        flashes = [(n, flash) for n, each in enumerate(recordings) for flash in each.flashes]
        kept = np.array([flash.target != "idle" for _, flash in flashes])
        labels = np.array([int(flash.is_target) for _, flash in flashes])
        trials = np.array([n * 10_000 + flash.trial for n, flash in flashes])
        return np.concatenate(list(map(self._epochs, recordings)))[kept], labels[kept], trials[kept]


def shrinkage_lda():
    return Peer(lambda: LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"), 20)


def toeplitz_lda(n_channels):
    return Peer(lambda: ToeplitzLDA(n_channels=n_channels), 40)
