import numpy as np
import pytest

from speller_models.fitting.examples import Examples
from speller_models.fitting.moments import Moments
from speller_models.fitting.toeplitz import fit_refined
from speller_models.fitting.validation import cross_validate, is_usable
from tests.rigs.other_conditions import as_letters, ending


def noise(rng, n_flashes, shape=(6, 2)):
    is_target = rng.permuted(np.tile(np.arange(12) < 2, (n_flashes // 12, 1)), axis=1).ravel()
    return rng.normal(0, 1000, (n_flashes, *shape)).astype(np.int64), is_target


@pytest.mark.long
def test_noise_does_not_pass_for_a_response():
    rng, trials, n_passed = np.random.default_rng(0), np.arange(360) // 120, 0
    for _ in range(600):
        counts, is_target = noise(rng, 360)
        outputs = cross_validate(fit_refined, counts, is_target, trials, np.ones(360))[2]
        n_passed += is_usable(outputs, is_target)
    assert n_passed == 0


def test_however_often_noise_is_looked_at_it_is_never_enough():
    rng = np.random.default_rng(0)
    endings = [ending(as_letters(*noise(rng, 1800))) for _ in range(20)]
    assert {outlook for _, outlook in endings} == {"no response"}
    assert np.median([n_letters for n_letters, _ in endings]) == 5


def test_pooled_moments_are_those_of_all_the_epochs():
    counts, is_target = noise(np.random.default_rng(0), 1200)
    examples = Examples(
        counts + 500.0 * is_target[:, None, None], is_target, is_target, np.ones(1200)
    )
    early = np.arange(1200) < 240
    pooled, whole = (
        Moments.of(examples.only(early)).pooled(Moments.of(examples.only(~early))),
        Moments.of(examples),
    )
    np.testing.assert_allclose(pooled.response, whole.response)
    np.testing.assert_allclose(pooled.by_lag, whole.by_lag, atol=1e4)
