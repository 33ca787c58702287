"""On the whole device: only what the patient said is given as theirs, and never as newer."""

import shutil

import pytest

from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import UNKNOWN_AGE, Age
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.scene import Keyboard, Remark
from speller_runtime.storage.patient_file import read_packed
from speller_runtime.storage.patients import PatientFolder

STORY = "THIS IS A LONG STORY " * 20


@pytest.fixture
def having_typed(switch_on, data):
    def having_typed(text, settings="", entries=()):
        PatientFolder(data, "").save_editor_state(EditorState(Message(Draft(text), (), entries)))
        return switch_on(settings)

    return having_typed


def on_disk(folder):
    return "".join(path.read_text() for path in folder.rglob("message*.json"))


def messages(ward):
    """Each title and text that the menu's Messages shows."""
    ward.menu("Messages")
    shown = {}
    while ward.scene.title not in shown:
        shown[ward.scene.title] = ward.scene.detail.text
        ward.touch("Next")
    return shown


def pause(ward):
    ward.menu("Pause", "1 hour")


def test_a_call_keeps_its_reason_through_a_power_cut_and_after_its_answer(
    switch_on, ward, data, tmp_path
):
    ward.selects("urgent", "phrase2")
    ward.person.attending = False
    ward.wait(130)
    assert ward.overlay.remarks == (Remark("call", "I need suction", Age(2)),)
    ward = switch_on("", shutil.copytree(data, tmp_path / "after"))
    ward.wait(70)
    call = Remark("call", "I need suction", Age(1, exact=False))
    assert (ward.overlay.calling, ward.overlay.remarks) == (True, (call,))
    assert (ward.said, len(ward.ears.alarm_words) > 0) == (["I need suction"], True)
    ward.press()
    assert (ward.overlay.calling, ward.overlay.remarks) == (False, (call,))


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp"])
def test_the_offer_is_the_very_next_trial_and_its_call_is_confirmed(having_typed, paradigm):
    ward, trials = having_typed("I CANT BREATHE", f'[spelling]\nparadigm = "{paradigm}"'), {}
    ward.selects("speak")
    ward.watchers.append(
        lambda scene, _: getattr(scene, "flash", None) and trials.setdefault(scene.flash.trial)
    )
    ward.selects("help")
    assert [(trial.layout.name, trial.decision.purpose) for trial in trials] == [
        ("offering", "choosing"),
        ("offering", "confirming"),
    ]
    assert ward.editor_state.call.reason == "I cant breathe"


def test_further_urgent_words_join_a_calls_reason_and_stay(ward):
    ward.selects("help")
    began = ward.editor_state.call.time
    for words in ("I feel sick", "I cannot breathe well", "Yes"):
        ward.state.carry_out(ward.state.editor.press(Key("key", words, Action.SAY, words)))
        ward.wait(1)
    reason = "I feel sick. I cannot breathe well"
    assert [remark.words for remark in ward.overlay.remarks] == [reason, "Yes"]
    assert reason in ward.said
    assert ward.editor_state.call.time == began
    assert ward.editor_state.call.without(["I feel sick"]).reason == "I cannot breathe well"


def test_later_words_never_push_a_reason_out():
    call = Call("I cannot breathe well")
    assert call.adding("TELL THE DOCTOR " + "SOMETHING " * 6) == call


def test_a_message_that_was_stopped_is_not_kept_as_said_and_delete_brings_it_back(having_typed):
    ward = having_typed(text := "THIS IS NOT FOR YOUR EARS " * 5)
    ward.seconds_a_character = 1.0
    ward.selects("speak", "stop-voice")
    assert (ward.message.history, ward.message.said, ward.overlay.remarks) == ((), "", ())
    ward.selects("delete")
    assert ward.message.draft.text == text


def test_words_that_a_hung_voice_never_said_do_not_fill_the_screen_later(having_typed):
    ward, banners = having_typed(STORY), []
    ward.person.text = STORY
    ward.passes_the_check()
    ward.hung.add("speech")
    ward.selects("speak")
    ward.person.attending = False
    ward.watchers.append(lambda scene, now: banners.append(getattr(scene, "for_the_room", False)))
    ward.until(lambda: getattr(ward.scene, "calm", False))
    assert not any(banners)


def test_no_notice_hides_the_offer(having_typed):
    ward = having_typed("I CANT BREATHE")
    ward.selects("speak")
    ward.until(lambda: ward.spelling)
    assert (ward.scene.status, ward.scene.tone) == ("Call for help?", "pressing")


@pytest.mark.parametrize("rival", ["a notice", "a call"])
def test_a_pages_question_takes_turns_on_the_bottom_line(ward, rival):
    ward.loop.virtual.frame_seconds = 1 / 30
    if rival == "a call":
        ward.selects("help")
    else:
        ward.state.notices.append("The card is full.")
    ward.go_to("clear")
    shown = set()
    ward.watchers.append(lambda scene, now: shown.add((scene.status, getattr(scene, "tone", ""))))
    ward.wait(10)
    assert shown >= {("Clear the whole message?", tone) for tone in ("plain", "pressing")}


