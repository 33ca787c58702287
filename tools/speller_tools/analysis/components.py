"""Bießmann 2006: the independent components, ranked by how well they tell targets from the rest."""

from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples
from speller_models.fitting.validation import area_under_curve
from speller_runtime.training.dataset import Dataset
from speller_tools.training.ica import fast_ica
from speller_tools.training.preprocessing import detrending

_COST = 1e-3  # a soft margin, whose weights follow the response rather than the noise


class Course(NamedTuple):
    mean: Floats  # (n_points,)
    spread: Floats


class Component(NamedTuple):
    pattern: Floats  # (n_channels,): how it appears on the scalp, with 1 at its largest
    channel: str  # where that is
    target: Course
    nontarget: Course
    auc: float  # of its best point, whichever way up
    seconds: float  # of that point
    weight: float  # its largest in a linear SVM, as a share of the largest of all


class Ranking(NamedTuple):
    ranked: list[Component]
    converged: bool


def rank(data: Dataset, epochs: Floats) -> Ranking:
    """By the sum of the thesis's two criteria, each as a share of the best component's."""
    from speller_tools.training.paper_classifiers import svm_weights  # slow to import

    labels, samples = data.is_target, epochs[:, ::4].reshape(-1, epochs.shape[2])
    unmixing, converged = fast_ica(samples)
    patterns = unmixing.T @ np.atleast_2d(np.cov(samples.T))
    peaks = np.abs(patterns).argmax(axis=1)
    sizes = patterns[np.arange(len(peaks)), peaks]
    sources = detrending(epochs.shape[1]) @ epochs @ (unmixing * np.sign(sizes))
    examples = Examples(sources, labels, data.trials, np.ones(len(labels)))
    weights = np.abs(svm_weights(examples, _COST)).reshape(sources.shape[1:]).max(axis=0)
    aucs = np.apply_along_axis(area_under_curve, 0, sources, labels)
    gains, shares = np.abs(aucs - 0.5), weights / weights.max()
    order = np.argsort(-(gains.max(axis=0) / gains.max() + shares)).tolist()
    ranked = [
        Component(
            patterns[each] / sizes[each],
            data.channels[peaks[each]],
            _course(sources[labels, :, each]),
            _course(sources[~labels, :, each]),
            0.5 + float(gains[:, each].max()),
            float(data.path.offsets[gains[:, each].argmax()] / data.path.rate),
            float(shares[each]),
        )
        for each in order
    ]
    return Ranking(ranked, converged)


def _course(values: Floats) -> Course:
    return Course(values.mean(axis=0), values.std(axis=0))
