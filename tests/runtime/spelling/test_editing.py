"""Going back into a text, changing it there, and returning to its end."""

from random import Random

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import keys_named
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.text_spans import passages_of, sentences_of
from tests.rigs.desk import Desk

THIRTEEN = "I WOULD LIKE SOAP FOR LUNCH TODAY AND THEN A SHORT REST OUTSIDE"
LETTER = "DEAR ANNA, THANK YOU. " + "ALL IS WELL HERE TODAY. " * 9 + "COME SOON"
PARADIGMS = ["matrix", "flip", "rsvp", "keypad-rowcol", "keyboard-18", "listening"]


@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp"])
def test_the_fourth_word_of_thirteen_is_replaced_in_six_selections_besides_the_new_one(paradigm):
    desk = Desk(THIRTEEN, paradigm=paradigm)
    desk.picks(3)
    desk.press("replace S O U P")
    desk.finds("end")
    assert desk.editor.message.draft == Draft(THIRTEEN.replace("SOAP", "SOUP"))
    assert desk.n_selections - len("SOUP") <= 6


@pytest.mark.parametrize("paradigm", PARADIGMS)
@pytest.mark.parametrize(
    ("key", "typed", "result"),
    [
        ("replace", "BO", "DEAR BO, THANK YOU. ALL"),
        ("insert", "OLD", "DEAR OLD ANNA, THANK YOU. ALL"),
        ("append", " I", "DEAR ANNA, I THANK YOU. ALL"),
        ("remove", "", "DEAR, THANK YOU. ALL"),
        ("remove-sentence", "", "ALL IS WELL"),
    ],
)
def test_each_change_is_made_at_the_picked_word_in_every_way_of_spelling(
    paradigm, key, typed, result
):
    desk = Desk(LETTER, paradigm=paradigm)
    desk.picks(1)
    assert desk.editor.prompt.upper() == "YOU PICKED: ANNA"
    desk.finds(key)
    desk.types(typed)
    desk.finds("end")
    draft = desk.editor.message.draft
    assert draft.before.upper().startswith(result)
    assert (draft.before[-16:], draft.after) == (LETTER[-16:], "")


def test_a_suggested_word_within_the_text_leaves_one_space_and_none_before_a_mark():
    word = Key("word1", "tea", Action.WORD, "TEA")
    assert Draft("I WANT ", " NOW").pressed(word).text == "I WANT TEA NOW"
    assert Draft("I WANT ", ". NOW").pressed(word).text == "I WANT TEA. NOW"


@pytest.mark.parametrize(
    ("keys", "text"),
    [("apostrophe L L", "WE'LL"), ("hyphen A", "WE-A"), ("colon A", "WE: A"), ("_ A", "WE A")],
)
def test_a_mark_after_a_suggested_word_stands_as_people_write_it(keys, text):
    draft = Draft().pressed(Key("word1", "we", Action.WORD, "WE"))
    for key in keys_named(keys):
        draft = draft.pressed(key)
    assert draft.text == text


def test_the_picked_word_is_marked_and_the_keys_step_from_word_to_word_and_round_to_the_start():
    desk = Desk(LETTER, paradigm="matrix")
    desk.press("more edit home pick1 word-after word-after word-before")
    line = desk.editor.line
    assert (line.before, line.after[: line.n_picked].upper()) == ("Dear ", "ANNA")


def test_nothing_is_spoken_until_they_have_returned_to_the_end():
    desk = Desk("I WANT TEA", paradigm="matrix")
    desk.press("more edit pick2 replace N E E D")
    assert "speak" not in desk.editor.layout().names
    desk.press("end speak")
    assert desk.said == ["I need tea"]


def test_undo_takes_back_a_removed_sentence():
    desk = Desk(LETTER, paradigm="matrix")
    desk.picks(5)
    desk.press("remove-sentence more undo")
    assert desk.text == LETTER


def test_words_that_come_one_at_a_time_can_be_told_from_each_other_and_from_keys():
    labels = Desk("GO BACK TO THE END OF THE BED", paradigm="rsvp").labels("edit")
    assert len(set(labels)) == len(labels)
    assert {"“back”", "back", "“the” end", "“the” bed"} < set(labels)


def test_a_hidden_text_stays_hidden_while_it_is_corrected():
    desk = Desk("MY SECRET", paradigm="matrix")
    desk.finds("hide edit")
    assert desk.labels()[:2] == ["1", "2"]
    desk.press("pick2")
    assert desk.editor.prompt == "You picked: ••••••"


def test_suggested_words_are_labelled_as_they_will_stand_and_letters_stay_capitals():
    desk = Desk("", open_language("en"), paradigm="matrix")
    words = [key for key in desk.editor.layout().keys if key.action is Action.WORD]
    assert all(key.label[0].isupper() and key.argument.isupper() for key in words)
    desk.press("T H E _ D")
    words = [key for key in desk.editor.layout().keys if key.action is Action.WORD]
    assert "day" in [key.label for key in words]
    assert (desk.labels()[0], desk.editor.line.before, desk.text) == ("A", "The d", "THE D")


def test_a_number_is_one_word_and_ends_no_sentence():
    text = "GIVE 2.5 ML AT 8:30. WHY?NO"
    words = [[text[word.start : word.end] for word in each] for each in sentences_of(text)]
    assert words == [["GIVE", "2.5", "ML", "AT", "8:30"], ["WHY"], ["NO"]]


def test_every_character_of_any_text_is_in_one_passage():
    rng = Random(0)
    for _ in range(300):
        text = "".join(rng.choices("AB1  .,?'\")", k=rng.randrange(120)))
        passages = passages_of(text, most_words := rng.randint(1, 9))
        assert all(0 < len(words) <= most_words for words in passages)
        parts = [text[words[0].start : words[-1].end_of_marks] for words in passages]
        assert "".join(parts).replace(" ", "") == text.replace(" ", "")


def test_undo_takes_back_the_last_change_wherever_the_cursor_has_been_since():
    desk = Desk("GO. STAY.", paradigm="matrix")
    desk.picks(0)
    desk.finds("remove-sentence end undo")
    assert desk.text == "GO. STAY."


@pytest.mark.parametrize(
    ("text", "index", "left"),
    [("NO, I DO", 0, "I DO"), ("I AM, SO, ILL", 2, "I AM, ILL"), ("GO NOW. OK", 1, "GO. OK")],
)
def test_a_removed_word_leaves_no_mark_standing_alone(text, index, left):
    desk = Desk(text, paradigm="matrix")
    desk.picks(index)
    desk.finds("remove")
    assert desk.text == left
