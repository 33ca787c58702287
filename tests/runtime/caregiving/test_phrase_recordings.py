"""Phrases in the patient's own voice, from a stick to the loudspeaker."""

import shutil
import unicodedata
from contextlib import closing
from pathlib import Path

import pytest

from speller_runtime.caregiving.phrase_names import named_as_phrases
from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.spelling.scene import Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage import phrase_store
from tests.rigs.phone import HERTZ, hum, pitch_of, save, save_voice_memo
from tests.rigs.troubled_ward import TroubledWard

OFFER = "Voice recordings are on the stick"
LOVE = "topic4", "phrase2"  # the keys of "I love you"


@pytest.fixture
def recorded(ward, stick):
    """The ward, once "I love you" has been given a recording."""
    save_voice_memo(stick / "i love you.M4A")
    ward.sees(OFFER, 10)
    ward.touch("Use them")
    ward.sees("Recordings installed: 1 of 1", 5)
    ward.touch("OK")
    return ward


def pitches_heard(ward):
    """A list of what the loudspeaker plays from now on. The rig's synthetic speech is 0."""
    pitches = []
    ward.ears.say = lambda samples: pitches.append(pitch_of(samples))
    return pitches


def is_in_own_voice(ward, *keys):
    pitches = pitches_heard(ward)
    ward.selects(*keys)
    ward.until(lambda: pitches, 5)
    return pitches == [HERTZ]


def files_in(data):
    return list(data.rglob("*.wav"))


def test_the_recording_is_played_for_its_phrase_alone_and_outlasts_the_stick(
    recorded, switch_on, stick
):
    assert is_in_own_voice(recorded, *LOVE)
    assert not is_in_own_voice(recorded, "topic4", "phrase1")
    again = switch_on()
    again.run(lambda elapsed: elapsed > 10 or isinstance(again.scene, Menu))
    assert again.spelling  # the stick is still in, and is not offered again
    shutil.rmtree(stick)
    assert is_in_own_voice(again, *LOVE)


def test_a_file_with_any_name_is_heard_and_given_a_phrase(ward, stick, data):
    save(stick / "PTT-20270101.opus", hum(0.5, 48_000), "ogg", "libopus", 48_000)
    pitches = pitches_heard(ward)
    ward.touch("Use them", "PTT", "Hear it")
    assert pitches == [HERTZ, HERTZ]
    ward.touch("Choose its phrase", "my phrases", "New phrase")
    ward.loop.virtual.presses.extend("Yes")
    ward.touch("Done")
    assert is_in_own_voice(ward, "yes")
    assert len(files_in(data)) == 1
    ward.selects("own-phrases", "forgetting-phrase", "entry1", "forget-phrase")
    assert not is_in_own_voice(ward, "yes")
    assert not files_in(data)


def test_a_new_recording_replaces_the_old_one(recorded, stick, data):
    save_voice_memo(stick / "I love you!.m4a", hertz=500)
    recorded.touch("Use them", "OK")
    pitches = pitches_heard(recorded)
    recorded.menu("Patient", "Phrases", "Talk", "I love you", "Hear it")
    assert (pitches, len(files_in(data))) == ([500], 1)


@pytest.mark.parametrize("button", ["Remove recording", "Delete"])
def test_a_recording_is_deleted_only_after_a_warning(recorded, data, button):
    recorded.menu("Patient", "Phrases", "Talk", "I love you", button)
    assert "recording is deleted" in recorded.scene.detail
    recorded.touch("Keep")
    assert files_in(data)
    recorded.touch("I love you", button, "Delete", "Back", "Back", "Back", "Back to spelling")
    assert not (files_in(data) or is_in_own_voice(recorded, *LOVE))


@pytest.mark.parametrize(("added", "is_kept"), [("!", True), (" not", False)])
def test_a_recording_never_says_other_words_than_its_phrase(recorded, added, is_kept):
    recorded.menu("Patient", "Phrases", "Talk", "I love you", "Reword")
    recorded.loop.virtual.presses.extend([*added, Control.ENTER])
    recorded.touch(*["Reword"] * (not is_kept), "Back", "Back", "Back", "Back to spelling")
    assert is_in_own_voice(recorded, *LOVE) == is_kept
    assert recorded.message.said == f"I love you{added}"


def test_the_voice_follows_a_renamed_patient_and_goes_to_nobody_else(recorded, data, model):
    recorded.menu("Patient", "Rename")
    recorded.names("Anna")
    recorded.touch("Back", "Back to spelling")
    assert is_in_own_voice(recorded, *LOVE)
    recorded.edges.stores.patients.open("Bo", model).result()
    recorded.menu("Patient", "Change patient", "Bo", "Back", "Back to spelling")
    assert not is_in_own_voice(recorded, *LOVE)
    recorded.menu("Patient", "Delete a patient", "Anna", "Delete", "Delete")
    recorded.wait(1)
    assert not files_in(data)


def test_the_voice_and_the_phrases_go_with_the_patient_to_another_device(recorded, stick, tmp_path):
    recorded.state.keep_phrases({"Mine": ["Tea", "I love you"]})
    recorded.menu("Patient", "Copy patient")
    recorded.sees("The patient was copied", 5)
    for path in stick.iterdir():
        if path.suffix != ".patient":
            path.unlink()
    with closing(TroubledWard(tmp_path / "new")) as new:
        new.loop.virtual.frame_seconds = 1 / 6
        new.touch("Install")
        assert is_in_own_voice(new, "topic1", "phrase2")


def test_a_damaged_file_is_named_and_the_others_are_installed(ward, stick):
    (stick / "I am hungry.mp3").write_bytes(b"not a sound")
    save_voice_memo(stick / "I love you.m4a")
    ward.touch("Use them")
    ward.sees("Recordings installed: 1 of 2", 5)
    assert ward.scene.detail.startswith("I am hungry.mp3 is damaged")


@pytest.mark.parametrize("is_disk_full", [True, False])
def test_a_recording_for_which_there_is_no_room_leaves_the_old_one(
    recorded, stick, monkeypatch, is_disk_full
):
    recorded.disk_full = is_disk_full
    if not is_disk_full:
        monkeypatch.setattr(phrase_store, "MOST_RECORDED_BYTES", 1000)
    save_voice_memo(stick / "I love you!.m4a", hertz=500)
    recorded.touch("Use them")
    recorded.sees("That did not work", 5)
    recorded.touch("OK")
    assert is_in_own_voice(recorded, *LOVE)
    recorded.disk_full = False


def test_a_stick_of_music_asks_nothing(ward, stick):
    for number in range(5):
        (stick / f"Track {number}.mp3").write_bytes(bytes(3 << 20))
    ward.wait(10)
    assert ward.spelling


@pytest.mark.parametrize(
    ("stem", "phrase"),
    [
        ("i_dont_know", "I don't know"),
        ("I DON’T KNOW", "I don't know"),
        (unicodedata.normalize("NFD", "Ça va"), "Ça va ?"),
        ("я не знаю", "Я не знаю"),
        ("No, more", "No, more"),
        ("no more", "No more"),
        ("no-more", None),
        ("I know", None),
    ],
)
def test_a_file_is_matched_to_its_phrase_unless_it_could_mean_two(stem, phrase):
    sentences = ["I don't know", "Ça va ?", "Я не знаю", "No more", "No, more"]
    named = named_as_phrases([SoundFile(Path(f"{stem}.m4a"), "")], sentences)
    assert next(iter(named), None) == phrase
