"""A patient who chooses by ear: calling, spelling, silence, questions and the headphones."""

import shutil
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from speller_runtime.caregiving.patient import AnswerRecord
from speller_runtime.caregiving.reminders import can_call_with
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling import editor
from speller_runtime.spelling.scene import Menu
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.rigs.bedside import SWITCH, live_scores
from tests.rigs.listening_ward import ListeningWard
from tests.rigs.switch_ward import practises, presses, without_strays

UNPLUGGED = "The headphones are unplugged."


@pytest.fixture(scope="session")
def listening_model():
    return simulated_model(preset("listening"), 0, strength=3, text="EIGHT CUES")


@pytest.fixture
def switch_on(tmp_path, listening_model):
    with ExitStack() as stack:

        def switch_on(model=listening_model, use="", strength=3, **options):
            for name, value in (("input", SWITCH), ("use", use)) if use else ():
                change_setting(tmp_path / "settings.toml", "switch", name, value)
            ward = ListeningWard(tmp_path, model, strength=strength, **options)
            stack.enter_context(closing(ward))
            ward.headset.plugged = model is not None
            if use:
                ward.plugs_in_switch("steady")
                without_strays(ward)
                practises(ward)
            return ward

        yield switch_on


@pytest.fixture
def ward(switch_on):
    ward = switch_on()
    ward.passes_the_check()
    return ward


def test_with_no_screen_they_say_yes_and_call_and_nobody_is_reminded(ward):
    ward.unplug_screen(True)
    ward.selects("yes")
    ward.wait(60)
    assert ward.said == ["Yes"] and ward.ears.chimes == []
    ward.selects("help")
    ward.until(lambda: "You are calling for help." in ward.headphones.told, 10)
    assert ward.ears.alarm
    ward.press()
    ward.until(lambda: "Your call is over." in ward.headphones.told, 10)


def test_all_that_they_need_is_told_to_them_and_not_to_the_room(ward):
    ward.types("I J")
    ward.wait(8)
    told = ward.headphones.told
    assert {"A to M", "J to M", "Count this word:"} <= set(told)
    assert told[told.index("J") :][:3] == ["J", "I", "J"]  # the key, and the message so far
    assert ward.said == []


def test_pain_is_told_by_where_and_how_much(ward):
    ward.selects("belly", "moderate")
    ward.wait(2)
    assert ward.message.said == "My belly hurts. It is moderate"
    assert "Where does it hurt?" in ward.headphones.told


def test_onsets_are_the_sound_cards_and_dropouts_are_left_out(
    tmp_path, switch_on, speller, listening_model
):
    change_setting(tmp_path / "settings.toml", "storage", "record_spelling", True)
    shutil.copy(Path(__file__).parents[2] / "released/1/data/timing.json", tmp_path)
    ward = switch_on(replace(listening_model, display_delay=0.0))
    ward.headphones.share_dropped = 0.3
    ward.headphones.jitter = 0.03
    ward.selects("no", "yes")
    ward.press()
    ward.edges.sessions.end().result()
    path = ward.edges.sessions.last_recording
    recording = read_plain(path)
    played = np.array([onset for _, onset in ward.headphones.stimuli if onset])
    recorded = np.array([flash.sample / recording.rate for flash in recording.flashes])
    errors = (recorded - recorded[0])[:, None] - (played - played[0])
    assert abs(errors).min(axis=1).max() < 0.005
    assert len(recorded) <= len(played) < 0.9 * len(ward.headphones.stimuli)
    assert recording.conditions.display_delay == 0
    (model,) = tmp_path.rglob("*.speller")
    (replayed,) = speller.json("replay", model, path)["recordings"]
    assert [flash["score"] for flash in replayed["flashes"]] == live_scores(path)
    assert [each["selected"] for each in replayed["trials"] if each["selected"]] == ["no", "yes"]


def test_unplugged_headphones_are_told_to_the_room(ward):
    ward.headphones.fault = UNPLUGGED
    ward.until(lambda: ward.ears.chimes, 25)
    ward.wait(1)
    assert ward.said[-1].endswith(UNPLUGGED) and ward.scene.detail == UNPLUGGED
    ward.headphones.fault = ""
    ward.selects("no")


