"""What is learnt, from whom, and when it is set aside. The EEG is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from speller_models.decoding.adaptation.refitting import with_outcome
from speller_models.decoding.adaptation.shifts import N_SHIFTS, STEPS_A_SIDE, ShiftedScores
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.moments import Moments
from speller_models.likelihood import Score
from speller_models.schema import to_plain
from speller_runtime.replay.trials import key_named
from speller_runtime.spelling.editor import outcome_of
from tests.rigs.changing_patient import Day, Spell

blank = AdaptationState.initial


@pytest.fixture(scope="module")
def drifted(model):
    """After a spell in which the response had moved, and there was a new noise."""
    spell = Spell(model, Day(0.04, 1.3, 1.3, 0.5, 25), 1, blank(model))
    assert spell.type("THE CAP HAS SLIPPED A LOT").finished
    return spell.decoder


def test_learning_makes_up_for_a_drift(drifted):
    last = drifted.selections[-1]
    assert last.refitted_separation > 1.15 * last.calibrated_separation


def test_it_goes_back_to_the_given_model_when_the_learnt_one_does_worse(model, drifted):
    memory = drifted.state
    nonsense = replace(memory.kept_epochs, n_targets=600, response=-memory.kept_epochs.response)
    spell = Spell(model, Day(0.04, 1.3, 1.3), 2, replace(memory, kept_epochs=nonsense))
    typed = spell.type("BACK")
    assert (typed.typed, typed.wrong_selections) == ("BACK", 0)


def test_sleep_is_not_refitted_on_and_raises_the_variance(model, drifted):
    before = replace(drifted.state, pending_epochs=(), was_attending=False).allowing_change(0.1)
    spell = Spell(model, Day(0.04, 1.3), 3, before)
    spell.sleep(150)
    after = spell.decoder.state
    assert to_plain(after.kept_epochs) == to_plain(before.kept_epochs)
    assert after.drift.footing(model).delay == pytest.approx(0.04, abs=0.02)
    assert min(after.recent_variances) > 1.3 * max(before.recent_variances)


def test_a_latency_that_one_stray_selection_taught_is_soon_put_right(model):
    misled = Spell(model, Day(0.15, strength=2), 4, blank(model))
    misled.type("A")
    assert misled.decoder.state.drift.footing(model).delay > 0.12
    spell = Spell(model, Day(), 5, misled.decoder.state)
    assert spell.type("JQX").wrong_selections <= 1
    assert abs(spell.decoder.state.drift.footing(model).delay) < 0.03


@pytest.mark.parametrize(
    ("selected", "kept"),
    [
        ("A B C D", 1 + 2),
        ("A B C delete D E F", 1 + 16),
        ("A B delete delete C D", 0),
        ("A B - C D", 0),
        ("A B C more delete-word D E F", 1 + 2 + 32),
    ],
)
def test_only_what_was_not_undone_is_refitted_on(selected, kept):
    state = AdaptationState()
    for number, name in enumerate(selected.split()):
        epochs = Moments(2.0**number, 9, np.zeros((2, 1)), np.ones((2, 1)), np.ones((2, 1, 1)))
        state = with_outcome(state, outcome_of(None if name == "-" else key_named(name)), epochs)
    assert (state.kept_epochs.n_targets if state.kept_epochs else 0) == kept


@pytest.mark.parametrize(("was_attending", "amplitude"), [(False, 1.0), (True, 2**0.4)])
def test_a_lone_selection_does_not_make_a_noisy_signal_the_usual_one(
    model, was_attending, amplitude
):
    decoder = Decoder(model.likelihood, AdaptationState(was_attending=was_attending))
    decision = decoder.start_trial(uniform_prior(3), Stopping(), "choosing")
    for key in 9 * [0, 1, 2]:
        values = np.full(N_SHIFTS, 2.5 * (key == 0))
        decision.add([key], ShiftedScores(values, 1.0, amplitude=2.0), False)
    decoder.end_trial("kept")
    assert decoder.state.drift.amplitude == pytest.approx(amplitude, abs=0.001)


def test_a_trial_with_no_signal_counts_as_empty(drifted):
    before = replace(drifted.state, pending_epochs=(drifted.state.kept_epochs,), was_attending=True)
    decoder = Decoder(drifted.likelihood, before)
    decoder.start_trial(uniform_prior(3), Stopping(), "choosing").add([0], None, False)
    decoder.end_trial("empty")
    assert (decoder.state.pending_epochs, decoder.state.was_attending) == ((), False)


def flashes_to_select(model, first_shift, rival_follows):
    """Key 0 scores at `first_shift`, and key 1 a flash later at the calibration's latency."""
    decoder = Decoder(model.likelihood, blank(model))
    decision = decoder.start_trial(uniform_prior(3), Stopping(), "choosing")
    values = np.zeros((3, N_SHIFTS))
    values[0, first_shift - 2 : first_shift + 3] = 6
    values[1, STEPS_A_SIDE - 2 : STEPS_A_SIDE + 3] += 6 * rival_follows
    for number in range(18):
        decision.add([number % 3], ShiftedScores(values[number % 3], 1.0), False)
    return decision.selected, decision.posterior.n_flashes


