"""Interference that keeps time with the flashes raises every score, and must select nothing."""

import numpy as np
import pytest

from speller_models.decoding.adaptation.baseline import Baseline
from speller_models.decoding.adaptation.shifts import N_SHIFTS, STEPS_A_SIDE, ShiftedScores
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Likelihood, Score
from speller_runtime.spelling import confirmation
from tests.rigs.eeg_patient import EegPatient

LIKELIHOOD = Likelihood(0.0, 1.0, 2.0, np.full(10, 2.0))


def selected(scores, prior, purpose):
    """After ten sequences in which each key has its score."""
    decision = Decoder(LIKELIHOOD, None).start_trial(prior, Stopping(), purpose)
    for key, score in 10 * list(enumerate(scores)):
        decision.add([key], Score(score, 1, 0), ends_sequence=key == len(scores) - 1)
    decision.conclude()
    return decision.selected


@pytest.mark.parametrize(("others", "expected"), [(0.0, 2), (2.0, None), (2.5, None)])
def test_a_call_is_confirmed_only_if_it_stands_out_from_the_decoys(others, expected):
    prior = confirmation.prior(4, 2, Stopping().threshold)
    assert selected([others, others, 2.0, others], prior, "confirming") == expected


@pytest.mark.parametrize(("others", "expected"), [(0.0, 2), (1.0, None)])
def test_a_key_is_not_selected_for_what_all_keys_share(others, expected):
    assert selected([others, others, 1.6, others], uniform_prior(4), "choosing") == expected


def test_an_offset_at_another_latency_than_the_likeliest_confirms_nothing():
    prior = confirmation.prior(4, 2, Stopping().threshold)
    decision = Decoder(LIKELIHOOD, AdaptationState()).start_trial(prior, Stopping(), "confirming")
    scores = np.zeros(N_SHIFTS)
    scores[STEPS_A_SIDE + 2] = 2.5
    for key in 25 * (0, 1, 2, 3):
        decision.add([key], ShiftedScores(scores, 1.0, amplitude=1.0), ends_sequence=False)
    assert decision.selected is None


def test_the_baseline_follows_a_large_offset_and_ignores_a_usual_one():
    scores = np.tile([0.2, 1.5], (200, 1))
    baseline = Baseline().including(scores, np.ones(200))
    assert baseline.mean == pytest.approx([0, 1.32], abs=0.01)
    for _ in range(10):
        baseline = baseline.including(0 * scores, np.ones(200))
    assert list(baseline.mean) == [0, 0]


@pytest.mark.parametrize("trouble", ["leak", "pump"])
def test_an_idle_patient_selects_nothing_and_can_still_call(model, later, trouble):
    for seed, page in enumerate(("yes-no", "main", "main")):
        patient = EegPatient(model, later, trouble, seed=seed)
        patient.visit(page)
        patient.run(lambda: False, 150)
        assert (patient.spelling.n_selections, patient.editor.calling) == (0, False)
        patient.wanted = "help"
        assert patient.run(lambda patient=patient: patient.editor.calling, 120) < 120
