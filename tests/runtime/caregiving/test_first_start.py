"""From a blank device to the first word, by touch."""

from contextlib import closing
from dataclasses import replace

import pytest

from speller_bridge.naming import UNUSED
from speller_models import save_model
from speller_runtime.caregiving.headset_tasks import standard_cap
from speller_runtime.simulation.brain import CHANNELS
from speller_runtime.spelling.scene import Electrodes
from tests.rigs.troubled_ward import TroubledWard


@pytest.fixture
def blank(tmp_path, model):
    """Its amplifier's inputs are numbered, as a real one's are."""
    trained = replace(model, person="")
    with closing(TroubledWard(tmp_path / "blank", trained, strength=3, numbered=True)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        yield ward


def test_it_goes_to_a_spoken_word_in_german_and_remembers_each_answer(blank):
    blank.touch("Deutsch", "Next", "Next")
    blank.wait(1)
    assert (len(blank.ears.chimes), blank.said) == (1, ["Hallo. Das ist meine Stimme."])
    blank.touch("I hear it")
    blank.names("Jörg")
    blank.sees("What can Jörg do?", 1)
    blank.touch("Can move the eyes")
    blank.sees("Seizure warning", 1)
    assert "If Jörg has" in blank.scene.detail
    blank.touch("I understand", "Next", "Calibrate")
    blank.sees("Well done", 900)
    assert "Hallo" in blank.said
    saved = blank.data.settings()
    assert (saved.language.code, saved.patient.name) == ("de", "Jörg")
    assert saved.amplifier.channels == standard_cap(8) == CHANNELS


def test_leads_swap_places_or_go_unused(blank):
    blank.touch("English", "Next", "Change", "1: Fz", "Cz", "8: PO8", "Not used", "Done", "Next")
    blank.touch("I hear it", "Done", "Can move", "I understand", "Next")
    blank.until(lambda: isinstance(blank.scene, Electrodes))
    assert blank.scene.names == ("Cz", "Fz", *CHANNELS[2:7])
    assert blank.data.settings().amplifier.channels[7] == UNUSED


def test_back_retraces_the_steps_and_a_double_tap_skips_none(blank):
    blank.touch("English", "Next", "Next")
    blank.press(2)
    assert blank.scene.title == "Sound check"
    blank.touch("Back", "Back", "Back")
    assert blank.scene.title == "Language"


def test_it_waits_at_its_step_for_as_long_as_it_takes_and_reminds_nobody(blank):
    blank.touch("English", "Next", "Change", "1: Fz", "F3", "Done")
    blank.wait(130)
    assert (blank.scene.detail.spots[0], blank.ears.chimes) == ("F3", [])


def test_a_headset_that_comes_late_still_gets_its_leads_placed(blank):
    blank.headset.plugged = False
    blank.touch("English", "Later", "I hear it", "Done", "Can move", "I understand", "Next")
    blank.headset.plugged = True
    blank.sees("Which lead is where?", 20)
    blank.touch("Next")
    blank.sees("Calibrate?", 30)
    assert blank.state.senses.signal.info.channels == CHANNELS


def test_with_a_clinicians_model_the_patient_is_not_kept_waiting(blank, model, tmp_path):
    blank.touch("English", "Next", "Next")
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    save_model(model, stick / "anna.speller")
    blank.sees("A model is on the stick")
    blank.touch("Install")
    blank.until(lambda: blank.spelling, 80)


def test_a_way_of_spelling_chosen_by_need_gives_way_to_a_later_model(ward, model, tmp_path):
    ward.menu("Patient", "Way of spelling", "Cannot move the eyes", "Change")
    assert ward.state.paradigm.name == "rsvp"
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    save_model(replace(model, created="2030-01-01", person=""), stick / "new.speller")
    ward.touch("Back", "Back to spelling")
    ward.sees("A model is on the stick")
    assert "changes the way of spelling to matrix" in ward.scene.detail
    ward.touch("Install")
    ward.until(lambda: ward.spelling)
    assert (ward.state.paradigm.name, ward.data.settings().spelling.paradigm) == ("matrix", "")


@pytest.mark.parametrize("n_leads", [2, 6, 8, 16, 24])
def test_the_standard_cap_puts_each_lead_on_a_spot_of_its_own(n_leads):
    used = [spot for spot in standard_cap(n_leads) if spot != UNUSED]
    assert (len(standard_cap(n_leads)), len(set(used))) == (n_leads, min(16, n_leads))
    assert "Pz" in used