def test_they_are_told_once_even_if_a_switch_can_still_call(switch_on):
    ward = switch_on(None, "inferred")
    ward.headphones.fault = UNPLUGGED
    ward.wait(120)
    assert len(ward.ears.chimes) == 1 and ward.said[-1] == UNPLUGGED


def test_silence_is_asked_for_knowingly_told_to_the_room_and_ends_by_itself(ward, monkeypatch):
    monkeypatch.setattr(editor, "SILENT_MINUTES", 2)
    ward.selects("silent")
    assert any("You cannot call for help meanwhile" in text for text in ward.headphones.told)
    ward.wait(3)
    n_stimuli = len(ward.headphones.stimuli)
    ward.until(lambda: ward.ears.chimes, 25)
    ward.wait(80)
    assert "asked for silence" in ward.said[-1] and len(ward.headphones.stimuli) == n_stimuli
    ward.until(lambda: len(ward.headphones.stimuli) > n_stimuli, 30)
    ward.selects("help")


def test_with_a_switch_silence_reminds_nobody_and_two_presses_end_it(switch_on):
    ward = switch_on(use="call")
    ward.passes_the_check()
    ward.selects("silent")
    assert any("You can still call with your switch" in text for text in ward.headphones.told)
    ward.wait(90)
    assert ward.ears.chimes == [] and not ward.spelling
    presses(ward, 2)
    ward.until(lambda: ward.spelling, 20)


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_a_switch_chooses_among_the_same_words_with_no_eeg_or_screen(switch_on, use):
    ward = switch_on(None, use)
    ward.unplug_screen(True)
    ward.selects("no", "J")
    assert "No" in ward.said and ward.message.draft.text == "J" and ward.ears.chimes == []


def test_one_stray_press_in_scanning_says_nothing(switch_on):
    ward = switch_on(None, "scanning")
    ward.until(lambda: ward.spelling and ward.scene.lit == {0})
    ward.wait(0.5)
    presses(ward)
    ward.wait(10)
    assert ward.headphones.told[-9:].count("YES") > 1 and not ward.message.said


def test_the_headphones_are_found_by_ear_and_back_keeps_the_way_of_spelling(switch_on, model):
    ward = switch_on(model, listens=False)
    ward.menu("Patient", "Way of spelling", "Cannot see", "Change", "Next", "No", "Back")
    assert not (ward.headphones.options.is_needed or ward.state.senses.by_ear)
    ward.touch("Cannot see", "Change", "Next", "No")
    n_chimes = len(ward.ears.chimes)
    ward.wait(50)
    assert len(ward.ears.chimes) == n_chimes
    ward.touch("I hear it")
    assert ward.state.settings.sound.headphones == ward.headphones.options.output == "Earphones"
    assert ward.headphones.options.is_needed


def test_questions_come_after_the_check_and_each_sitting_has_a_brief_one(ward):
    assert ward.takes_the_check()
    assert sum(text.startswith("Is ") for text in ward.headphones.told) == 13
    assert ward.asks("yes") == "The answer is YES"
    assert ward.asks(None) == "No answer"
    assert ward.asks("no", "yes", button="Important") == "The answer is NO"
    assert ward.asks("yes", "yes", button="Important") == "No answer"
    assert ward.said == [] and not ward.message.said and ward.ears.chimes == []
    ward.touch("Done")
    ward.menu("Ask a question", "Done")  # the same sitting
    ward.state.reminders.response.ask()  # as when the cap has been off
    ward.headphones.told.clear()
    assert ward.takes_the_check()
    assert sum(text.startswith("Is ") for text in ward.headphones.told) == 4


@pytest.mark.parametrize("answers", [lambda question: "yes", lambda question: None])
def test_somebody_who_always_says_yes_or_nothing_fails_and_the_try_is_kept(ward, answers):
    ward.answers = answers
    assert not ward.takes_the_check()
    assert ward.state.adaptation.record.answers == AnswerRecord(1)


def test_two_failed_sittings_bring_the_full_check_back(ward):
    ward.state.adaptation.keep_answers(AnswerRecord(1, ("listening eeg",)))
    ward.answers = lambda question: None
    for passed_with in (("listening eeg",), ()):
        assert not ward.takes_the_check()
        ward.touch("OK")
        assert ward.state.adaptation.record.answers.passed_with == passed_with


def test_they_can_call_instead_of_answering(ward):
    ward.answers = lambda question: "help"
    ward.menu("Ask a question", "Start")
    ward.until(lambda: ward.calling, 90)
    ward.wait(2)
    assert not isinstance(ward.scene, Menu)


