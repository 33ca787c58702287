"""One contract that every classifier keeps, on EEG that it was not trained on."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

from speller_models import load_model, save_model
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.examples import Examples, Fitted
from speller_models.fitting.validation import area_under_curve
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.replay.trials import TrialReplayer
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.exporting import as_onnx
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.nonlinear_classifiers import fit_gaussian_svm
from speller_tools.training.paper_classifiers import fit_stepwise_lda
from speller_tools.training.preprocessing import STEPS, fit_behind
from speller_tools.training.recipes import recipe_for


@pytest.fixture(scope="module")
def short(calibration):
    return collect([replace(calibration, flashes=calibration.flashes[:720])])


def auc(scores, recording):
    labels = np.array([flash.is_target for flash in recording.flashes])
    return area_under_curve(np.array([score.reported for score in scores]), labels)


@pytest.mark.parametrize(
    "recipe",
    [
        *(pytest.param(recipe_for(name), id=name) for name in CLASSIFIERS),
        pytest.param(recipe_for(steps=STEPS), id="every-step"),
        pytest.param(recipe_for(history="citi"), id="citi"),
    ],
)
@pytest.mark.long
def test_it_spells_and_gives_the_same_as_onnx(short, later, tmp_path, recipe):
    save_model(fit_model(short, recipe=recipe).model, tmp_path / "m.speller")
    model = load_model(tmp_path / "m.speller")
    scores, exported = score_flashes(model, later), score_flashes(as_onnx(model), later)
    assert auc(scores, later) > 0.72
    assert np.array(exported) == pytest.approx(np.array(scores), abs=1e-9)
    trials = TrialReplayer(later, lambda row, delay: scores[row], Stopping("fixed")).decide_all(
        Decoder(model.likelihood, None)
    )
    assert sum(trial.selected == trial.target for trial in trials) >= 4


def test_preprocessing_folds_into_the_weights():
    rng, seen = np.random.default_rng(0), {}
    epochs = rng.laplace(size=(200, 12, 4)) @ rng.normal(size=(4, 4))
    examples = Examples(epochs, rng.random(200) < 0.3, np.arange(200), np.ones(200))

    def fit(given):
        seen["epochs"], seen["weights"] = given.epochs, rng.normal(size=given.epochs.shape[1:])
        yield Fitted("", seen["weights"][None], np.zeros(1))

    (folded,) = fit_behind(fit, examples, STEPS[1:], np.eye(12)[::2])
    outputs = np.tensordot(epochs, folded.weights[0], 2)
    assert outputs == pytest.approx(np.tensordot(seen["epochs"], seen["weights"], 2))
    common_ramp = np.arange(12.0)[:, None] + rng.normal(size=(12, 1)) + np.arange(4)
    assert np.tensordot(common_ramp, folded.weights[0], 2) == pytest.approx(0, abs=1e-8)


def test_the_gaussian_svm_searches_for_c_and_scores_as_scikit_learns_does():
    rng = np.random.default_rng(0)
    labels, epochs = np.arange(80) % 2 == 0, rng.normal(size=(80, 5, 2))
    epochs[labels] *= 1.5
    examples, probes = (
        Examples(epochs, labels, np.arange(80), np.ones(80)),
        rng.integers(-2, 3, (9, 5, 2)),
    )
    variants = {fitted.variant: fitted for fitted in fit_gaussian_svm(examples)}
    for cost in (0.1, 10):
        svm = SVC(C=cost, gamma=0.1).fit(examples.flat, labels)
        expected = (
            svm.decision_function(probes.reshape(9, -1))
            - svm.decision_function(examples.flat).mean()
        )
        outputs = variants[f"γ = 1/n, C = {cost}"].for_device().outputs(probes)
        assert outputs == pytest.approx(expected, abs=0.01)


def test_the_gaussian_svm_is_blind_to_a_drift():
    rng, times = np.random.default_rng(0), np.arange(9)
    epochs = rng.integers(-50, 50, (60, len(times), 2))
    examples = Examples(1.0 * epochs, np.arange(60) % 3 == 0, np.arange(60), np.ones(60))
    graph = next(recipe_for("rbf-svm").make_fit(times / 10)(examples)).for_device()
    assert graph.outputs(epochs + 20 * times[:, None]) == pytest.approx(graph.outputs(epochs))


def test_stepwise_lda_is_least_squares_on_the_features_that_matter():
    rng = np.random.default_rng(0)
    labels, epochs = rng.random(600) < 0.3, rng.normal(size=(600, 20, 1))
    epochs[labels, 3] += 1
    epochs[labels, 11] -= 0.7
    (fitted,) = fit_stepwise_lda(Examples(epochs, labels, np.arange(600), np.ones(600)))
    chosen = np.flatnonzero(fitted.weights)
    assert {3, 11} <= set(chosen)
    assert len(chosen) < 8
    exact = np.linalg.lstsq(np.c_[epochs[:, chosen, 0], np.ones(600)], labels, rcond=None)[0][:-1]
    assert np.corrcoef(exact, fitted.weights.ravel()[chosen])[0, 1] == pytest.approx(1)


def test_a_failed_electrode_is_bridged_and_a_blink_counts_for_less(model, later):
    clean = score_flashes(model, later)

    def scores_with(columns, value):
        microvolts = later.microvolts.copy()
        microvolts[500:, columns] = value(microvolts[500:, columns])
        return score_flashes(model, replace(later, microvolts=microvolts))

    hiss = np.random.default_rng(0).normal(0, 3000, (len(later.microvolts) - 500, 1))
    assert auc(scores_with([3], lambda _: 187_500), later) > auc(clean, later) - 0.04
    assert auc(scores_with([3], lambda x: x + hiss), later) > auc(clean, later) - 0.04
    assert set(scores_with([1, 3, 5], lambda _: 0)) == {None}
    blink = np.zeros_like(hiss)
    blink[later.flashes[30].sample - 450 :][:75, 0] = 300 * np.hanning(75)
    assert scores_with([0, 1, 2, 3, 4], lambda x: x + blink)[30].noise > 5 * clean[30].noise


def test_shuffled_labels_give_a_model_that_never_selects(
    speller, shuffled_file, later_file, tmp_path
):
    output = tmp_path / "m.speller"
    assert "no usable response" in speller.text("train", shuffled_file, "-o", output)
    (replayed,) = speller.json("replay", output, later_file)["recordings"]
    assert {trial["selected"] for trial in replayed["trials"]} == {None}
    assert "no usable response" in speller.refusal("export", output, tmp_path)


@pytest.mark.long
def test_alternating_blocks_show_which_paradigm_serves_best(speller, tmp_path):
    words = ("--source", "simulated", "--paradigm", "rsvp,flip", "--text", "WATER", "--seed", 1)
    recording = speller.json("calibrate", *words, "--sequences", 6)["recording"]
    training = ("train", recording, "-o", tmp_path / "m.speller", "--no-report")
    facts = speller.json(*training)
    assert [each["paradigm"] for each in facts["paradigms"]] == ["flip", "rsvp"]
    assert (facts["paradigm"], speller.json(*training, "--paradigm", "rsvp")["paradigm"]) == (
        "flip",
        "rsvp",
    )


def test_adapting_takes_its_labels_from_the_selections(
    speller, calibration_file, later_file, tmp_path
):
    words = ("train", calibration_file, "--adapt", later_file, "-o", tmp_path / "m.speller")
    facts = speller.json(*words, "--no-report")
    assert (len(facts["trained_on"]), facts["auc"] > 0.87) == (2, True)
