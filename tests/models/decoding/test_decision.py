import json
from dataclasses import replace

import numpy as np
import pytest

from speller_models.decoding import tuning
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import Posterior, uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Likelihood, LinearEvidence, Score
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.spelling import confirmation
from speller_runtime.spelling.trial import Trial

LIKELIHOOD = Likelihood(0.0, 1.0, 2.0, np.full(10, 2.0))
# With this one, a score is its own log ratio.
PLAIN = Likelihood(0.0, 1.0, 2.0, np.full(10, 2.0), LinearEvidence(np.ones(10), np.zeros(10)))
ON_ONE = Stopping(corroborated=False)  # so that the threshold can be tested by itself


@pytest.fixture
def no_offset(monkeypatch):
    """For tests that flash one key only. With no others, its scores could be an offset of all."""
    monkeypatch.setattr(tuning, "P_OFFSET", 1e-100)
    monkeypatch.setattr(tuning, "CONFIRMING_P_OFFSET", 1e-100)


def started(likelihood, prior, stopping, purpose="choosing"):
    return Decoder(likelihood, None).start_trial(prior, stopping, purpose)


def decide(stopping, *sequences, groups=((0,), (1,), (2,))):
    decision = started(LIKELIHOOD, uniform_prior(3), stopping)
    for values in sequences:
        for group, value in zip(groups, values, strict=True):
            decision.add(group, None if value is None else Score(value, 1, 0), group == groups[-1])
    return decision.selected, decision.posterior.n_sequences


def test_the_worked_example_in_the_manual():
    on_time, late = 0, 1
    flashes = [(0, [0.5, 2.5]), (1, [1.5, 0.0]), (0, [0.0, 3.0]), (1, [0.5, -0.5])]

    def posterior_under(hypotheses, hypothesis_prior):
        posterior = Posterior([0.3, 0.3, 0.4], np.array(hypothesis_prior))
        for key, scores in flashes:
            values = np.array(scores)[hypotheses]
            log_ratios = LIKELIHOOD.log_ratios(values, np.ones(len(values)), np.array([[9]]))
            posterior.add([key], log_ratios, False, 1.0)
        return posterior

    adapting = posterior_under([on_time, late], [0.8, 0.2])
    assert np.exp(adapting.log_ratios) == pytest.approx([181.6, 0.816], rel=0.001)
    assert adapting.over_keys() == pytest.approx([0.988, 0.004, 0.007], abs=0.0005)
    assert adapting.over_hypotheses()[late] == pytest.approx(0.989, abs=0.0005)
    fixed = posterior_under([on_time], [1.0])
    assert fixed.over_keys() == pytest.approx([0.04, 0.415, 0.55], abs=0.005)


def test_twice_waits_for_two_sequences_in_a_row():
    assert decide(Stopping("twice"), (2, 0, 0), (0, 3, 0), (0, 1, 0), (9, 0, 0)) == (1, 3)


def test_l1_takes_the_nearest_codeword():
    groups, codewords = ((0, 2), (1, 2)), np.array([[1, -1], [-1, 1], [1, 1]])
    for values in np.random.default_rng(0).normal(1, 1, (50, 2)):
        nearest = np.abs(codewords - (values - 1)).sum(axis=1)
        selected, _ = decide(Stopping("fixed", 0.9, 1, "l1"), values, groups=groups)
        assert nearest[selected] == pytest.approx(nearest.min())


@pytest.mark.parametrize("rule", ["fixed", "twice", "posterior"])
def test_no_rule_selects_on_mostly_missing_signal(rule):
    assert decide(Stopping(rule, sequences=9), *[(None, None, 5)] * 9)[0] is None


def test_a_long_trial_must_be_surer():
    assert decide(ON_ONE, (3.4, 0, 0))[0] == 0
    assert decide(ON_ONE, *[(1.08,) * 3] * 9, (3.4, 0, 0))[0] is None


@pytest.mark.parametrize(("second", "selected"), [(None, None), (1.5, None), (3.0, 0)])
def test_one_wild_flash_never_selects(second, selected):
    assert decide(Stopping(sequences=2), (30, 0, 0), (second, 0, 0))[0] == selected


def test_at_rest_even_a_fixed_rule_needs_evidence():
    decision = started(LIKELIHOOD, [0.001, 0.001, 0.998], Stopping("fixed", sequences=1), "resting")
    decision.add([0], Score(2, 1, 0), ends_sequence=True)
    assert (decision.closed, decision.selected) == (True, None)


def after(log_ratios, stopping, prior=None):
    """One flash of each key, in a sequence that has not ended."""
    decision = started(PLAIN, prior or uniform_prior(len(log_ratios)), stopping)
    for key, ratio in enumerate(log_ratios):
        decision.add([key], Score(ratio, 1, 0), ends_sequence=False)
    return decision


