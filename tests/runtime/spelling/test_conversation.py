"""How near the commonest things are, and what the patient and the visitor are shown."""

from contextlib import closing
from itertools import pairwise

import pytest

from speller_runtime.language.word_lists import open_language
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.message import Message, in_screenfuls
from speller_runtime.spelling.pages import RESTING
from speller_runtime.spelling.reading import reading_seconds
from speller_runtime.spelling.scene import Keyboard
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.conversation import SCRIPTS, Speaker
from tests.rigs.sentences import spoken
from tests.rigs.tour import reachable
from tests.rigs.troubled_ward import TroubledWard

# What `make benchmark-conversation` measures for the speller before.
BEFORE = {"matrix": 53, "flip": 53, "rsvp": 59}


@pytest.mark.parametrize("paradigm", BEFORE)
def test_a_conversation_takes_two_thirds_of_the_selections_that_it_took(paradigm):
    speaker = Speaker(paradigm, open_language("en"))
    assert (
        sum(speaker.says(turn.split("|")) for turn in SCRIPTS["Care"]) <= BEFORE[paradigm] * 2 / 3
    )


@pytest.mark.parametrize("paradigm", ["matrix", "rsvp", "keypad-rowcol", "keyboard-18", "yes-no"])
def test_from_any_page_yes_and_no_take_two_selections_and_an_urgent_phrase_three(paradigm):
    speaker = Speaker(paradigm)
    pages = reachable(speaker.editor(speaker.place))
    assert RESTING in pages
    for page in pages:
        for words, most in (("yes", 2), ("no", 2), ("please call the nurse", 3)):
            start = EditorState(pacing=Pacing(resting=page == RESTING)), page
            assert speaker.route(start, lambda said, _, w=words: said == w)[0] <= most, page


def test_pain_leads_on_to_where_and_how_much_and_calls(ward):
    ward.selects("urgent", "phrase3", "leg", "severe")
    said = ["I am in pain", "My leg hurts", "It is very bad"]
    assert list(dict.fromkeys(ward.said))[:3] == said  # the call's reason is spoken too
    assert ward.editor_state.call.reason == ". ".join(said)
    assert (ward.message.said, ward.calling) == ("My leg hurts. It is very bad", True)


def test_the_patient_changes_speed_volume_brightness_and_echo_alone(ward):
    ward.selects("faster", "quieter", "dimmer", "echo", "back")
    saved = ward.data.settings()
    assert (saved.spelling.speed, saved.sound.volume, saved.screen.brightness) == ("fast", 60, 80)
    assert ward.overlay.screen.brightness == 80
    ward.said.clear()
    ward.selects("J")
    assert ward.said == ["J"]


def test_an_echo_of_words_and_a_sign_that_the_patient_is_typing(switch_on):
    ward = switch_on('[sound]\necho = "words"')
    ward.until(lambda: ward.spelling)
    assert ward.scene.tone == "plain"
    ward.selects("J", "O", "_")
    ward.until(lambda: ward.spelling)
    assert (ward.said, ward.scene.status) == (["JO"], "Please wait. I am still typing.")
    ward.until(lambda: ward.spelling and ward.scene.tone == "plain", 120)


def test_the_room_is_not_asked_to_wait_once_the_message_is_spoken(ward):
    ward.selects("J", "speak")
    assert ward.scene.chosen is not None
    assert ward.scene.tone == "plain"


def test_a_long_message_is_shown_whole_and_no_word_is_broken():
    text = " ".join(f"I DO NOT WANT {n}" for n in range(90))
    parts = in_screenfuls(text)
    assert " ".join(part.strip("… ") for part in parts) == text
    assert all(part.endswith(" …") for part in parts[:-1])


def test_rsvp_shows_prompts_and_each_new_key_at_the_centre_for_long_enough(data):
    (data / "settings.toml").write_text('[spelling]\nparadigm = "rsvp"')
    with closing(TroubledWard(data)) as ward:
        ward.person.attending, before, flashed = False, {}, {}
        ward.loop.virtual.frame_seconds = frame = 1 / 30

        def read(scene, shown):
            if isinstance(scene, Keyboard) and scene.layout.name in ("pain", "topic2"):
                keys = scene.layout.keys
                text = scene.banner if scene.preview is None else keys[scene.preview].label
                before[text] = before.get(text, 0) + frame
                flashed.update({keys[n].short or keys[n].label: None for n in scene.lit})

        ward.watchers.append(read)
        for page in ("pain", "topic2"):
            ward.go_to(page)
            ward.until(lambda on=page: ward.spelling and ward.scene.layout.name == on)
            labels = [key.label for key in ward.scene.layout.keys]
            for text in ("Where does it hurt?", *labels):
                assert before[text] > reading_seconds(text) - frame
            ward.wait(6)
    assert {"position", "itch", "mouth"} < flashed.keys()
    assert max(map(len, flashed)) <= 12


def test_reading_long_messages_in_rsvp_keeps_help_near_and_raises_no_reminder(switch_on, data):
    history = tuple(f"{n} {'A LONG MESSAGE ' * 6}" for n in range(9))
    PatientFolder(data, "").save_editor_state(EditorState(Message(entries=spoken(*history))))
    ward, flashes = switch_on('[spelling]\nparadigm = "rsvp"'), []
    ward.passes_the_check()
    ward.person.attending = False
    ward.go_to("earlier")
    ward.until(lambda: isinstance(ward.scene, Keyboard))
    flashes.append(ward.now)
    ward.watchers.append(lambda scene, now: getattr(scene, "flash", None) and flashes.append(now))
    ward.wait(100)
    assert max(later - earlier for earlier, later in pairwise(flashes)) < 20
    assert not ward.ears.chimes
