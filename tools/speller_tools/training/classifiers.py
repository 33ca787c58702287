"""The classifiers by name. scikit-learn is imported only for those that use it."""

import importlib
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Fit


class Classifier(NamedTuple):
    """How to fit one named classifier, and how to prepare its features."""

    function: str  # as module.name
    steps: tuple[str, ...] = ()  # its paper's preprocessing
    stride: int = 2  # it sees one point in this many
    averaged: bool = False  # it sees the mean of each `stride` points instead
    seconds: float = 0.8  # how much of the epoch it sees
    needs_scaling: bool = True  # each channel to unit variance

    @property
    def fit(self) -> Fit:
        module, _, name = self.function.rpartition(".")
        fit: Fit = getattr(importlib.import_module(module, __package__), name)
        return fit

    def sampling(self, times: Floats) -> Floats:
        """The matrix, `(n_features, n_points)`, that picks or averages an epoch's time points."""
        rows = np.eye(len(times))[times < self.seconds + 0.01]
        if not self.averaged:
            return rows[:: self.stride]
        return np.array(
            [part.mean(axis=0) for part in np.array_split(rows, len(rows) // self.stride)]
        )


_TOEPLITZ = "speller_models.fitting.toeplitz"
CLASSIFIERS = {
    "auto": Classifier(f"{_TOEPLITZ}.fit_refined", stride=1, needs_scaling=False),
    "toeplitz": Classifier(f"{_TOEPLITZ}.fit_toeplitz", stride=1, needs_scaling=False),
    "lda": Classifier(".paper_classifiers.fit_shrinkage_lda"),
    "lda-intervals": Classifier(".paper_classifiers.fit_shrinkage_lda", stride=3, averaged=True),
    "blda": Classifier(".paper_classifiers.fit_bayesian_lda", stride=1),
    "swlda": Classifier(".paper_classifiers.fit_stepwise_lda"),
    "svm": Classifier(".paper_classifiers.fit_svm", ("ica", "detrend")),
    "nu-svm": Classifier(".paper_classifiers.fit_nu_svm", ("car", "whiten"), seconds=0.6),
    "svm-ensemble": Classifier(".paper_classifiers.fit_svm_ensemble", ("outliers",)),
    "rbf-svm": Classifier(".nonlinear_classifiers.fit_gaussian_svm", ("ica", "detrend")),
    "network": Classifier(".nonlinear_classifiers.fit_network"),
}
