from dataclasses import replace

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import PRESETS, preset
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.training.simulated import simulated_model

MATRIX = preset("matrix")


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.long
def test_every_preset_calibrates_trains_and_spells(name):
    model = simulated_model(preset(name), 1, strength=1.5, text="QUIZ")
    typist = SimulatedTypist(preset(name), model, SimulatedBrain(1, 1.5), 1, open_language("en"))
    typed = typist.type("Hi Xu").typed
    assert typed == ("Hi Xu" if name.startswith("keyboard") else "HI XU")


def test_the_language_model_saves_time(model):
    text = "COULD YOU TURN ON THE LIGHT, JO?"
    helped, unhelped = (
        SimulatedTypist(MATRIX, model, SimulatedBrain(2), 2, open_language(name)).type(text)
        for name in ("en", "none")
    )
    assert helped.typed == unhelped.typed == text
    assert unhelped.selections > 1.4 * helped.selections
    assert unhelped.seconds > 1.25 * helped.seconds


@pytest.mark.long
def test_somebody_idle_types_nothing_and_comes_to_rest(model):
    typist = SimulatedTypist(MATRIX, model, SimulatedBrain(3), 3, open_language("en"))
    assert typist.idle(900).selections == 0
    assert typist.editor.state.pacing.resting


@pytest.mark.long
def test_a_weak_responder_gets_more_flashes_not_wrong_letters(model):
    strong = SimulatedTypist(MATRIX, model, SimulatedBrain(4), 4).copy(10)
    weak = SimulatedTypist(
        MATRIX, simulated_model(MATRIX, 4, 0.55), SimulatedBrain(4, 0.55), 4
    ).copy(10)
    assert weak[0] >= max(8, weak[1] - 1)  # the threshold allows one error in twenty
    assert weak[2] > 1.5 * strong[2]


def test_the_prior_alone_never_selects(model):
    deaf = replace(model.likelihood, target_means=0 * model.likelihood.target_means)
    brain = SimulatedBrain(5)
    typist = SimulatedTypist(MATRIX, replace(model, likelihood=deaf), brain, 5, open_language("en"))
    typist.editor.press(MATRIX.layout.keys[MATRIX.layout.names.index("Q")])
    assert typist.idle(100).typed == "Q"


@pytest.mark.long
def test_the_commands_say_that_they_simulate(speller):
    result = speller.json("simulate", "--text", "NO", "--seed", 1, "--language", "none")
    assert (result["typed"], result["selections"], result["seconds"] > 5) == ("NO", 2, True)
    assert speller.text("compare", "keypad-dense", "--trials", 3).startswith("Simulation")
