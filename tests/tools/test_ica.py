from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.decomposition import FastICA

from speller_tools.analysis.components import rank
from speller_tools.training.ica import fast_ica


def test_it_reaches_fasticas_fixed_point_though_most_sources_are_gaussian():
    rng = np.random.default_rng(0)
    planted = np.c_[rng.laplace(size=3000), rng.uniform(size=3000), rng.normal(size=(3000, 8))]
    samples = planted @ rng.normal(size=(10, 10))
    matrix, converged = fast_ica(samples)
    found = (samples - samples.mean(axis=0)) @ matrix
    assert converged
    assert np.abs(np.corrcoef(planted[:, :2].T, found.T)[:2, 2:]).max(axis=1).min() > 0.98
    assert FastICA(whiten=False, w_init=np.eye(10)).fit(found).n_iter_ == 1


def test_the_component_with_the_response_ranks_first_however_small_it_is():
    rng, is_target = np.random.default_rng(0), np.arange(600) % 6 == 0
    sources = rng.laplace(size=(600, 12, 3))
    sources[is_target, 7, 2] += 3
    sources[is_target, 4, 0] -= 1.2
    mixing = np.array([[3, 1, 0], [1, -4, 2], [0.1, 0.3, 1]])
    path = SimpleNamespace(offsets=np.arange(12), rate=20)
    data = SimpleNamespace(
        is_target=is_target, trials=np.arange(600), channels=("Fz", "Cz", "Pz"), path=path
    )
    best, second, last = rank(data, sources @ mixing).ranked
    assert [(c.channel, c.seconds) for c in (best, second)] == [("Pz", 0.35), ("Fz", 0.2)]
    assert (best.weight, best.auc > 0.85, second.auc > 0.65, last.auc < 0.6) == (1, *[True] * 3)
    assert second.pattern == pytest.approx([1, 1 / 3, 0], abs=0.15)
    assert best.target.mean[7] > 1.5 > -0.5 > second.target.mean[4]
