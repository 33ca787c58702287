"""The patient's own switch at the bedside: setting it up, calling, and what the room is told."""

from contextlib import ExitStack, closing
from itertools import product

import pytest

from speller_runtime.caregiving import switch_watch
from speller_runtime.paradigms.layout import Action
from speller_runtime.recordings.trend_file import read_trend
from speller_runtime.spelling.pages import MORE, WAKING
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.spelling.senses import Control
from tests.rigs.bedside import SWITCH
from tests.rigs.switch_ward import practises, presses, rests, ward_with_switch, without_strays
from tests.rigs.troubled_ward import TroubledWard


@pytest.fixture
def switch_on(tmp_path):
    """A ward whose patient has practised. With `cap`, give it a folder that has a model."""
    with ExitStack() as stack:

        def switch_on(*arguments, folder=tmp_path / "blank", practised=True, **options):
            ward = stack.enter_context(closing(ward_with_switch(folder, *arguments, **options)))
            without_strays(ward)
            if practised:
                practises(ward)
            return ward

        yield switch_on


def blank_ward(folder):
    ward = TroubledWard(folder)
    ward.loop.virtual.frame_seconds = 1 / 10
    ward.headset.plugged = False
    ward.touch("English", "Later", "I hear it", "Done")
    return closing(ward)


def reminders(ward):
    return [text for text in ward.said if "switch" in text and "Press the switch" not in text]


@pytest.mark.parametrize(
    ("use", "call"), [("Presses often", "Can hold"), ("Presses right", "Can press it")]
)
def test_a_blank_device_with_no_amplifier_gets_to_a_spoken_word_and_a_call(tmp_path, use, call):
    with blank_ward(tmp_path) as ward:
        ward.plugs_in_switch("steady")
        ward.sets_switch_up(use, call)
        assert ward.calls_by_switch() < 15
        ward.wait(6)
        ward.press()
        ward.wait(5)
        ward.touch("I understand")
        ward.types("HI")
        ward.person.text = ""
        ward.selects("speak")
        ward.until(lambda: "Hi" in [text.strip() for text in ward.said], 10)
        assert len(ward.ears.chimes) == 1  # the sound check's
    with closing(TroubledWard(tmp_path)) as ward:
        ward.headset.plugged = False
        ward.plugs_in_switch("steady")
        assert ward.calls_by_switch() < 15


@pytest.mark.parametrize("pauses", [True, False])
def test_a_caregiver_who_is_typing_does_not_answer_a_call_before_noticing_it(switch_on, pauses):
    ward = switch_on("scanning")
    ward.person.attending = False
    ward.menu("Patient", "Phrases", "Talk", "New phrase")

    def types_on():
        ward.press("a")
        ward.wait(0.25)

    ward.hand.try_to_hold()
    for _ in range(60):
        if not ward.calling:
            types_on()
    for _ in range(12):
        types_on()
    assert ward.calling and ward.ears.alarm
    if pauses:
        ward.wait(2)
    for _ in range(1 if pauses else 12):
        types_on()
    assert not ward.calling


def test_a_caregiver_who_gives_their_only_control_away_gets_it_back(tmp_path):
    with blank_ward(tmp_path) as ward:
        ward.touch("Can press a switch")
        ward.press(SwitchEvent("found", ward.now, "mouse 1"))
        ward.until(lambda: ward.overlay.switch_input == "mouse 1", 1)
        ward.sees("What can the patient do?", 25)
        assert ward.overlay.switch_input == ward.state.settings.switch.input == ""


@pytest.mark.parametrize("call", ["hold", "presses"])
def test_the_switch_never_answers_a_call_or_opens_the_menu(switch_on, call):
    ward = switch_on("inferred", call)
    scenes = set()
    ward.watchers.append(lambda scene, shown: scenes.add(type(scene)))
    presses(ward, 2)
    ward.calls_by_switch()
    presses(ward, 12)
    presses(ward, held=5)
    assert ward.calling and ward.ears.alarm
    assert Menu not in scenes
    assert Action.STOP_CALL not in [key.action for key in ward.state.editor.layout(MORE).keys]
    ward.press(Control.SWITCH)  # the caregiver's
    assert not ward.calling


