import numpy as np
import pytest

from speller_models.likelihood import Likelihood, LinearEvidence, Score
from speller_runtime.decoding import pace
from speller_runtime.decoding.evidence import Evidence, uniform_prior

# A score is its own log ratio.
PLAIN = Likelihood(0.0, 1.0, 2.0, np.full(10, 2.0), LinearEvidence(np.ones(10), np.zeros(10)))


@pytest.mark.parametrize("seed", range(5))
def test_the_evidence_is_the_sum_over_every_moment_at_which_attention_may_begin(seed):
    rng, evidence = np.random.default_rng(seed), Evidence(PLAIN, uniform_prior(5), "likelihood")
    lit, values = rng.random((30, 5)) < 0.3, rng.normal(0, 2, 30)
    attending = [pace.attending_by(flash / 6) for flash in range(30)]
    for keys, value, chance in zip(lit, values, attending, strict=True):
        evidence.add(np.flatnonzero(keys), Score(value, 1, 0), False, chance)
    starts = np.diff([0, *attending, 1])
    terms = np.array([w * np.exp(values[n:] @ lit[n:]) for n, w in enumerate(starts)])
    assert evidence.log_ratios == pytest.approx(np.log(terms.sum(axis=0)))
    assert evidence.chance_late(2) == pytest.approx(1 - terms[0, 2] / terms[:, 2].sum())


def test_scores_that_tell_nothing_make_no_leader():
    evidence = Evidence(PLAIN, [0.5, 0.1, 0.4], "likelihood")
    for flash in range(20):
        evidence.add([flash % 2], Score(0, 1, 0), False, pace.attending_by(flash / 6))
    assert evidence.leader() is None


def test_the_pace_is_bounded_and_falls_when_scores_tell_nothing_of_it():
    assert pace.adjusted(pace.SLOWEST, 1.0) == pace.SLOWEST
    assert pace.adjusted(0.0, 0.0) == 0
    assert pace.adjusted(2.0, 1 - pace.attending_by(0)) < 2
