import numpy as np
import pytest

from speller_models.decoding.posterior import Posterior, uniform_prior
from speller_runtime.spelling import pace


@pytest.mark.parametrize("seed", range(5))
def test_the_posterior_is_the_sum_over_every_moment_at_which_attention_may_begin(seed):
    rng, posterior = np.random.default_rng(seed), Posterior(uniform_prior(5), np.ones(1))
    lit, values = rng.random((30, 5)) < 0.3, rng.normal(0, 2, 30)
    attending = [pace.p_attending_by(flash / 6) for flash in range(30)]
    for keys, value, chance in zip(lit, values, attending, strict=True):
        posterior.add(np.flatnonzero(keys), np.full((keys.sum(), 1), value), False, chance)
    starts = np.diff([0, *attending, 1])
    terms = np.array([w * np.exp(values[n:] @ lit[n:]) for n, w in enumerate(starts)])
    assert posterior.log_ratios == pytest.approx(np.log(terms.sum(axis=0)))
    assert posterior.p_began_late(2) == pytest.approx(1 - terms[0, 2] / terms[:, 2].sum())


def test_scores_that_tell_nothing_make_no_leader():
    posterior = Posterior([0.5, 0.1, 0.4], np.ones(1))
    for flash in range(20):
        posterior.add([flash % 2], np.zeros((1, 1)), False, pace.p_attending_by(flash / 6))
    assert posterior.leader() is None


def test_the_pace_is_bounded_and_falls_when_scores_tell_nothing_of_it():
    assert pace.adjusted(pace.SLOWEST, 1.0) == pace.SLOWEST
    assert pace.adjusted(0.0, 0.0) == 0
    assert pace.adjusted(2.0, 1 - pace.p_attending_by(0)) < 2