def test_the_switch_does_not_silence_the_reminders(switch_on):
    ward = switch_on(practised=False)
    ward.until(lambda: ward.overlay.cut_off, 60)
    presses(ward, 3, gap=5)
    assert switch_watch.UNCHECKED in ward.said[-1]
    assert ward.overlay.cut_off and not ward.overlay.silenced_minutes
    assert not isinstance(ward.scene, Menu)
    ward.types("HI THERE")
    ward.until(lambda: not ward.overlay.cut_off, 40)


@pytest.mark.parametrize("call", ["hold", "presses"])
@pytest.mark.parametrize("screen", ["menu", "pause", "night", "unplugged", "calibration"])
def test_it_calls_from_any_screen(switch_on, data, call, screen):
    ward = switch_on("call", call, folder=data, cap=screen == "calibration")
    if screen == "unplugged":
        ward.unplug_screen(True)
    else:
        ward.menu(
            *{
                "menu": ["Settings"],
                "pause": ["Pause", "1 hour"],
                "night": ["Night screen"],
                "calibration": ["Calibrate", "Calibrate"],
            }[screen]
        )
    ward.wait(12)
    assert ward.calls_by_switch() < 15
    ward.wait(3)
    assert ward.ears.alarm and not isinstance(ward.scene, Menu)


@pytest.mark.parametrize("use", ["scanning", "inferred"])
@pytest.mark.parametrize("call", ["hold", "presses"])
def test_calling_in_the_midst_of_typing_loses_none_of_the_message(switch_on, use, call):
    ward = switch_on(use, call)
    ward.types("NO")
    draft = ward.message.draft
    for seconds in (0.0, 0.7, 1.4, 2.9):
        ward.person.attending = False
        ward.until(lambda: ward.spelling)
        ward.wait(seconds)
        assert ward.calls_by_switch() < 15
        ward.person.attending = False
        ward.wait(5)
        ward.press()
        ward.wait(5)
        assert not ward.message.said
        if call == "hold":
            assert ward.message.draft == draft
        assert ward.message.draft.text.startswith(draft.text)


def test_with_a_working_switch_nobody_is_reminded_and_the_night_is_still(switch_on, data):
    ward = switch_on("call", folder=data, cap=True)
    ward.passes_the_check()
    ward.menu("Night screen")
    flashes = []
    ward.watchers.append(lambda scene, shown: getattr(scene, "lit", ()) and flashes.append(shown))
    ward.wait(60)
    ward.headset.plugged = False
    ward.wait(120)
    assert flashes == [] and ward.ears.chimes == []
    ward.selects("yes")  # they wake it by pressing


def test_the_night_flashes_on_while_the_switch_is_unchecked_or_unplugged(switch_on, data):
    ward = switch_on("call", folder=data, cap=True, practised=False)
    ward.passes_the_check()
    ward.menu("Night screen")
    ward.until(lambda: ward.spelling and ward.scene.calm, 10)
    assert ward.overlay.notice == switch_watch.UNCHECKED
    ward.calls_by_switch()
    ward.wait(3)
    ward.press()
    ward.go_to("rest")
    ward.until(lambda: ward.scene.calm and ward.scene.banner, 30)
    ward.switch_does("unplugged")
    ward.until(lambda: ward.spelling and ward.scene.calm, 15)


@pytest.mark.parametrize(
    ("event", "told"), [("unplugged", switch_watch.UNPLUGGED), ("closed", switch_watch.STUCK)]
)
def test_a_fault_is_told_again_and_again_if_the_switch_is_the_only_way(switch_on, event, told):
    ward = switch_on("inferred", "presses")
    ward.switch_does(event)
    ward.until(lambda: ward.ears.chimes, 40)
    ward.wait(50)
    assert len(ward.ears.chimes) == 2 and not ward.calling
    assert ward.said[-1] == f"The patient cannot call for help. {told}"
    ward.switch_does("opened", "plugged")
    ward.types("A")
    assert not ward.overlay.cut_off


def test_an_unplugged_switch_is_told_once_and_the_eeg_is_checked_without_it(switch_on, data):
    ward = switch_on("with-eeg", folder=data, cap=True)
    ward.passes_the_check()
    ward.types("HI")
    ward.switch_does("unplugged")
    ward.until(lambda: ward.state.reminders.response.asking, 10)
    ward.types("HI ALL")
    ward.passes_the_check()
    ward.wait(60)
    assert reminders(ward) == [switch_watch.UNPLUGGED] and len(ward.ears.chimes) == 1