def test_a_patient_at_the_letters_is_offered_no_questions_or_headphones(switch_on, model):
    ward = switch_on(model, listens=False)
    ward.menu()
    assert "Ask a question" not in ward.scene.buttons
    ward.touch("Settings")
    assert "Headphones" not in ward.scene.buttons


def checked(ward, means):
    ward.state.adaptation.keep_answers(AnswerRecord(1, (f"listening {means}",)))
    assert ward.takes_the_check()


def test_presses_that_call_or_stray_are_no_answer(tmp_path, switch_on):
    change_setting(tmp_path / "settings.toml", "switch", "call", "presses")
    ward = switch_on(None, "scanning")
    checked(ward, "switch")
    titles = set()
    ward.watchers.append(lambda scene, shown: titles.add(getattr(scene, "title", "")))
    ward.hand.control = ward.hand.control._replace(strays_a_minute=6)
    ward.hand._next_stray = ward.now
    assert {ward.asks(None) for _ in range(8)} == {"No answer"}
    without_strays(ward)
    for seconds in (0.2, 0.5, 0.8, 1.1, 1.4, 1.7):
        ward.meant.append(None)
        ward.touch("Get the answer")
        ward.until(lambda: ward.spelling)
        ward.wait(seconds)
        presses(ward, 14, gap=0.7)
        assert ward.calling
        ward.press()
        ward.wait(15)
        ward.menu("Ask a question")
    assert not any(title.startswith("The answer is") for title in titles)


def test_a_question_does_not_wait_for_a_fault_and_the_room_is_then_reminded(ward):
    checked(ward, "eeg")
    ward.headphones.fault = UNPLUGGED
    ward.touch("Get the answer")
    ward.sees("Waiting for the headphones", 2)
    ward.until(lambda: ward.ears.chimes, 30)


def test_an_answer_after_the_sitting_has_ended_is_withheld(ward):
    checked(ward, "eeg")
    ward.meant.append("yes")
    ward.touch("Get the answer")
    ward.state.reminders.response.ask()  # as when the cap has been off
    ward.until(lambda: isinstance(ward.scene, Menu))
    assert ward.scene.title == "No answer"


def test_a_caregiver_can_end_the_silence(ward):
    ward.go_to("silent")
    ward.wait(2)
    ward.menu("Start the words again")
    ward.until(lambda: ward.spelling, 15)


def test_a_pause_an_old_draft_and_no_echo(ward):
    ward.state.change("sound", "echo", "letters")
    ward.selects("J")
    ward.menu("Pause", "15 minutes")
    ward.go_to("main")
    ward.wait(20)
    assert ward.headphones.told[-1] == "You cannot call for help until they start again."
    ward.headphones.told.clear()
    ward.press()
    ward.selects("letters")
    ward.wait(5)
    assert "J" in ward.headphones.told and ward.said == []


def test_sound_that_keeps_dropping_out_is_not_blamed_on_the_cap(ward):
    ward.headphones.share_dropped = 1.0
    ward.until(lambda: ward.ears.chimes, 60)
    ward.wait(1)
    assert "headphones keeps breaking up" in ward.said[-1]


def test_a_change_to_listening_with_no_headphones_is_taken_back(switch_on, tmp_path, model):
    PatientFolder(tmp_path, "").install(replace(model, paradigm="listening"))
    ward = switch_on(model, listens=False)
    ward.headphones.fault = UNPLUGGED
    ward.selects("way-listening")
    ward.sees("Waiting for the headphones", 10)
    ward.until(lambda: ward.spelling and ward.state.paradigm.name == "matrix", 200)


def test_answers_show_that_a_new_way_works(switch_on, tmp_path, listening_model, model):
    PatientFolder(tmp_path, "").install(listening_model)
    ward = switch_on(model, listens=False)
    ward.selects("way-listening")
    ward.wait(2)
    checked(ward, "eeg")
    for _ in range(6):
        ward.wait(30)
        assert ward.asks("no") == "The answer is NO"


def test_a_call_by_ear_needs_a_stronger_response_than_one_by_sight(model):
    weak = replace(model, likelihood=replace(model.likelihood, separation=1.1))
    assert can_call_with(weak) and not can_call_with(replace(weak, paradigm="listening"))
