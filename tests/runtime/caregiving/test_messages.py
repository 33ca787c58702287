"""Reading the patient's messages in the caregiver's menu."""

import pytest

from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Message
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.sentences import spoken

LONG = "I have thought about it for a long time. " * 20
QUESTION = "Silence the reminders while you read?"


@pytest.fixture
def reader(switch_on, data):
    """The caregiver has read a short message, and is asked about the long one before it."""
    state = EditorState(Message(entries=spoken(LONG.strip(), "Good morning")))
    PatientFolder(data, "").save_editor_state(state)
    ward = switch_on()
    ward.passes_the_check()
    ward.menu("Messages")
    assert (ward.scene.detail.text, ward.overlay.silenced_minutes) == ("Good morning", 0)
    ward.touch("Next")
    assert ward.scene.title == QUESTION
    return ward


def test_a_long_message_is_read_to_its_end_without_a_chime(reader):
    reader.touch("15 minutes")
    parts = []
    for _ in range(3):
        reader.wait(55)
        parts.append(reader.scene.detail.text.strip("… "))
        assert reader.overlay.silenced_minutes and not reader.overlay.cut_off
        reader.touch("Next")
    assert (" ".join(parts), reader.ears.chimes) == (LONG.strip(), [])
    reader.touch("Back")
    assert not reader.overlay.silenced_minutes
    reader.until(lambda: reader.ears.chimes, 25)


def test_a_message_that_is_left_open_ends_the_silence_within_a_minute(reader):
    reader.touch("15 minutes")
    reader.until(lambda: reader.spelling, 70)
    assert not reader.overlay.silenced_minutes


def test_the_silence_ends_on_time_for_somebody_who_reads_on(reader):
    reader.touch("15 minutes")
    start = reader.now
    while not reader.ears.chimes:
        assert reader.now - start < 1000
        reader.wait(40)
        reader.touch("Next")
    assert 900 < reader.ears.chimes[0] - start < 925


def test_nothing_is_silenced_unless_the_caregiver_chooses_it(reader):
    reader.press(1)  # a second tap, which was meant for the last screen
    assert reader.scene.title == QUESTION
    reader.touch("Not now", "Next")
    reader.until(lambda: reader.ears.chimes, 20)
    assert reader.scene.title.endswith("3 of 4")


def test_a_note_is_not_among_the_messages_even_while_it_is_open(ward):
    ward.selects("J", "new-note", "Q", "Z")
    ward.menu("Messages")
    assert (ward.scene.title, ward.scene.detail.text) == ("Not spoken yet, 1 of 1", "J")