def test_selections_with_presses_do_not_check_the_eeg(switch_on, data):
    ward = switch_on("with-eeg", folder=data, cap=True, strength=0)
    ward.until(lambda: ward.spelling and not ward.state.reminders.response.cues_keys, 120)
    ward.types("HELLO YOU")
    assert not ward.state.reminders.response.is_checked and ward.ears.chimes == []
    ward.switch_does("unplugged")
    ward.until(lambda: ward.overlay.cut_off, 90)


def test_proof_of_the_switch_lasts_a_day_but_does_not_end_at_night(switch_on, monkeypatch):
    monkeypatch.setattr(switch_watch, "_PROOF_SECONDS", 100)
    ward = switch_on()
    ward.menu("Night screen")
    ward.wait(200)
    assert ward.ears.chimes == []
    ward.menu("Night screen off")
    ward.until(lambda: ward.ears.chimes, 60)


def test_a_power_cut_in_the_night_wakes_nobody_but_one_by_day_asks_for_proof(tmp_path):
    with closing(ward_with_switch(tmp_path)) as ward:
        practises(ward)
        ward.menu("Night screen")
        ward.wait(5)
    with closing(ward_with_switch(tmp_path)) as ward:
        ward.wait(120)
        assert ward.ears.chimes == []
        ward.menu("Night screen off")
        ward.wait(5)
    with closing(ward_with_switch(tmp_path, "scanning")) as ward:
        ward.until(lambda: ward.ears.chimes, 60)


def test_scanning_starts_with_waking_which_shows_that_the_switch_works(switch_on):
    ward = switch_on("scanning", practised=False)
    ward.until(lambda: ward.spelling)
    assert ward.state.editor.page == WAKING
    ward.types("A")
    assert ward.state.reminders.switch.is_proven and ward.ears.chimes == []


def test_a_switch_that_fades_is_announced_while_it_can_still_call(switch_on):
    ward = switch_on("inferred", "hold", "steady")
    ward.hand.control = ward.hand.control._replace(p_miss=0.7)
    ward.person.text = "PLEASE OPEN THE WINDOW " * 9
    ward.until(lambda: ward.ears.chimes, 2000)
    ward.wait(1)
    assert switch_watch.WEAK in ward.said[-1]
    assert ward.calls_by_switch() < 60


def test_with_the_cap_off_a_switch_to_undo_types(switch_on, data):
    ward = switch_on("undo", folder=data, cap=True)
    ward.passes_the_check()
    ward.headset.dead = list(range(8))
    ward.types("OK")
    assert ward.hand.n_presses > 6 and ward.ears.chimes == []


@pytest.mark.parametrize("key", ["B", "yes"])
def test_a_press_undoes_the_key_that_the_eeg_has_just_selected(switch_on, data, key):
    ward = switch_on("undo", folder=data, cap=True)
    ward.passes_the_check()
    ward.types("A")
    ward.selects(key)
    ward.wait(0.6)
    presses(ward)
    ward.wait(3)
    assert ward.message.draft.text == "A" and "Yes" not in ward.said
    ward.selects(key)
    ward.wait(3)
    assert ward.message.draft.text == "AB" or "Yes" in ward.said


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_the_help_key_calls_only_once_it_is_confirmed(switch_on, use):
    ward = switch_on(use)
    ward.person.errands.append("help")
    ward.until(lambda: ward.scene.status.startswith("Press each time that it comes"))
    ward.hand.answers = False
    ward.until(lambda: not ward.scene.status.startswith("Press each time"), 30)
    assert not ward.calling
    ward.hand.answers = True
    ward.until(lambda: ward.calling, 60)


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_the_keys_come_to_rest_and_two_stray_presses_do_not_wake_them(switch_on, use):
    ward = switch_on(use)
    rests(ward)
    presses(ward, 2)
    ward.until(lambda: ward.spelling, 10)
    presses(ward, 2, gap=1.3)
    ward.until(lambda: ward.scene.calm, 30)
    assert not (ward.message.said or ward.message.draft.text)


