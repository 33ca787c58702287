"""A true call gets out, whatever the settings and whatever hangs, and a false one does not."""

import shutil
from contextlib import closing
from random import Random

import pygame
import pytest

from speller_models.likelihood import Score
from speller_runtime.language.phrases import urgent_phrases
from speller_runtime.screens.painter import Painter
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.spelling import confirmation
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.scene import Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.bedside import live_scores
from tests.rigs.scored_patient import ScoredPatient, Scores
from tests.rigs.sentences import spoken
from tests.rigs.troubled_ward import PARTS, TroubledWard

RELAY = "[sound]\nrelay_pin = 17\n"


@pytest.fixture(scope="module")
def scores(model, later):
    return Scores.of(model, [later])


def calls(ward, seconds=60):
    ward.person.errands.append("help")
    ward.until(lambda: ward.calling, seconds)
    ward.wait(0.2)


@pytest.mark.parametrize(
    "settings",
    [
        SpellingSettings(),
        SpellingSettings(sequences=1),
        SpellingSettings(stopping="fixed", sequences=100),
        SpellingSettings(stopping="twice", decoder="l1"),
        SpellingSettings(speed="careful"),
    ],
)
@pytest.mark.parametrize("page", ["main", "rest", "waking", "yes-no", "clear", "topic1"])
def test_a_call_takes_under_a_minute(scores, page, settings):
    patient = ScoredPatient(scores, settings=settings)
    assert sorted(patient.seconds_to_call(page, 0) for _ in range(9))[-2] < 60


@pytest.mark.parametrize("paradigm", ["adaptive", "rsvp-adaptive"])
@pytest.mark.parametrize("page", ["main", "rest", "numbers"])
def test_help_stays_within_reach_when_flashes_are_chosen(scores, paradigm, page):
    patient = ScoredPatient(scores, paradigm)
    assert max(patient.seconds_to_call(page, wait) for wait in range(9)) < 60


def test_a_call_late_in_a_long_trial_takes_no_longer(scores):
    patient = ScoredPatient(scores, settings=SpellingSettings(stopping="fixed", sequences=100))
    assert max(patient.seconds_to_call("main", 100) for _ in range(3)) < 60


def test_one_sequence_a_trial_still_wakes_the_speller(switch_on, data):
    PatientFolder(data, "").save_editor_state(EditorState(pacing=Pacing(resting=True)))
    ward = switch_on("[spelling]\nsequences = 1")
    ward.person.errands.extend(["wake", "awake"])
    ward.until(lambda: not ward.editor_state.pacing.resting, 60)


@pytest.mark.parametrize("page", ["yes-no", "clear", "topic1"])
@pytest.mark.long
def test_a_rule_that_selects_at_random_raises_no_call(scores, page):
    patient = ScoredPatient(scores, settings=SpellingSettings(stopping="fixed", sequences=1))
    assert patient.idle_on(page, hours=2) == 0
    assert patient.n_confirmations > 200


@pytest.mark.parametrize("speed", ["careful", "steady", "fast"])
def test_three_wild_scores_raise_no_call_and_four_do(scores, speed):
    for n_wild, expected in ((3, False), (4, True)):
        patient = ScoredPatient(scores, settings=SpellingSettings(speed=speed))
        wild = iter([Score(9.0, 1.0, 9.0)] * n_wild)

        def score(flash, real, wild=wild, patient=patient):
            if flash.trial.layout.names[min(flash.keys)] != "help":
                return Score(0.0, 1.0, 0.0)
            if flash.trial.decision.purpose != "confirming":
                return None if patient.n_confirmations else Score(9.0, 1.0, 9.0)
            return next(wild, Score(-1.0, 1.0, -1.0))

        patient.altered = score
        patient.visit("yes-no")
        patient.run(lambda: False, 25)
        assert (patient.editor.calling, patient.n_confirmations) == (expected, 1)


def test_a_confirmation_that_is_ruled_out_soon_gives_the_page_back(scores):
    patient = ScoredPatient(scores)
    patient.visit("yes-no")
    patient.wanted = "help"
    patient.run(lambda: patient.n_confirmations, 60)
    patient.wanted = "yes"
    assert patient.run(lambda: patient.editor.message.said, 60) < 20
    assert (patient.editor.message.said, patient.editor.calling) == ("Yes", False)


