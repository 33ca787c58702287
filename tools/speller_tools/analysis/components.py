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


class TimeCourse(NamedTuple):
    """A component's mean and standard deviation over the epochs of one class."""

    mean: Floats  # (n_points,)
    spread: Floats


class Component(NamedTuple):
    """One independent component, and how well it separates targets from non-targets."""

    pattern: Floats  # (n_channels,): how it appears on the scalp, with 1 at its largest
    channel: str  # where that is
    target: TimeCourse
    nontarget: TimeCourse
    auc: float  # at its best time point, with either polarity
    seconds: float  # of that point
    weight: float  # its largest weight in a linear SVM, as a share of the largest of all


class Ranking(NamedTuple):
    """The components, best first, and whether ICA converged."""

    ranked: list[Component]
    converged: bool


def rank(data: Dataset, epochs: Floats) -> Ranking:
    """Run ICA on `epochs`, `(n_epochs, n_points, n_channels)`, and rank the components.

    The order is by the sum of the thesis's two criteria, AUC and SVM weight, each as a share of the
    best component's.
    """
    from speller_tools.training.paper_classifiers import svm_weights  # slow to import

    labels = data.is_target
    samples = epochs[:, ::4].reshape(-1, epochs.shape[2])
    unmixing, converged = fast_ica(samples)
    patterns = unmixing.T @ np.atleast_2d(np.cov(samples.T))
    peaks = np.abs(patterns).argmax(axis=1)
    sizes = patterns[np.arange(len(peaks)), peaks]
    sources = detrending(epochs.shape[1]) @ epochs @ (unmixing * np.sign(sizes))
    examples = Examples(sources, labels, data.trials, np.ones(len(labels)))
    weights = np.abs(svm_weights(examples, _COST)).reshape(sources.shape[1:]).max(axis=0)
    aucs = np.apply_along_axis(area_under_curve, 0, sources, labels)
    gains = np.abs(aucs - 0.5)
    shares = weights / weights.max()
    order = np.argsort(-(gains.max(axis=0) / gains.max() + shares)).tolist()
    ranked = [
        Component(
            patterns[each] / sizes[each],
            data.channels[peaks[each]],
            _time_course(sources[labels, :, each]),
            _time_course(sources[~labels, :, each]),
            0.5 + float(gains[:, each].max()),
            float(data.path.offsets[gains[:, each].argmax()] / data.path.rate),
            float(shares[each]),
        )
        for each in order
    ]
    return Ranking(ranked, converged)


def _time_course(values: Floats) -> TimeCourse:
    return TimeCourse(values.mean(axis=0), values.std(axis=0))
