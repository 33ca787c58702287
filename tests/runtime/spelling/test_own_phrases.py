"""The phrases that the patient keeps, keys that stay in place, and the gentle request."""

import pytest

from speller_runtime.language.phrases import DEFAULT_PHRASES, built_in_file, read_phrases
from speller_runtime.spelling.effects import Chime
from speller_runtime.spelling.kept_texts import MOST_OWN_PHRASES
from speller_runtime.spelling.pages import N_URGENT_CELLS
from speller_runtime.spelling.reading import with_short_labels
from speller_runtime.text.languages import built_in_languages
from tests.rigs.desk import PHRASES, Desk
from tests.rigs.tour import reachable


def places(desk):
    """Where each key is, on the pages that do not list the latest things."""
    editor = desk.editor
    pages = [page for page in reachable(editor) if not page.startswith(("earlier", "forget"))]
    found = {}
    for page in pages:
        layout = editor.layout(page)
        for key, (row, column) in zip(layout.keys, layout.cells, strict=True):
            if not key.name.startswith("pick"):
                found[page, key.name, key.label] = (
                    row,
                    column,
                    len(layout.rows),
                    len(layout.rows[row]),
                )
    return found


@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp", "keypad-rowcol", "keyboard-18"])
@pytest.mark.parametrize("is_spoken_first", [False, True])
def test_a_sentence_is_kept_in_two_selections(paradigm, is_spoken_first):
    desk = Desk("Open the window", paradigm=paradigm)
    desk.finds("speak" * is_spoken_first)
    desk.press("more keep-phrase")
    assert desk.kept[-1].own_phrases == ("Open the window",)
    desk.finds("own-phrases phrase1")
    assert desk.said[-1] == "Open the window"


def test_while_a_note_is_open_the_last_thing_said_is_kept():
    desk = Desk("WAT", paradigm="matrix")
    desk.finds("new-note H I topic2 phrase1 keep-phrase")
    assert desk.kept[-1].own_phrases == ("Thank you",)


def test_deleting_a_message_leaves_the_phrase_that_was_kept_from_it():
    desk = Desk("Quokka")
    desk.finds("speak keep-phrase earlier forgetting entry1 forget")
    assert (desk.kept[-1].message.history, desk.kept[-1].own_phrases) == ((), ("Quokka",))


def test_in_rsvp_an_own_phrase_flashes_as_its_number_and_never_as_one_of_its_words():
    desk = Desk("I DO NOT WANT MORPHINE", paradigm="rsvp")
    desk.finds("keep-phrase")
    assert with_short_labels(desk.editor.layout("own-phrases"), ()).keys[0].short == "1"


@pytest.mark.parametrize(
    ("text", "n_kept", "response"),
    [
        ("", 0, "Type a"),
        ("A " * 150, 0, "That is too long"),
        ("A", MOST_OWN_PHRASES, "There is no"),
    ],
)
def test_what_cannot_be_kept_is_refused_in_words(text, n_kept, response):
    desk = Desk(text)
    desk.editor.keep_phrases(own := tuple(map(str, range(n_kept))))
    desk.finds("keep-phrase")
    assert desk.editor.prompt.startswith(response)
    assert (desk.editor.state.own_phrases, desk.text) == (own, text)


def test_a_deleted_phrase_is_gone_from_the_history_too():
    desk = Desk("Quokka")
    desk.finds("speak keep-phrase own-phrases forgetting-phrase entry1 forget-phrase")
    assert "Quokka" not in str(desk.kept[-1])


@pytest.mark.parametrize("paradigm", ["matrix", "flip", "rsvp", "keypad-rowcol", "keyboard-18"])
@pytest.mark.parametrize("first", [PHRASES, read_phrases(DEFAULT_PHRASES)], ids=["few", "built in"])
def test_no_key_moves_because_phrases_or_topics_are_added_or_said_often(paradigm, first):
    """Each list grows to three pages."""
    phrases = {heading: list(topic) for heading, topic in first.items()}
    before = {}
    for number in range(20):
        desk = Desk(paradigm=paradigm, phrases=phrases)
        desk.editor.keep_phrases(tuple(f"Mine {n}" for n in range(number)))
        desk.finds("topic2 phrase1 " * (number % 4))
        now = places(desk)
        moved = {key for key in before if now.get(key) != before[key]}
        assert {name for _, name, _ in moved} <= {"speak"}  # which may read "say it again"
        before = now
        phrases["Talk"].append(f"More {number}")
        phrases["Urgent"] += [f"Quick {number}"] * (len(phrases["Urgent"]) < N_URGENT_CELLS)
        phrases[f"Topic {number}"] = ["I cannot breathe"]  # which is an urgent one as well
        phrases[f"Topic {number // 2}"].append(f"Hello {number}")
    assert {"phrases++", "own-phrases++"} <= {page for page, _, _ in before}


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda language: language.code)
def test_the_built_in_phrases_call_for_help_if_urgent_and_each_topic_is_one_page(language):
    phrases = read_phrases(built_in_file(language))
    for number, topic in enumerate(phrases.values(), start=1):
        for place, phrase in enumerate(topic, start=1):
            desk = Desk(paradigm="matrix", phrases=phrases, language=language)
            desk.press(f"more phrases topic{number} phrase{place}")
            assert (desk.said, desk.editor.calling) == ([phrase], number == 1)


def test_a_gap_among_the_keys_is_never_flashed_or_given_a_chance():
    editor = Desk(paradigm="matrix").editor
    layout = editor.layout("topic2")
    assert layout.names == ("phrase1", "back", "more", "help")
    assert (layout.cells[-1], editor.prior(layout)) == ((3, 2), [0.25] * 4)


def n_chimes(desk):
    return desk.effects.count(Chime("Come when you can"))


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp", "listening"])
def test_the_gentle_request_chimes_five_times_in_all_and_is_no_call(paradigm):
    desk = Desk(paradigm=paradigm)
    desk.finds("come")
    counts = []
    for _ in range(6):
        desk.wait(179)
        counts.append(n_chimes(desk))
    assert counts == [1, 2, 3, 4, 5, 5]
    assert (desk.editor.calling, desk.shown) == (False, [("said", "Come when you can")])


@pytest.mark.parametrize("keys", ["help", "earlier forgetting entry1 forget"])
def test_a_call_ends_the_gentle_request_and_so_does_deleting_it(keys):
    desk = Desk(paradigm="matrix")
    desk.finds(f"come {keys}")
    desk.wait(200)
    assert n_chimes(desk) == 1


def test_on_the_device_it_chimes_without_the_alarm_until_somebody_touches_the_screen(switch_on):
    ward = switch_on("[sound]\nrelay_pin = 17")
    ward.passes_the_check()
    resting_level = ward.pin
    ward.selects("come")
    ward.until(lambda: getattr(ward.scene, "banner", "") == "Come when you can", 10)
    ward.state.rebuild()  # as when the patient changes their way of spelling
    ward.wait(200)
    assert (len(ward.ears.chimes), ward.ears.alarm, ward.pin) == (2, False, resting_level)
    assert ward.said.count("Come when you can") == 2
    ward.menu("Back to spelling")
    ward.wait(200)
    assert len(ward.ears.chimes) == 2