@pytest.mark.parametrize("purpose", ["answering", "confirming"])
def test_a_trial_ends_when_its_call_is_answered(ward, purpose):
    ward.loop.virtual.frame_seconds = 1 / 30
    ward.selects("help", "more")
    ward.person.errands.append("stop-call")
    ward.until(lambda: ward.scene.flash and ward.scene.flash.trial.decision.purpose == purpose)
    trial = ward.scene.flash.trial
    ward.press()
    n_shown = trial.n_shown
    ward.wait(1)
    assert (trial.abandoned, trial.n_shown) == (True, n_shown)
    assert "stop-call" not in ward.scene.layout.names


def test_what_was_said_ages_even_on_a_screen_that_stands_still(having_typed):
    ward = having_typed("TEA")
    ward.selects("speak")
    assert ward.overlay.remarks == (Remark("said", "Tea", Age(0)),)
    pause(ward)
    ward.wait(600)
    assert ward.overlay.remarks == (Remark("said", "Tea", Age(10)),)


def test_after_a_restart_nothing_passes_for_new(switch_on, having_typed, data, tmp_path):
    having_typed("TEA").selects("speak")
    ward = switch_on("", shutil.copytree(data, tmp_path / "after"))
    ward.wait(70)
    assert ward.overlay.remarks == (Remark("said", "Tea", UNKNOWN_AGE),)
    assert messages(ward) == {"Said at least 1 min ago, 1 of 1": "Tea"}


def test_words_that_a_fault_kept_off_the_screen_do_not_fill_it_later(having_typed):
    ward, banners = having_typed("TEA"), set()
    ward.selects("speak")
    pause(ward)
    ward.wait(60)
    ward.watchers.append(lambda scene, _: banners.add(getattr(scene, "banner", "")))
    ward.press()
    ward.until(lambda: ward.spelling)
    assert banners == {""}


def test_the_caregiver_sees_each_messages_time_and_nothing_erased(having_typed):
    ward = having_typed("TEA", entries=(Utterance("OLD"),))
    ward.selects("speak", "J", "clear", "confirm")
    ward.person.attending = False
    ward.wait(
        125 - (ward.state.clock.running_seconds - ward.message.last_said.time.running_seconds)
    )
    assert messages(ward) == {
        "Said 2 min ago, 1 of 2": "Tea",
        "Old text, perhaps erased and never said, 2 of 2": "OLD",
    }


def test_erased_text_leaves_the_disk_after_ten_minutes(having_typed, data):
    ward = having_typed("SECRET")
    ward.selects("clear", "confirm")
    pause(ward)
    ward.wait(590)
    assert "SECRET" in on_disk(data)
    ward.wait(15)
    assert "SECRET" not in on_disk(data)


@pytest.mark.parametrize("leaves", ["shut down", "another patient"])
def test_erased_text_does_not_stay_on_the_disk_while_its_patient_is_away(
    having_typed, data, leaves
):
    ward = having_typed("SECRET")
    ward.selects("clear", "confirm")
    if leaves == "shut down":
        ward.menu("Shut down", "Shut down")
    else:
        ward.state.switch_to(PatientFolder(data, "Bo").load())
        ward.wait(1)
    assert "SECRET" not in on_disk(data)


def test_erased_text_does_not_leave_on_a_stick(having_typed, data):
    (stick := data.parent / "media/sda1").mkdir(parents=True)
    ward = having_typed("SECRET")
    ward.selects("clear", "confirm")
    ward.menu("Patient", "Copy patient", "OK")
    assert b"SECRET" not in read_packed(next(stick.rglob("*.patient"))).files["message.json"]


def test_a_hidden_draft_is_neither_shown_nor_echoed_even_after_a_restart(
    switch_on, having_typed, data, tmp_path
):
    echo = '[sound]\necho = "letters"'
    having_typed("MY WILL", echo).selects("hide")
    ward = switch_on(echo, shutil.copytree(data, tmp_path / "after"))
    ward.selects("J")
    assert (ward.scene.line.before, ward.said) == ("•• •••••", [])
    assert messages(ward) == {"Not spoken yet, 1 of 1": "•• •••••"}
    ward.touch("Back", "Back to spelling")
    ward.selects("show")
    assert ward.scene.line.before == "My willj"


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp"])
def test_the_very_next_selection_stops_the_voice(having_typed, paradigm):
    ward, banners = having_typed(STORY, f'[spelling]\nparadigm = "{paradigm}"'), set()
    ward.seconds_a_character = 0.075
    ward.loop.virtual.frame_seconds = 1 / 30
    ward.selects("speak")
    ward.watchers.append(lambda scene, _: banners.add(scene.for_the_room))
    ward.person.errands.append("stop-voice")
    ward.until(lambda: ward.spelling)
    assert "stop-voice" in ward.scene.layout.names
    ward.until(lambda: not ward.ears.speaking, 15)  # it would go on for 30 s
    ward.wait(5)
    assert (banners, ward.overlay.remarks, ward.state.editor.page) == ({False}, (), "main")


def test_a_long_message_that_is_not_stopped_is_shown_and_the_letters_come_back(having_typed):
    ward = having_typed(STORY)
    ward.seconds_a_character = 0.075
    ward.selects("speak")
    ward.until(lambda: not ward.ears.speaking, 35)
    ward.until(lambda: isinstance(ward.scene, Keyboard) and ward.scene.for_the_room, 2)
    assert ward.state.editor.page == "main"
