from functools import reduce

import numpy as np
import pytest

from speller_models.fitting.examples import Examples
from speller_models.fitting.moments import Moments


def moments_of(epochs, is_target):
    return Moments.of(Examples(epochs, is_target, np.zeros(len(epochs), int), np.ones(len(epochs))))


@pytest.mark.parametrize("n_flashes", [2, 3, 30])
def test_trials_pool_to_the_moments_of_all_their_epochs_however_short_they_are(n_flashes):
    rng = np.random.default_rng(0)
    epochs = rng.normal(size=(60, 5, 3)).cumsum(axis=1) @ rng.normal(size=(3, 3))
    is_target = np.arange(60) % n_flashes == 0
    trials = map(moments_of, np.split(epochs, 60 // n_flashes), is_target.reshape(-1, n_flashes))
    pooled, whole = reduce(Moments.pooled, trials), moments_of(epochs, is_target)
    for name, value in vars(whole).items():
        assert getattr(pooled, name) == pytest.approx(value), name
