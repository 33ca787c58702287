"""The simulated person typing with a switch, through the loop that a real one would use."""

import pytest

from speller_runtime.errors import InputError
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.hand import CONTROLS, SwitchControl
from speller_runtime.simulation.typist import SimulatedTypist
from speller_tools import simulate


def typist_with(use, control, paradigm="matrix"):
    typist = SimulatedTypist(preset(paradigm), None, None, 0, open_language("en"))
    typist.take_switch(use, control)
    return typist


@pytest.mark.parametrize("switch", ["scanning", "inferred"])
def test_simulate_counts_the_presses(speller, switch):
    result = speller.json("simulate", "--text", "HI JO", "--switch", switch, "--control", "steady")
    assert result["typed"] == "HI JO"
    assert 2 <= result["presses"] / result["selections"] < 4.5


@pytest.mark.parametrize("paradigm", ["rsvp", "flip", "keypad-rowcol"])
@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_a_switch_types_on_every_layout(use, paradigm):
    assert typist_with(use, CONTROLS["steady"], paradigm).type("JO").finished


def test_scannings_step_follows_a_patient_who_slows_down():
    typist = typist_with("scanning", CONTROLS["steady"])

    def step():
        return typist.switch.scanner.step_seconds(typist.learner.profile.scanning)

    typist.type("JUST A QUICK")
    assert step() < 0.8
    typist.person.hand.control = SwitchControl(0.95, 0.1, 0.05, 0)
    assert typist.type("JUST A QUICK WORD WITH MY JOKER PLEASE").finished
    assert step() > 0.95


def test_waiting_leaves_a_wrong_row():
    typist = typist_with("scanning", SwitchControl(0.5, 0.05, 0, 0))
    hand = typist.person.hand
    typist.person.text = "Q"
    lit = []

    def press_in_the_first_row(scene, shown):
        if getattr(scene, "onset", False):
            lit.append(len(scene.lit))
            if len(lit) == 1:
                hand.try_to_press()

    watchers = [typist.person.watch, press_in_the_first_row]
    typist.loop.run(typist.spelling.select(), None, watchers)
    assert lit[:8] == [6, 1, 1, 1, 1, 1, 1, 6]
    assert typist.editor.message.draft.text == "Q"


def test_stray_presses_type_nothing():
    typist = typist_with("inferred", CONTROLS["weak"])
    typist.loop.virtual.frame_seconds = typist.loop.senses.frame_seconds = 1 / 10
    assert typist.idle(1200).typed == ""
    assert not (typist.editor.calling or typist.editor.message.said)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"control": "weak"}, "Give --switch"),
        ({"switch": "infered"}, "inferred"),
        ({"switch": "scanning", "like": []}, "Leave out --like"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(options, remedy):
    with pytest.raises(InputError, match=remedy):
        simulate("HI", **options)
