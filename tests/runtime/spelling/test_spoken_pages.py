"""The tree of spoken choices, and the check on known answers."""

from itertools import islice, pairwise
from random import Random

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms import codes
from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling.announcing import message_so_far
from speller_runtime.spelling.answer_check import AnswerCheck, KnownQuestion
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.pages import SILENT, WAKING
from speller_runtime.spelling.spoken_keys import stimulus_of
from speller_runtime.text.languages import ENGLISH, built_in_languages
from tests.rigs.sentences import characters_a_selection, everyday, pages_in, spoken
from tests.rigs.tour import reachable


def editor_in(language, draft=""):
    vocabulary = open_language(language.code)
    message = Message(Draft(draft), (), spoken(*everyday(language)[:12]))
    return Editor(pages_in(language, "listening", vocabulary), EditorState(message), vocabulary)


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda each: each.code)
def test_every_branch_has_help_and_at_most_six_words_that_all_sound_different(language):
    editor = editor_in(language)
    letters = set()
    for position in {*reachable(editor), "rest", WAKING} - {SILENT}:
        layout = editor.layout(position)
        sounds = [stimulus_of(layout, place) for place in range(len(layout.keys))]
        assert layout.keys[-1].action is Action.HELP and len(sounds) <= 6, position
        assert len({each.text.casefold() for each in sounds}) == len(sounds), position
        assert len({each.voice for each in sounds}) == len(sounds), position
        assert sum(editor.prior(layout)) == pytest.approx(1)
        letters |= {key.argument for key in layout.keys if key.action is Action.TYPE}
    assert letters >= set(filter(str.isalpha, language.letters + language.further))


def test_the_language_model_weighs_the_branches_and_shortens_the_way():
    editor = editor_in(ENGLISH, "ZEBRA Q")
    prior = dict(
        zip((layout := editor.layout("letters/2")).keys, editor.prior(layout), strict=True)
    )
    assert max(prior, key=prior.get).label == "S to V"
    sentences = ["THANK YOU VERY MUCH", "I AM COLD"]
    helped, unhelped = (
        characters_a_selection(each, sentences, pages_in(ENGLISH, "listening", each))
        for each in (open_language("en"), None)
    )
    assert helped > 1.8 * unhelped


@pytest.mark.parametrize("position", ["main", "offering", "more"])
def test_no_word_comes_twice_running_or_more_often_than_one_time_in_four(position):
    layout = editor_in(ENGLISH).layout(position)
    slots = [group for each in islice(codes.by_ear(layout, Random(0)), 50) for group in each]
    assert not any(first and first == second for first, second in pairwise(slots))
    assert slots.count({0}) == 100 <= len(slots) / 4


def test_the_message_so_far_is_its_last_words_and_the_letters_of_the_next():
    assert message_so_far(Draft("I AM CO")) == ["I AM", "C", "O"]
    (tail,) = message_so_far(Draft("VERY " * 40 + "COLD "))
    assert tail.startswith("VERY ") and tail.endswith("COLD") and len(tail) <= 60


def chance_of_passing(check, p_right):
    """Exactly, by following every sequence of answers. Equal scores are merged."""
    question = KnownQuestion("", True)
    chances, passed = {(): 1.0}, 0.0
    while chances:
        following = {}
        for answers, chance in chances.items():
            trying = AnswerCheck(check.needed, check.most_questions)
            for answer in answers:
                trying.add(question, answer)
            passed += chance * trying.is_passed
            for answer, p in () if trying.is_over else ((True, p_right), (False, 1 - p_right)):
                key = tuple(sorted((*answers, answer)))
                following[key] = following.get(key, 0.0) + chance * p
        chances = following
    return passed


def test_a_guesser_passes_under_once_in_a_thousand_over_all_tries_and_a_good_patient_soon():
    assert sum(chance_of_passing(AnswerCheck.full(n), 0.5) for n in range(40)) < 1 / 1000
    assert chance_of_passing(AnswerCheck.full(0), 0.95) > 0.9
    assert chance_of_passing(AnswerCheck.brief(), 0.5) < 0.1


def test_yes_is_right_half_of_the_time():
    rng = Random(0)
    assert sum(KnownQuestion.drawn(rng).is_yes for _ in range(1000)) == pytest.approx(500, abs=50)
