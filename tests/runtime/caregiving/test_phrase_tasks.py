"""A caregiver adds, rewords and deletes phrases by touch."""

import pytest

from speller_runtime.language.phrases import DEFAULT_PHRASES, read_phrases
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.patients import PatientFolder

BUILT_IN = read_phrases(DEFAULT_PHRASES)


def enter(ward, text, n_erased=0):
    """On a real keyboard."""
    ward.loop.virtual.presses.extend([*[Control.ERASE] * n_erased, *text])
    ward.touch("Done")


def back_to_spelling(ward):
    while ward.scene.title != "Menu":
        ward.touch("Back")
    ward.touch("Back to spelling")


def saved(data):
    return PatientFolder(data, "").phrase_files().read()


def test_a_phrase_is_added_by_touch_alone_and_said_after_a_restart(ward, switch_on):
    ward.menu("Patient", "Phrases", "Mask", "New phrase")
    ward.wait(1)
    for label in ("H", "o", "t", "space", "a", "i", "r", "Done"):
        ward.press(ward.scene.buttons.index(label))
    assert ward.scene.buttons[2:] == (*BUILT_IN["Mask"], "Hot air")
    again = switch_on()
    again.selects("topic6", "phrase4")
    assert (again.message.said, again.calling) == ("Hot air", False)


def test_a_reworded_phrase_keeps_its_place_and_a_deleted_one_goes_after_a_question(ward, data):
    ward.menu("Patient", "Phrases", "Needs", "I am hungry", "Reword")
    enter(ward, "starving", n_erased=len("hungry"))
    ward.touch("I want to sleep", "Delete", "Keep", "I need the toilet", "Delete", "Delete")
    assert saved(data) == BUILT_IN | {
        "Needs": ["I am thirsty", "I am starving", *BUILT_IN["Needs"][3:]]
    }
    back_to_spelling(ward)
    ward.selects("topic3", "phrase2")
    assert ward.message.said == "I am starving"


def test_a_topic_comes_with_its_first_phrase_and_goes_with_its_last(ward, data):
    ward.menu("Patient", "Phrases", "New topic")
    enter(ward, "Garden")
    ward.touch("Back")
    assert (ward.scene.title, saved(data)) == ("Phrases", None)
    ward.touch("New topic")
    enter(ward, "Garden")
    enter(ward, "  #1  rose: ")
    assert list(saved(data).items()) == [*BUILT_IN.items(), ("Garden", ["#1 rose:"])]
    ward.touch("#1", "Delete", "Delete")
    assert (ward.scene.title, saved(data)) == ("Phrases", None)


def test_an_urgent_phrase_is_confirmed_and_calls_and_none_is_added_that_would_move_keys(ward):
    ward.menu("Patient", "Phrases", "New topic")
    enter(ward, "Emergency")
    enter(ward, "Cough assist")
    assert "calls for help" in ward.scene.detail
    ward.touch("Add it", "New phrase")
    enter(ward, "Choking")
    ward.touch("Add it", "New phrase")
    assert "no room" in ward.scene.detail
    ward.touch("OK")
    assert ward.scene.title == "Urgent"
    back_to_spelling(ward)
    ward.selects("urgent", "phrase9")
    assert ward.editor_state.call.reason == "Choking"


def test_the_phrases_that_the_patient_kept_are_edited_too(ward, data):
    ward.selects("J", "O", "keep-phrase")
    ward.menu("Patient", "Phrases", "my phrases", "Jo", "Reword")
    enter(ward, "anna")
    ward.touch("New phrase")
    enter(ward, "Radio on")
    assert PatientFolder(data, "").load().editor_state.own_phrases == ("Joanna", "Radio on")
    assert (saved(data), ward.message.draft.text) == (None, "JO")


@pytest.mark.parametrize(
    ("labels", "warning"),
    [
        (("Delete",), "no phrase calls for help"),
        (("Delete", "Delete", "Talk", "Hi", "Delete"), "Add another first"),
    ],
)
def test_the_last_urgent_phrase_goes_with_a_warning_and_the_last_of_all_stays(
    ward, labels, warning
):
    ward.state.keep_phrases({"Urgent": ["Air"], "Talk": ["Hi"]})
    ward.menu("Patient", "Phrases", "Urgent", "Air", *labels)
    assert warning in ward.scene.detail


def test_no_phrase_is_reworded_into_its_neighbour(ward, data):
    ward.menu("Patient", "Phrases", "Comfort", "I am too hot", "Reword")
    enter(ward, "cold", n_erased=3)
    assert (ward.scene.title, saved(data)) == ("That phrase is already there", None)


def test_a_phrase_that_is_left_half_typed_changes_nothing_and_the_room_is_told(ward, data):
    ward.menu("Patient", "Phrases", "Talk", "Thank you", "Reword")
    ward.press(Control.ERASE)
    ward.until(lambda: ward.spelling, 70)
    assert ward.ears.chimes and saved(data) is None
