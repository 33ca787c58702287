"""When a key may be selected though one flash gave most of its evidence."""

import numpy as np
import pytest

from speller_models.decoding.adaptation.shifts import N_SHIFTS, ShiftedScores
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Likelihood, Score


def started(likelihood, purpose):
    """A trial in which the other keys have flashed, and scored as non-targets do."""
    decoder = Decoder(likelihood, AdaptationState())
    decision = decoder.start_trial(uniform_prior(4), Stopping(), purpose)
    for key in 2 * (1, 2, 3):
        decision.add([key], Score(0.0, 1.0, 0.0), False)
    return decision


def selects(values, separation=3.6, purpose="choosing"):
    """Whether a key is selected on these scores of its own flashes."""
    likelihood = Likelihood(0.0, 1.0, separation, np.full(10, separation))
    decision = started(likelihood, purpose)
    for value in values:
        decision.add([0], Score(value, 1.0, 0.0), False)
    return decision.selected == 0


def test_one_clear_response_selects_while_the_patient_is_spelling():
    assert selects([4.5])


@pytest.mark.parametrize("purpose", ["answering", "resting", "cued"])
def test_otherwise_it_takes_a_second_flash_that_corroborates_it(purpose):
    assert not selects([4.5], purpose=purpose)
    assert not selects([4.5, 1.8], purpose=purpose)
    assert selects([4.5, 3.0], purpose=purpose)


def test_an_outlier_needs_corroboration_even_then():
    assert not selects([5.5])
    assert not selects([5.5, 1.8])
    assert selects([5.5, 3.0])


def test_a_response_does_not_become_an_outlier_when_the_amplifiers_gain_falls():
    likelihood = Likelihood(0.0, 1.0, 3.6, np.full(10, 3.6))
    decision = started(likelihood, "choosing")
    decision.add([0], ShiftedScores(np.full(N_SHIFTS, 5.1), 1.0, amplitude=0.5), False)
    assert decision.selected == 0


@pytest.mark.parametrize("separation", [1.0, 1.5, 1.9])
def test_with_a_usual_response_no_single_score_selects(separation):
    assert not any(selects([value], separation) for value in np.arange(0, 12, 0.05))