@pytest.mark.parametrize(
    ("threshold", "n_sequences", "most", "needed"),
    [
        (0.95, 0, None, 0.95),
        (0.95, 1, None, 0.955),
        (0.95, 3, None, 0.975),
        (0.95, 9, 10, 0.995),
        (0.8, 6, None, 0.96),
        (0.95, 9, 9, 0.9),
        (0.6, 1, 1, 0.5),
    ],
)
def test_how_sure_a_selection_must_be(no_offset, threshold, n_sequences, most, needed):
    for chance, selected in ((needed - 0.001, None), (needed + 0.001, 1)):
        decision = started(
            PLAIN, [0.25, 0.5, 0.25], replace(ON_ONE, threshold=threshold, sequences=most)
        )
        for _ in range(n_sequences - 1):
            decision.add([1], Score(0, 1, 0), ends_sequence=True)
        decision.add([1], Score(np.log(chance / (1 - chance)), 1, 0), n_sequences > 0)
        assert decision.selected == selected


def test_being_sure_that_nobody_attends_selects_nothing():
    decision = after([-7, -6, -8], Stopping())
    decision.conclude()
    assert (decision.closed, decision.selected) == (True, None)


def test_when_the_flashes_run_out_a_likely_key_is_taken():
    decision = after([0, 4, 0], ON_ONE)
    assert not decision.closed
    decision.conclude()
    assert decision.selected == 1


def test_a_selection_stands_whatever_comes_after():
    assert decide(ON_ONE, (4, 0, 0), (-9, 9, 0), (-9, 9, 0)) == (0, 0)


@pytest.mark.parametrize("most", [3, 300])
def test_fixed_waits_for_its_last_sequence_however_clear_the_first(most):
    assert decide(Stopping("fixed", sequences=most), (9, 0, 0), *[(0, 4, 0)] * 301) == (1, most)


@pytest.mark.parametrize(("rule", "n_sequences"), [("posterior", 1), ("twice", 2), ("fixed", 3)])
def test_a_rule_that_is_named_in_a_file_is_the_one_used(rule, n_sequences):
    stopping = Stopping(**json.loads(f'{{"rule": "{rule}", "sequences": 3}}'))
    assert decide(stopping, *[(9, 0, 0)] * 3) == (0, n_sequences)
    assert after([-8, -8], stopping).every_key_ruled_out == (rule == "posterior")


@pytest.mark.parametrize(("most", "expected"), [(3, (0, 3)), (None, (1, 16))])
def test_twice_takes_the_leader_in_the_end(most, expected):
    seesaw = [(2, 1, 0), *[(1, 3, 0), (3, 1, 0)] * 10]
    assert decide(Stopping("twice", sequences=most), *seesaw) == expected


def test_a_trial_is_given_up_once_every_key_is_ruled_out():
    assert after([-8, -4.5, -8], Stopping()).every_key_ruled_out
    assert not after([-8, -3.5, -8], Stopping()).every_key_ruled_out


def test_the_limits_of_a_stopping_rule():
    Stopping(threshold=0.5, sequences=1)
    Stopping("twice", 0.999, 1000, "l1")
    for wrong in (
        {"threshold": 0.49},
        {"threshold": 1.0},
        {"threshold": 95.0},
        {"sequences": 0},
        {"sequences": -1},
        {"sequences": 1001},
        json.loads('{"rule": "posterior", "decoder": "l1"}'),
    ):
        with pytest.raises(ValueError):
            Stopping(**wrong)


def trial_of(decision):
    return Trial(1, "yes-no", LAYOUTS["yes-no"], decision=decision)


@pytest.mark.parametrize(
    ("log_ratios", "suspect"),
    [
        ((0, 0, 0, 5), 3),
        ((0, 0, 0, 4), None),
        ((4.5, 0, 0, 8), 3),
        ((5.5, 0, 0, 8), None),
        ((8, 0, 0, 5), None),
    ],
)
def test_a_call_is_suspected_before_the_rule_stops_if_its_key_stands_out(log_ratios, suspect):
    trial = trial_of(after(log_ratios, Stopping("fixed")))
    assert confirmation.suspect(trial, [1, 3]) == suspect


def test_a_selected_key_is_suspected_however_weakly_if_it_would_call():
    trial = trial_of(after([0, 0, 0, 1], Stopping("fixed")))
    trial.decision.conclude()
    assert (confirmation.suspect(trial, [3]), confirmation.suspect(trial, [2])) == (3, None)


@pytest.mark.parametrize("threshold", [0.8, 0.95, 0.99])
def test_confirming_takes_the_same_evidence_at_every_speed_and_selects_no_other_key(
    no_offset, threshold
):
    for key, total, selected in ((2, 7.0, None), (2, 7.6, 2), (1, 8.0, None), (3, 8.0, None)):
        decision = started(
            PLAIN, confirmation.prior(4, 2, threshold), Stopping("fixed", threshold), "confirming"
        )
        for _ in range(4):
            decision.add([key], Score(total / 4, 1, 0), ends_sequence=False)
        assert decision.selected == selected


def test_a_confirmation_survives_a_missed_flash_but_not_several():
    trial = trial_of(after([0, -3.5, -4.5, 0], Stopping()))
    assert [confirmation.is_ruled_out(trial, place) for place in (1, 2)] == [False, True]


@pytest.mark.parametrize(("soa", "slowed"), [(0.083, 0.3), (0.5, 0.5)])
def test_a_confirmation_is_slow_enough_for_the_response_to_recover(soa, slowed):
    assert confirmation.timing(Timing(soa, 0.05, burst=10), 0.1) == Timing(slowed, 0.1)
