"""What each key does to the call, and what is said and saved."""

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.pages import Pages

PHRASES = {"Urgent": ["I cannot breathe"], "Talk": ["Thank you"]}


class Desk:
    def __init__(self, text="", vocabulary=None, **state):
        self.said, self.kept = [], []
        pages = Pages(LAYOUTS["keyboard"], PHRASES)
        message = Message(Draft(text), **state)
        self.editor = Editor(pages, message, vocabulary, self.said.append, self.kept.append)

    def press(self, names):
        for name in names.split():
            layout = self.editor.layout()
            self.editor.press(layout.keys[layout.names.index(name)])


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
    assert desk.kept == [Message(calling=True)]
    desk.press("A phrases topic1 phrase1 help")
    assert all(message.calling for message in desk.kept)
    assert desk.said == ["I cannot breathe"]
    desk.press("more stop-call")
    assert (desk.kept[-1].calling, desk.said[-1]) == (False, "No help is needed after all")


def test_taking_back_a_call_that_was_just_answered_starts_no_new_one():
    desk = Desk(calling=True)
    stop = next(key for key in desk.editor.layout("more").keys if key.name == "stop-call")
    desk.editor.answer_call()
    desk.editor.press(stop)
    assert (desk.kept, desk.said) == ([Message()], [])


def test_answering_a_call_leaves_the_page_and_the_text():
    desk = Desk("WAT", calling=True)
    desk.press("phrases")
    desk.editor.answer_call()
    desk.editor.answer_call()
    assert (desk.editor.page, desk.kept) == ("phrases", [Message(Draft("WAT"))])


def test_speaking_starts_afresh_and_the_same_key_says_it_again():
    desk = Desk("WATER")
    desk.press("speak speak yes speak more again earlier phrase1")
    assert desk.said == ["WATER", "WATER", "Yes", "Yes", "WATER"]
    assert (desk.kept[-1].draft.text, desk.kept[-1].history) == ("", ("WATER",))


@pytest.mark.parametrize("text", ["I DO NO", "NO"])
def test_delete_brings_back_what_was_spoken_too_soon(text):
    desk = Desk(text)
    desk.press("speak delete")
    assert desk.kept[-1].draft.text == text


def test_what_is_cleared_is_not_lost():
    desk = Desk("WATER")
    desk.press("clear confirm")
    assert (desk.kept[-1].draft.text, desk.kept[-1].history, desk.said) == ("", ("WATER",), [])
    desk.press("undo")
    assert desk.kept[-1].draft.text == "WATER"


def test_rest_is_saved_until_both_steps_of_waking_are_taken():
    desk = Desk()
    desk.press("rest wake")
    assert desk.kept == [Message(resting=True)]
    desk.press("awake")
    assert desk.kept[1:] == [Message()]


def test_a_call_ends_a_rest():
    desk = Desk(resting=True)
    desk.editor.press(NAMED["help"])
    assert (desk.editor.page, desk.kept) == ("main", [Message(calling=True)])


def test_shift_outlasts_a_change_of_page_and_can_be_taken_back():
    desk = Desk()
    desk.press("shift more back A B shift shift C")
    assert desk.kept[-1].draft.text == "Abc"


def test_the_newest_words_are_offered_even_when_the_history_is_full():
    history = ("ZZZ", *["AH"] * 999)
    desk = Desk("QUOKKA", open_language("en"), history=history)
    desk.press("clear confirm Q")
    assert desk.editor.layout("earlier").keys[0].label == "QUOKKA"
    assert "QUOKKA" in [key.label.upper() for key in desk.editor.layout().keys]
