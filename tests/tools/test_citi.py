from dataclasses import replace
from itertools import islice
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from speller_runtime.paradigms.codes import row_column_apart
from speller_runtime.paradigms.presets import preset
from speller_runtime.paradigms.spaced import Spaced
from speller_runtime.training.bit_rate import practical_bits_a_minute
from speller_runtime.training.histories import histories
from speller_runtime.training.likelihood_fit import fit_likelihood
from speller_tools.training import citi
from speller_tools.training.recipes import history_weighting

A = citi.ScoreModel(
    np.array([-1.183, -1.188, -0.936, -0.867, -0.730, -0.566, -0.669, -0.588, -0.494, -0.534]),
    -1.846,
    0.982,
)
B = citi.ScoreModel(
    np.array([-0.824, -0.783, -0.428, -0.490, -0.313, -0.417, -0.165, -0.212, -0.139, -0.198]),
    -1.719,
    0.876,
)


def monte_carlo(model, paradigm, *rules, n_orders=100):
    """The share of right letters under each rule's slopes and intercepts, by history."""
    keys, code = range(len(paradigm.layout.keys)), paradigm.code(paradigm.layout, Random(1))
    rng, targets, shares = np.random.default_rng(1), np.resize(keys, 180), []
    for _ in range(n_orders):
        groups = [group for sequence in islice(code, 5) for group in sequence if group]
        lit = np.array([[key in group for group in groups] for key in keys])
        history = histories(lit)
        means = np.where(lit, model.target_means[history], model.nontarget_mean)
        scores = rng.normal(means[targets], model.spread)
        totals = [scores @ (lit * a[history]).T + (lit * b[history]).sum(axis=1) for a, b in rules]
        shares.append([(each.argmax(axis=1) == targets).mean() for each in totals])
    return np.mean(shares, axis=0)


def likelihood_rule(model):
    slopes = model.target_means - model.nontarget_mean
    return slopes, -slopes * (model.target_means + model.nontarget_mean) / 2


def test_on_the_papers_matrix_it_gives_the_papers_figures():
    schedules, flat = citi.Schedules.of(preset("matrix")), citi.ScoreModel(np.ones(10), 0, 1)
    assert citi.plain_accuracy(1, 5) == pytest.approx(0.6636, abs=1e-4)
    assert citi.accuracy(flat, schedules) == pytest.approx(0.6636, abs=0.005)
    for model, plain, ceiling in [(A, 0.731, 0.769), (B, 0.931, 0.943)]:
        assert citi.accuracy(model, schedules) == pytest.approx(plain, abs=0.007)
        fitted = citi.fit_weights(model, schedules)
        assert citi.accuracy(model, schedules, *fitted) == pytest.approx(ceiling, abs=0.007)


@pytest.mark.parametrize(
    "paradigm",
    [
        *map(preset, ["keypad-rowcol", "keypad-single", "keypad-dense", "checkerboard"]),
        replace(preset("keypad-rowcol"), name="spaced", code=Spaced(1, 10)),
        replace(preset("keypad-rowcol"), name="with pauses", code=row_column_apart),
    ],
    ids=lambda paradigm: paradigm.name,
)
def test_on_any_code_it_agrees_with_simulation_and_nears_the_ceiling(paradigm):
    schedules = citi.Schedules.of(paradigm)
    weights, bias = citi.fit_weights(A, schedules)
    fitted, ceiling = monte_carlo(A, paradigm, (weights, weights * bias), likelihood_rule(A))
    assert citi.accuracy(A, schedules, weights, bias) == pytest.approx(fitted, abs=0.012)
    assert fitted == pytest.approx(ceiling, abs=0.008)


def test_a_models_weights_are_fitted_for_the_code_that_was_recorded():
    dense, rng = preset("keypad-dense"), np.random.default_rng(0)
    past, is_target = rng.integers(10, size=40_000), rng.random(40_000) < 0.5
    model = citi.ScoreModel((A.target_means - A.nontarget_mean) / A.spread, 0.0, 1.0)
    data = SimpleNamespace(
        is_target=is_target, histories=past, paradigm=dense.name, recordings=[], soa=0.25
    )
    outputs = rng.normal(model.target_means[past] * is_target)
    lines = fit_likelihood(data, outputs, np.ones(len(past)), history_weighting("citi"))[0].lines
    rules = (lines.slopes, lines.intercepts), likelihood_rule(model)
    fitted, ceiling = monte_carlo(model, dense, *rules)
    assert fitted == pytest.approx(ceiling, abs=0.01)


def test_jins_bit_rate():
    assert practical_bits_a_minute(84, 1, 3.7 * 18 * 0.175 + 2) == pytest.approx(28.1, abs=0.05)
    assert practical_bits_a_minute(84, 0.5, 10) == 0