def test_an_unexpected_latency_waits_for_the_expected_ones_turn(model):
    late = STEPS_A_SIDE + 12
    assert flashes_to_select(model, late, rival_follows=True)[0] != 0
    key, n_flashes = flashes_to_select(model, STEPS_A_SIDE, rival_follows=False)
    assert flashes_to_select(model, late, rival_follows=False) == (key, n_flashes + 4)


@pytest.mark.parametrize(("purpose", "n_pending"), [("choosing", 2), ("cued", 0)])
def test_copying_refits_nothing(model, purpose, n_pending):
    decoder, rng = Decoder(model.likelihood, blank(model)), np.random.default_rng(0)
    for _ in range(2):
        decision = decoder.start_trial(uniform_prior(8), Stopping(), purpose)
        for number in range(40):
            values = np.full(N_SHIFTS, 3.0 * (number % 8 == 7))
            counts = rng.integers(-99, 99, (81, 8))
            decision.add([number % 8], ShiftedScores(values, 1, 1, counts), False)
        decoder.end_trial("kept")
    assert (decision.selected, len(decoder.state.pending_epochs)) == (7, n_pending)


def test_resampled_scores_adapt_the_variance_and_leave_the_latency_alone(model):
    decoder, rng = Decoder(model.likelihood, blank(model)), np.random.default_rng(0)
    before = decoder.state.drift.p_shifts
    decision = decoder.start_trial(uniform_prior(8), Stopping("fixed"), "choosing")
    for number in range(600):
        decision.add([number % 8], Score(rng.normal(0, 2), 1, 0), False)
    decoder.end_trial("empty")
    assert decoder.state.recent_variances[0] == pytest.approx((150 + 600 * 4) / 750, rel=0.15)
    assert decoder.state.drift.p_shifts == pytest.approx(before)


def test_nothing_is_learnt_with_swapped_leads(model):
    spell = Spell(model, Day(strength=3), 5, blank(model))
    spell.brain.leads = [6, 1, 2, 3, 4, 5, 0, 7]
    spell.typist.idle(40)
    spell.typist.person.attending = True
    assert spell.type("JQXZ").finished
    assert (spell.decoder.state.kept_epochs, spell.decoder.state.pending_epochs) == (None, ())


@pytest.mark.parametrize(("value", "attended"), [(3.0, True), (1.2, False)])
def test_a_key_that_is_selected_on_weak_evidence_is_no_label(model, value, attended):
    decoder = Decoder(model.likelihood, blank(model))
    decision = decoder.start_trial(uniform_prior(8), Stopping("fixed", sequences=3), "choosing")
    for number in range(24):
        decision.add([number % 8], Score(value * (number % 8 == 7), 1, 0), number % 8 == 7)
    decoder.end_trial("kept")
    assert (decision.selected, decoder.state.was_attending) == (7, attended)


def test_selections_of_two_flashes_each_give_no_weights_that_select_on_noise(model):
    """One target and one non-target have no covariance about their own means."""
    decoder, rng = Decoder(model.likelihood, blank(model)), np.random.default_rng(0)

    def evidence(value):
        return ShiftedScores(np.full(N_SHIFTS, value), 1, 1, rng.integers(-999, 999, (81, 8)))

    for _ in range(15):
        idle = decoder.start_trial(uniform_prior(8), Stopping(), "choosing")
        scores = [idle.add([number % 8], evidence(0.0), False) for number in range(24)]
        assert idle.selected is None
        assert max(abs(score.value) for score in scores) < 1
        decision = decoder.start_trial(uniform_prior(8), Stopping("fixed", sequences=1), "choosing")
        decision.add([0], evidence(0.0), False)
        decision.add([7], evidence(6.0), True)
        decoder.end_trial("kept")
    assert decoder.state.kept_epochs.n_targets == 13
