"""What each key does to the call, and what is said and saved."""

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.effects import AdjustSetting, EchoKey, Save, SetAlarm, Speak
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.pages import RESTING
from tests.rigs.desk import Desk
from tests.rigs.sentences import spoken

NOW = Clock().now()


@pytest.mark.parametrize(
    ("text", "calling", "page", "names"),
    [
        ("", False, "main", ["help"]),
        ("i cannot breathe", False, "main", ["speak", "help"]),
        ("i cannot breathe", False, "topic2", ["help"]),
        ("", False, "topic1", ["phrase1", "help"]),
        ("", False, "how-much", ["unbearable", "help"]),
        ("i cannot breathe", True, "main", []),
        ("", True, "topic1", []),
        ("", True, "more", ["stop-call"]),
    ],
)
def test_which_keys_change_a_call(text, calling, page, names):
    editor = Desk(text, calling=calling).editor
    assert [key.name for key in editor.layout(page).keys if editor.changes_call(key)] == names


def test_a_call_is_saved_at_once_and_goes_on_while_the_patient_spells():
    desk = Desk()
    desk.press("help")
    assert desk.kept == [EditorState(call=Call("", NOW))]
    desk.press("A phrases topic1 phrase1 help")
    assert all(state.call for state in desk.kept)
    assert desk.said == ["I cannot breathe"]
    desk.press("more stop-call")
    assert (desk.kept[-1].call, desk.said[-1]) == (None, "No help is needed after all")


def test_taking_back_a_call_that_was_just_answered_starts_no_new_one():
    desk = Desk(calling=True)
    stop = next(key for key in desk.editor.layout("more").keys if key.name == "stop-call")
    desk.record(desk.editor.answer_call())
    desk.record(desk.editor.press(stop))
    assert (desk.kept, desk.said) == ([EditorState()], [])


def test_answering_a_call_leaves_the_page_and_the_text():
    desk = Desk("WAT", calling=True)
    desk.press("phrases")
    desk.record(desk.editor.answer_call())
    desk.record(desk.editor.answer_call())
    assert (desk.editor.page, desk.kept) == ("phrases", [EditorState(Message(Draft("WAT")))])


def test_speaking_starts_afresh_and_the_same_key_says_it_again():
    desk = Desk("WATER")
    desk.press("speak speak yes speak more again earlier phrase1")
    assert desk.said == ["WATER", "WATER", "Yes", "Yes", "WATER"]
    assert (desk.kept[-1].message.draft.text, desk.kept[-1].message.history) == ("", ("WATER",))


@pytest.mark.parametrize("text", ["I DO NO", "NO", "GROẞ"])
@pytest.mark.parametrize("paradigm", ["keyboard-18", "matrix"])
def test_delete_brings_back_what_was_spoken_too_soon(text, paradigm):
    desk = Desk(text, paradigm=paradigm)
    desk.press("speak delete")
    assert desk.kept[-1].message.draft.text == text


def test_undo_brings_back_what_was_cleared():
    desk = Desk("WATER")
    desk.press("clear confirm")
    assert (desk.kept[-1].message.draft.text, desk.said) == ("", [])
    desk.press("undo")
    assert desk.kept[-1].message.draft.text == "WATER"


def test_rest_is_saved_until_both_steps_of_waking_are_taken():
    desk = Desk()
    desk.press("rest wake")
    assert desk.kept == [EditorState(pacing=Pacing(resting=True))]
    desk.press("awake")
    assert desk.kept[1:] == [EditorState()]


def test_a_call_ends_a_rest():
    desk = Desk(resting=True)
    desk.record(desk.editor.press(NAMED["help"]))
    assert (desk.editor.page, desk.kept) == ("main", [EditorState(call=Call("", NOW))])


def test_shift_outlasts_a_change_of_page_and_can_be_taken_back():
    desk = Desk()
    desk.press("shift more back A B shift shift C")
    assert desk.kept[-1].message.draft.text == "Abc"


def test_the_newest_words_are_offered_even_when_the_history_is_full():
    history = spoken("ZZZ", *["AH"] * 999)
    desk = Desk("QUOKKA", open_language("en"), history=history)
    desk.press("speak Q")
    assert desk.editor.layout("earlier").keys[0].label == "QUOKKA"
    assert "QUOKKA" in [key.label.upper() for key in desk.editor.layout().keys]