@pytest.mark.parametrize("n_keys", [2, 3, 36])
def test_the_key_to_confirm_comes_once_in_four_and_never_twice_running(n_keys):
    flashes = confirmation.flashes(n_keys, 1, Random(0))
    places = [place for place, keys in enumerate(flashes) if 1 in keys]
    assert [place // 4 for place in places] == list(range(25))
    assert {place % 4 for place in places} == {1, 2, 3}
    assert len(set().union(*flashes)) == min(4, n_keys)


def test_a_call_replays_as_it_went_live(switch_on, speller, model_file):
    ward = switch_on("[storage]\nrecord_spelling = true")
    calls(ward)
    ward.edges.sessions.end().result()
    (replayed,) = speller.json("replay", model_file, ward.edges.sessions.last_recording)[
        "recordings"
    ]
    assert [f["score"] for f in replayed["flashes"]] == live_scores(
        ward.edges.sessions.last_recording
    )
    assert replayed["trials"][-1]["selected"] == "help"
    assert replayed["trials"][-1]["flashes_used"] > 12


def test_an_urgent_phrase_is_spoken_and_calls_and_another_does_not(ward):
    ward.selects("topic2", "phrase1")
    assert not ward.calling
    ward.selects("urgent", "phrase1")
    ward.wait(0.2)
    assert ward.said[:2] == ["Please change my position", "I cannot breathe well"]
    assert ward.ears.alarm


@pytest.mark.parametrize("keys", [["speak"], ["earlier", "phrase1"]])
def test_urgent_words_call_however_they_are_said(switch_on, data, keys):
    typed = "HELLO. I NEED  SUCTION!"
    PatientFolder(data, "").save_editor_state(EditorState(Message(Draft(typed), (), spoken(typed))))
    ward = switch_on()
    ward.selects(*keys)
    assert ward.calling


def test_which_headings_are_urgent():
    headings = ("URGENT", "Urgente", "Dringend", "\uff01緊急", "Not urgent", "Hello!")
    assert urgent_phrases({heading: [heading] for heading in headings}) == list(headings[:4])


def test_the_patient_can_take_a_call_back_but_not_by_staring_on(switch_on):
    ward = switch_on(RELAY)
    calls(ward)
    ward.selects("help", "help")
    assert (ward.ears.alarm, ward.pin) == (True, "high")
    ward.selects("stop-call")
    ward.wait(0.2)
    assert (ward.ears.alarm, ward.pin) == (False, "low")
    assert ward.said == ["I need help", "No help is needed after all"]
    assert "help" in ward.state.editor.layout("more").names


@pytest.mark.parametrize("press", [15, Control.ENTER, Control.SWITCH])
def test_answering_a_call_works_no_menu(ward, press):
    calls(ward)
    for _ in range(8):
        ward.press(press)
        assert not (ward.ears.alarm or isinstance(ward.scene, Menu))
        ward.wait(3)
    assert "For the menu, wait" in ward.overlay.notice
    ward.wait(1.5)
    ward.press(press)
    assert isinstance(ward.scene, Menu)


def test_slow_taps_on_one_spot_do_not_shut_down(ward):
    painter = Painter(pygame.Surface((800, 480)))
    ward.press()
    menu = ward.scene
    ward.touch("Shut down")
    spots = [(x, y) for x in range(0, 800, 10) for y in range(0, 480, 10)]
    hits = []
    for scene in (menu, ward.scene):
        painter.paint(scene, ward.overlay)
        hits.append({s for s in spots if painter.button_at(s) == scene.buttons.index("Shut down")})
    assert all(hits) and not hits[0] & hits[1]


def test_the_alarm_and_the_relay_wait_for_nothing_that_hangs(switch_on):
    ward = switch_on(RELAY)
    ward.hung.update(set(PARTS) - {"relay"})
    ward.selects("yes")
    calls(ward)
    assert (ward.ears.alarm, ward.pin) == (True, "high")


def test_the_alarm_does_not_wait_for_the_relay_which_is_tried_until_it_works(switch_on):
    ward = switch_on(RELAY)
    ward.wait(1)
    ward.hung.add("relay")
    calls(ward)
    assert (ward.ears.alarm, ward.pin) == (True, "low")
    ward.failing.add("relay")
    ward.hung.clear()
    ward.mend()
    ward.wait(15)
    assert ward.pin == "low"
    ward.mend("relay")
    ward.wait(11)
    assert ward.pin == "high"


@pytest.mark.parametrize(
    ("fail_safe", "quiet", "calling"), [("false", "low", "high"), ("true", "high", "low")]
)
def test_the_relay_in_either_wiring(data, fail_safe, quiet, calling):
    (data / "settings.toml").write_text(f"{RELAY}relay_fail_safe = {fail_safe}")
    with closing(TroubledWard(data)) as ward:
        ward.wait(1)
        assert ward.pin == quiet
        calls(ward)
        assert ward.pin == calling
        ward.press()
        assert ward.pin == quiet
    assert ward.pin == "low"


def test_a_call_sounds_again_after_a_power_cut(switch_on, data, tmp_path):
    calls(ward := switch_on(RELAY))
    ward = switch_on(RELAY, shutil.copytree(data, tmp_path / "after"))
    ward.headset.plugged = False
    ward.wait(0.3)
    assert (ward.ears.alarm, ward.pin, ward.overlay.calling) == (True, "high", True)
    ward.wait(100)
    assert ward.ears.chimes == []  # the alarm says more than a reminder would
