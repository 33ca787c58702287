"""What each key does to the call, and what is said and saved."""

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.effects import AdjustSetting, EchoKey, Save, SetAlarm, Speak
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.pages import RESTING, Pages
from tests.rigs.sentences import spoken

NOW = Clock().now()
PHRASES = {"Urgent": ["I cannot breathe"], "Talk": ["Thank you"]}


class Desk:
    """An editor, and a record of what it asked to have said and saved."""

    def __init__(self, text="", vocabulary=None, calling=False, resting=False, history=()):
        self.said, self.kept = [], []
        message = Message(Draft(text), entries=spoken(*history))
        state = EditorState(message, Call() if calling else None, Pacing(resting=resting))
        self.editor = Editor(Pages(LAYOUTS["keyboard"], PHRASES), state, vocabulary)

    def press(self, names):
        for name in names.split():
            layout = self.editor.layout()
            self.record(self.editor.press(layout.keys[layout.names.index(name)]))

    def record(self, effects):
        self.said += [effect.text for effect in effects if isinstance(effect, Speak)]
        self.kept += [effect.state for effect in effects if isinstance(effect, Save)]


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


@pytest.mark.parametrize("text", ["I DO NO", "NO"])
def test_delete_brings_back_what_was_spoken_too_soon(text):
    desk = Desk(text)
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
    history = ("ZZZ", *["AH"] * 999)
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