def test_urgent_words_are_spoken_and_then_sound_the_alarm_and_are_saved_with_their_call():
    editor, key = Desk("I cannot breathe").editor, NAMED["speak"]
    assert editor.press(key, pace=1.5) == [
        Speak("I cannot breathe"),
        SetAlarm(Call("I cannot breathe", NOW)),
        Save(EditorState(editor.message, Call("I cannot breathe", NOW), Pacing(1.5))),
        EchoKey(key, Draft("I cannot breathe")),
    ]


def test_speaking_an_empty_draft_says_and_saves_nothing():
    assert Desk().editor.press(NAMED["speak"]) == [EchoKey(NAMED["speak"], Draft())]


@pytest.mark.parametrize("direction", ["+", "-", ""])
def test_a_settings_key_asks_for_its_step_and_is_not_echoed(direction):
    key = Key("volume", "volume", Action.ADJUST, f"volume{direction}")
    assert Desk().editor.press(key) == [AdjustSetting("volume", direction)]


def test_answering_a_call_stops_the_alarm_and_saves_once():
    editor = Desk(calling=True).editor
    assert editor.answer_call() == [SetAlarm(None), Save(EditorState())]
    assert editor.answer_call() == []


def test_a_change_of_page_is_saved_only_if_it_starts_or_ends_a_rest():
    editor = Desk().editor
    assert editor.go_to("phrases") == []
    assert Save(EditorState(pacing=Pacing(resting=True))) in editor.go_to(RESTING)


def test_a_bare_call_has_no_reason_and_shows_only_what_is_said_after_it():
    desk = Desk("I WANT TO BE ALONE")
    desk.press("speak help")
    assert desk.shown == [("call", "")]
    desk.press("more stop-call")
    assert desk.shown == [("said", "No help is needed after all")]
    desk.press("help")
    assert desk.shown == [("call", "")]
    desk.press("yes A")
    assert desk.shown == [("call", ""), ("said", "Yes")]


@pytest.mark.parametrize(
    ("first", "second", "said"), [("yes", "help", []), ("help", "yes", [("said", "Yes")])]
)
def test_a_restart_shows_with_a_call_only_what_was_said_since(first, second, said):
    desk = Desk()
    desk.press(first)
    desk.wait(5)
    desk.press(second)
    desk.editor = Editor(desk.editor.pages, desk.kept[-1])
    assert desk.shown == [("call", ""), *said]


def test_a_call_of_an_earlier_release_takes_no_reason_from_what_it_last_said():
    desk = Desk()
    state = EditorState(Message(last_said=Utterance("I want to be alone")), Call())
    desk.editor = Editor(desk.editor.pages, state)
    assert desk.shown == [("call", "")]


def test_an_answered_calls_reason_stays_for_five_minutes_though_they_type_on():
    desk = Desk()
    desk.press("more pain chest unbearable")
    desk.editor.answer_call()
    desk.press("A")
    desk.wait(299)
    assert desk.shown == [("call", "My chest hurts. I cannot bear it")]
    desk.wait(2)
    assert desk.shown == []


def test_how_much_it_hurts_is_not_joined_to_a_place_of_long_ago():
    desk = Desk()
    desk.press("more pain leg")
    desk.wait(3600)
    desk.press("mild")
    assert desk.editor.message.history == ("My leg hurts", "It is mild")


@pytest.mark.parametrize(
    ("text", "keys", "reason"),
    [
        ("I CAN'T BREATHE", "speak", "I CAN'T BREATHE"),
        ("I CANNOT BREATHE NOW", "speak", "I CANNOT BREATHE NOW"),
        ("", "more pain chest severe", "My chest hurts. It is very bad"),
        ("", "more pain leg severe", "My leg hurts. It is very bad"),
    ],
)
def test_an_offered_call_has_the_words_as_its_reason(text, keys, reason):
    desk = Desk(text)
    desk.press(keys)
    assert (desk.editor.prompt, desk.editor.calling) == ("Call for help?", False)
    desk.wait(89)
    desk.press("help")
    assert desk.shown == [("call", reason)]


