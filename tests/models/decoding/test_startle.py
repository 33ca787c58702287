"""When a key may be selected though one flash gave most of its evidence."""

import numpy as np
import pytest

from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior
from speller_models.decoding.stopping import Stopping
from speller_models.likelihood import Likelihood, Score


def selects(values, separation=3.6, was_attending=True, purpose="choosing"):
    """Whether a key is selected on these scores of its own flashes."""
    likelihood = Likelihood(0.0, 1.0, separation, np.full(10, separation))
    decoder = Decoder(likelihood, AdaptationState(was_attending=was_attending))
    decision = decoder.start_trial(uniform_prior(4), Stopping(), purpose)
    for value in values:
        decision.add([0], Score(value, 1.0, 0.0), False)
    return decision.selected == 0


def test_one_clear_response_selects_while_the_patient_is_spelling():
    assert selects([4.5])


@pytest.mark.parametrize("doubt", [{"was_attending": False}, {"purpose": "resting"}])
def test_otherwise_it_takes_a_second_flash_that_does_not_speak_against_it(doubt):
    assert not selects([4.5], **doubt)
    assert not selects([4.5, 0.0], **doubt)
    assert selects([4.5, 1.8], **doubt)


def test_a_score_that_is_too_large_for_a_response_needs_full_corroboration():
    assert not selects([7.5])
    assert not selects([7.5, 1.8])
    assert selects([7.5, 3.0])


@pytest.mark.parametrize("separation", [1.0, 1.5, 1.9])
def test_with_a_usual_response_no_single_score_selects(separation):
    assert not any(selects([value], separation) for value in np.arange(0, 12, 0.05))
