"""The papers' linear classifiers. docs/developer/methods.md credits and compares them."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import BayesianRidge
from sklearn.svm import LinearSVC, NuSVC

from speller_models.arrays import Floats
from speller_models.fitting.examples import Examples, Fitted

_LETTERS_PER_BLOCK = 5
_P_ENTER = 0.10
_P_REMOVE = 0.15
_MOST_STEPWISE_FEATURES = 60


def fit_shrinkage_lda(examples: Examples) -> Iterator[Fitted]:
    """LDA with Ledoit-Wolf shrinkage of the covariance."""
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    yield Fitted.linear("", examples, lda.fit(examples.flat, examples.is_target).coef_)


def fit_bayesian_lda(examples: Examples) -> Iterator[Fitted]:
    """Hoffmann et al. 2008: regression on the labels, regularised by maximising the evidence."""
    regression = BayesianRidge().fit(examples.flat, examples.is_target.astype(float))
    yield Fitted.linear("", examples, regression.coef_)


def fit_svm(examples: Examples) -> Iterator[Fitted]:
    """A linear SVM for each C from 1e-6 to 1e3, for cross-validation to choose among."""
    for cost in 10.0 ** np.arange(-6, 4):
        yield Fitted.linear(f"C = {cost:g}", examples, svm_weights(examples, cost))


def fit_nu_svm(examples: Examples) -> Iterator[Fitted]:
    """Martens et al. 2009: a linear ν-SVM on balanced classes, for each of three ν."""
    balanced = examples.balanced()
    for nu in (0.4, 0.6, 0.8):
        svm = NuSVC(nu=nu, kernel="linear").fit(balanced.flat, balanced.is_target)
        yield Fitted.linear(f"ν = {nu}", examples, svm.coef_)


def fit_svm_ensemble(examples: Examples) -> Iterator[Fitted]:
    """Citi et al. 2010: the mean of linear SVMs, each fitted to a block of letters."""
    attended = np.unique(examples.trials[examples.is_target])
    n_blocks = max(1, round(len(attended) / _LETTERS_PER_BLOCK))
    blocks = [
        examples.only(np.isin(examples.trials, t)) for t in np.array_split(attended, n_blocks)
    ]
    for cost in 10.0 ** np.arange(-4, 0):
        members = [svm_weights(block, cost) for block in blocks if not block.is_target.all()]
        yield Fitted.linear(f"C = {cost:g}", examples, np.mean(members, axis=0))


def fit_stepwise_lda(examples: Examples) -> Iterator[Fitted]:
    """Krusienski et al. 2008: features enter and leave a regression by their F test."""
    table = np.column_stack([examples.flat, examples.is_target])
    products = np.cov(table.T)
    n_rows = len(table)
    least_variance = 1e-6 * products.diagonal()[:-1]
    selected = np.zeros(table.shape[1] - 1, np.bool_)
    for _ in range(4 * _MOST_STEPWISE_FEATURES):
        # After sweeping, each feature's effect on the residual can be read off the matrix.
        pivots = products.diagonal()[:-1]
        residual = products[-1, -1]
        usable = selected | (pivots > least_variance)
        effects = usable * products[:-1, -1] ** 2 / np.maximum(np.abs(pivots), 1e-300)
        degrees = n_rows - selected.sum() - 1 - ~selected
        unexplained = np.maximum(residual - effects * ~selected, 1e-300)
        p_values = stats.f.sf(effects * degrees / unexplained, 1, degrees)
        if selected.sum() > 1 and p_values[selected].max() > _P_REMOVE:
            feature = int(np.where(selected, p_values, -1).argmax())
        else:
            feature = int(np.where(selected, -1, effects).argmax())
            full = selected.sum() >= min(_MOST_STEPWISE_FEATURES, n_rows // 2, len(selected))
            if full or (selected.any() and p_values[feature] > _P_ENTER):
                break
        products = _swept(products, feature, -1 if selected[feature] else 1)
        selected[feature] ^= True
    yield Fitted.linear("", examples, products[:-1, -1] * selected)


def _swept(matrix: Floats, pivot: int, direction: int) -> Floats:
    """The sweep operator, which takes a feature into a regression or out of it."""
    column = matrix[pivot] / matrix[pivot, pivot]
    swept: Floats = matrix - np.outer(matrix[pivot], column)
    swept[pivot] = swept[:, pivot] = direction * column
    swept[pivot, pivot] = -1 / matrix[pivot, pivot]
    return swept


def svm_weights(examples: Examples, cost: float) -> Floats:
    """The weights, `(1, n_features)`, of a linear SVM with C = `cost` and weighted classes."""
    svm = LinearSVC(C=cost, class_weight="balanced", dual=False, tol=1e-3, max_iter=200)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a huge C may not converge, and will not be chosen
        weights: Floats = svm.fit(examples.flat, examples.is_target).coef_
    return weights