@pytest.mark.parametrize(("keys", "seconds"), [("back", 0), ("more", 0), ("", 91)])
def test_an_offer_that_has_passed_lends_no_words_to_a_later_call(keys, seconds):
    desk = Desk("HELP")
    desk.press(f"speak {keys}")
    desk.wait(seconds)
    assert desk.editor.prompt == ""
    desk.press("help")
    assert desk.shown == [("call", "")]


def test_no_call_is_offered_during_one_or_after_taking_one_back():
    desk = Desk("HELP", calling=True)
    desk.press("speak")
    assert desk.editor.page == "main"
    desk.press("more stop-call")
    assert desk.editor.page == "main"


def test_a_long_urgent_message_offers_its_call_both_during_its_speech_and_after():
    text = "PLEASE COME " * 10 + "I AM CHOKING"
    desk = Desk(text)
    desk.press("speak")
    for speaking in (True, False):
        desk.wait(100, speaking)
        keys = {each.name: each for each in desk.editor.layout().keys}
        assert ("stop-voice" in keys) == speaking
        assert (desk.editor.prompt, keys["help"].argument) == ("Call for help?", text)


def test_what_is_cleared_is_neither_kept_nor_offered_nor_learnt():
    desk = Desk("QUOKKA", open_language("en"))
    desk.press("clear confirm Q")
    assert desk.editor.message.history == ()
    assert "QUOKKA" not in " ".join(desk.labels() + desk.labels("earlier")).upper()


def test_undo_ends_ten_minutes_after_the_last_edit():
    desk = Desk("SECRET")
    desk.wait(500)
    desk.press("clear confirm")
    desk.wait(599)
    assert desk.kept[-1].message.undo == (Draft("SECRET"),)
    desk.wait(2)
    assert desk.kept[-1].message == Message()


def test_speaking_ends_the_undo_of_all_that_was_erased_before():
    desk = Desk("SECRET")
    desk.press("clear confirm A speak")
    assert desk.kept[-1].message.undo == (Draft("a"),)


def test_a_deleted_entry_leaves_no_trace():
    desk = Desk("QUOKKA", open_language("en"), history=spoken("QUOKKA", "TEA"))
    desk.press("speak")
    assert "QUOKKA" in desk.labels("earlier")
    desk.press("earlier forgetting entry1 keep")
    assert desk.editor.message.history == ("QUOKKA", "TEA", "QUOKKA")
    desk.press("earlier forgetting entry1 forget")
    assert (desk.kept[-1].message, desk.shown) == (Message(entries=spoken("TEA")), [])
    desk.press("Q")
    labels = [label for page in ("main", "more", "earlier") for label in desk.labels(page)]
    assert "QUOKKA" not in " ".join(labels).upper()
    assert desk.said == ["QUOKKA"]


def test_deleting_a_calls_reason_leaves_the_call():
    desk = Desk("I cannot breathe")
    desk.press("speak earlier forgetting entry1 forget")
    assert (desk.kept[-1].call, desk.shown) == (Call("", NOW), [("call", "")])


def test_the_oldest_of_a_thousand_entries_can_be_deleted():
    desk = Desk(history=spoken("NO", *(f"TEXT {n}" for n in range(999))))
    desk.press("earlier forgetting")
    while "next" in desk.editor.layout().names:
        desk.press("next")
    desk.press("entry1000 forget")
    assert desk.editor.message.history == tuple(f"TEXT {n}" for n in range(999))


def test_an_earlier_releases_entries_are_marked_until_said_and_can_all_be_deleted():
    desk = Desk(history=tuple(map(Utterance, ("OLD", "TEA", "OLD"))))
    desk.press("earlier")
    assert desk.labels()[:2] == ["(?) OLD", "(?) TEA"]
    assert desk.editor.prompt == "(?) may have been erased, and never said."
    desk.press("phrase2")
    assert (desk.said, desk.labels("earlier")[:2]) == (["TEA"], ["TEA", "(?) OLD"])
    desk.press("earlier forgetting unsure forget earlier")
    assert (set(desk.editor.message.history), desk.editor.prompt) == ({"TEA"}, "")


def test_a_long_message_does_not_fill_the_screen_of_a_call_that_comes_after_it():
    desk = Desk("I WANT TO BE ALONE " * 6)
    desk.press("speak help")
    assert (desk.editor.pending_banner, desk.shown) == ("", [("call", "")])