def test_another_patient_does_not_inherit_the_switch_and_it_stays_no_caregivers(switch_on):
    ward = switch_on("scanning", "presses")
    ward.menu("Patient", "Rename")
    ward.names("Ann")
    ward.touch("New patient")
    ward.names("Bo")
    ward.touch("Change", "Can move", "I understand")
    presses(ward, 10)
    assert ward.state.settings.switch.use == "" and not ward.calling
    assert ward.overlay.switch_input == SWITCH
    ward.menu("Patient", "Change patient", "Ann")
    ward.wait(1)
    assert ward.state.settings.switch.use == "scanning"
    assert ward.state.switch.learner.profile.flashes.n_answered == 6


def test_the_switch_can_be_taken_away(switch_on):
    ward = switch_on()
    ward.menu("Patient", "Switch", "Remove the switch", "Remove it", "Back", "Back to spelling")
    ward.until(lambda: ward.overlay.cut_off, 30)
    assert ward.overlay.switch_input == "" and not isinstance(ward.scene, Keyboard)


def test_a_slow_set_up_reminds_nobody_and_one_left_unfinished_still_warns_of_seizures(tmp_path):
    with blank_ward(tmp_path) as ward:
        ward.plugs_in_switch("steady")
        ward.touch("Can press a switch")
        ward.press(SwitchEvent("found", ward.now, SWITCH))
        ward.touch("Use it", "Can hold", "Presses often")
        ward.wait(50)
        ward.touch("Later")
        ward.wait(50)
        assert len(ward.ears.chimes) == 1  # the sound check's
        ward.sees("Seizure warning", 20)


def test_a_patient_who_cannot_press_at_all_can_still_call_with_the_cap(switch_on, data):
    ward = switch_on("scanning", folder=data, cap=True, practised=False)
    ward.hand.control = ward.hand.control._replace(p_miss=1)
    ward.person.errands.append("help")
    ward.until(lambda: ward.calling, 180)


@pytest.mark.parametrize("use", ["scanning", "inferred"])
@pytest.mark.parametrize("call", ["hold", "presses"])
def test_a_call_straight_after_a_selection_keeps_that_key(switch_on, use, call):
    ward = switch_on(use, call)
    ward.selects("J", "Q")
    ward.wait(0.5)
    ward.calls_by_switch()
    ward.person.attending = False
    ward.wait(6)
    assert ward.message.draft.text.startswith("JQ")


def test_an_even_run_of_presses_calls_from_any_moment_of_a_trial(switch_on):
    ward = switch_on("inferred", "presses")
    ward.types("NO")
    ward.person.attending = False
    for gap, seconds in product((0.2, 0.6, 1.0), (0, 1.1, 2.3)):
        ward.go_to("main")
        ward.until(lambda: ward.spelling)
        ward.wait(seconds)
        presses(ward, 12, 0.05, gap)
        assert ward.calling
        ward.wait(13)
        ward.press()
        ward.wait(5)


def test_a_calibration_that_waits_for_a_headset_gives_the_keys_back(switch_on):
    ward = switch_on()
    ward.menu("Calibrate", "Calibrate")
    ward.sees("Waiting for the headset")
    ward.until(lambda: isinstance(ward.scene, Keyboard), 400)


def test_with_the_cap_off_on_purpose_an_unplugged_switch_is_what_is_told(switch_on, data):
    ward = switch_on("call", folder=data)
    ward.switch_does("unplugged")
    ward.until(lambda: ward.ears.chimes, 40)
    ward.wait(1)
    assert switch_watch.UNPLUGGED in ward.said[-1] and ward.scene.title == "Waiting for the switch"


def test_a_plug_that_keeps_coming_loose_is_told(switch_on):
    ward = switch_on()
    for _ in range(15):
        ward.switch_does("unplugged")
        ward.wait(4)
        ward.switch_does("plugged")
        ward.wait(0.5)
    assert ward.ears.chimes


def test_a_switch_to_undo_types_when_the_eeg_has_no_response(switch_on, data):
    ward = switch_on("undo", folder=data, cap=True, strength=0)
    ward.types("JO")
    assert ward.hand.n_presses > 6


@pytest.mark.long
def test_the_switchs_days_go_to_a_stick_without_what_was_typed(switch_on, tmp_path):
    (stick := tmp_path / "media" / "sda1").mkdir(parents=True)
    ward = switch_on()
    ward.types("HI")
    ward.menu("Patient", "Copy recordings")
    ward.sees("The days' figures were copied")
    (path,) = stick.glob("speller-recordings/*")
    assert read_trend(path).switch_days == ward.state.adaptation.record.switch.days != ()
