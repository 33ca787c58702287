import math
from dataclasses import replace

import numpy as np
import pytest

from speller_models.fitting.examples import Examples
from speller_models.fitting.validation import folds
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model


@pytest.mark.parametrize("n_trials", [2, 3, 1000])
def test_each_trial_is_held_out_whole_and_once(calibration, later, n_trials):
    first = calibration.flashes[0].trial
    flashes = tuple(flash for flash in calibration.flashes if flash.trial < first + n_trials)
    recordings = [replace(calibration, flashes=flashes)] + ([later] if n_trials > 3 else [])
    data = collect(recordings)
    trials = np.column_stack([data.origins[:, 0], [flash.trial for flash in data.flashes]])
    held_out = folds(data.trials, data.is_target)
    assert len(held_out) == min(5, n_trials)
    assert (np.sum(held_out, axis=0) == 1).all()
    for held in held_out:
        assert not set(map(tuple, trials[held])) & set(map(tuple, trials[~held]))


def test_one_long_trial_is_held_out_in_stretches(calibration):
    flashes = tuple(replace(flash, trial=1) for flash in calibration.flashes)
    data = collect([replace(calibration, flashes=flashes)])
    assert len(folds(data.trials, data.is_target)) == 5
    for held in folds(data.trials, data.is_target):
        assert (np.diff(np.flatnonzero(held)) == 1).all()
        assert data.is_target[held].any()


def test_training_fits_each_fold_without_the_trials_that_it_scores(later, monkeypatch):
    data, only, kept_sets = collect([later]), Examples.only, []

    def noting(examples, kept):
        kept_sets.append(kept)
        return only(examples, kept)

    monkeypatch.setattr(Examples, "only", noting)
    fit_model(data)
    assert len(kept_sets) == 5
    for kept in kept_sets:
        assert not set(data.trials[kept]) & set(data.trials[~kept])


@pytest.mark.long
def test_the_forecast_is_what_the_simulated_person_achieves(model):
    n_right, n_selected, seconds = SimulatedTypist(
        preset("matrix"), model, SimulatedBrain(1), 1
    ).copy(60)
    letters = 60 * (n_right - (n_selected - n_right)) / seconds  # an error costs a deletion too
    # Cross-validation fits to four fifths of the trials, so the forecast may be a little low.
    assert 0.7 < model.expected.letters_a_minute / letters < 1.15
    assert 0.7 < model.expected.bits_a_minute / (letters * math.log2(36)) < 1.15
    assert model.expected.right == pytest.approx(n_right / n_selected, abs=0.05)
