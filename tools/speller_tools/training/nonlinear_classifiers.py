"""The classifiers that run on the device as ONNX graphs."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples, Fitted
from speller_models.fitting.guard import whitening
from speller_tools.training.graphs import Builder, build_graph

_WIDTHS = (0.25, 1.0)  # γ, times the number of features
# On EEG, the least C leaves every dual coefficient at its bound and the greatest leaves none, so
# values beyond these would give the same ranking.
_COSTS = (0.1, 1.0, 10.0, 100.0)
_N_COMPONENTS = 4
_N_HIDDEN = 16


def fit_gaussian_svm(examples: Examples) -> Iterator[Fitted]:
    """Bießmann 2006: balanced classes, and a search over the kernel's width and C."""
    balanced = examples.balanced()
    n_features = examples.flat.shape[1]
    identity = np.eye(n_features).reshape(n_features, *examples.epochs.shape[1:])
    distances = euclidean_distances(balanced.flat, squared=True)
    for width in _WIDTHS:
        kernel = np.exp(-width / n_features * distances)
        for cost in _COSTS:
            svm = SVC(C=cost, kernel="precomputed").fit(kernel, balanced.is_target)
            # The SVM's own offset is arbitrary at a small C, and folds must share a zero.
            offset = -float((kernel[:, svm.support_] @ svm.dual_coef_[0]).mean())
            vectors = balanced.flat[svm.support_]
            head = partial(_kernel_head, vectors, width / n_features, svm.dual_coef_.T, offset)
            variant = f"γ = {width:g}/n, C = {cost:g}"
            yield Fitted(variant, identity, np.zeros(n_features), partial(build_graph, head=head))


def fit_network(examples: Examples) -> Iterator[Fitted]:
    """xDAWN spatial filters, followed by a network with one hidden layer."""
    epochs = examples.epochs
    labels = examples.is_target
    white = whitening(np.atleast_2d(np.cov(epochs.reshape(-1, epochs.shape[2]).T)))
    response = (epochs[labels].mean(axis=0) - epochs[~labels].mean(axis=0)) @ white
    filters = white @ np.linalg.svd(response, full_matrices=False)[2][:_N_COMPONENTS].T
    features = (epochs @ filters).reshape(len(epochs), -1)
    network = MLPClassifier(
        (_N_HIDDEN,), "tanh", solver="lbfgs", alpha=30, max_iter=80, random_state=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # stopping early is part of the regularisation
        network.fit(features, labels)
    first = network.coefs_[0].T.reshape(_N_HIDDEN, epochs.shape[1], -1) @ filters.T
    as_graph = partial(build_graph, head=partial(_output_layer, network.coefs_[1]))
    yield Fitted("", first, network.intercepts_[0], as_graph)


def _kernel_head(
    vectors: Floats, gamma: float, weights: Floats, offset: float, node: Builder, features: str
) -> str:
    """Add the nodes for an SVM's decision function with a Gaussian kernel."""
    squared_norms = node("MatMul", node("Mul", features, features), np.ones((vectors.shape[1], 1)))
    cross = node("Add", node("MatMul", features, -2 * vectors.T), (vectors**2).sum(axis=1))
    kernel = node("Exp", node("Mul", node("Add", cross, squared_norms), -gamma))
    return node("Add", node("MatMul", kernel, weights), offset)


def _output_layer(weights: Floats, node: Builder, hidden: str) -> str:
    return node("MatMul", node("Tanh", hidden), weights)
