"""Checking a patient's phrases, words and voice on the laptop."""

import numpy as np
import pytest

from speller_models import ModelError
from speller_models.language.language_file import built_in_words, load_vocabulary, save_vocabulary
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import read_phrases
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.phrase_copy import copy_phrases
from speller_runtime.text.languages import ENGLISH, language_called
from speller_tools.preparing.phrases import Topic, phrases_file, text_from_file, topics_in
from speller_tools.preparing.voices import check_room_for, checked_voice, phrases_of, voice_names
from speller_tools.preparing.words import TypedWords, read_words, with_words, words_in
from tests.rigs import small_voice


def test_the_written_phrases_are_those_that_were_shown(tmp_path):
    typed = "Guten Tag\n\nDringend:\n  Luft \n# a remark\n[Sport]\n`#1 fan`"
    topics = topics_in(typed, language_called("de"), tmp_path)
    assert topics[1:] == (Topic("Dringend", ("Luft",), True), Topic("Sport", ("#1 fan",), False))
    ((name, content),) = phrases_file(topics).items()
    (tmp_path / name).write_bytes(content)
    assert read_phrases(tmp_path / name) == {each.heading: list(each.phrases) for each in topics}


@pytest.mark.parametrize(
    ("typed", "message"),
    [("Tea\n" + "a" * 201, "Line 2 of the list is too long"), ("[Needs]", "The list must hold")],
)
def test_faulty_phrases_are_explained(tmp_path, typed, message):
    with pytest.raises(InputError, match=message):
        topics_in(typed, ENGLISH, tmp_path)


def test_a_copy_of_another_patients_phrases_is_refused(tmp_path):
    copy_phrases({"Mine": ["Tea"]}, id_of("Anna"), ENGLISH, path := tmp_path / "phrases.txt")
    assert text_from_file(path, ENGLISH, ["Anna B", "Anna"]).split() == ["[Mine]", "Tea"]
    with pytest.raises(InputError, match="another patient"):
        text_from_file(path, ENGLISH, ["Bob"])


def test_typed_words_are_split_as_the_device_splits_them():
    understood = words_in(f"Zoe\u0308, Anne-Marie;B12\n{'a' * 31} O’Neil. Zoë")
    assert understood == TypedWords(("Zoë", "Anne", "Marie", "O'Neil"), ("B12", "a" * 31))


@pytest.mark.parametrize(
    ("code", "sentence"), [("en", ["i", "would"]), ("en", ["thank"]), ("de", ["ich"]), ("en", [])]
)
def test_added_words_are_suggested_and_the_others_are_as_before(tmp_path, code, sentence):
    before = load_vocabulary(built_in_words(code))
    save_vocabulary(with_words(before, ["Aaby", "Zsofika", "In"]), tmp_path / "own.words")
    after = load_vocabulary(tmp_path / "own.words")
    chances = after.chances_after(sentence)
    old_places = list(map(after.place_of, before.words))
    np.testing.assert_allclose(chances[old_places], before.chances_after(sentence), rtol=0.001)
    from_z = [place for place, word in enumerate(after.words) if word.startswith("zs")]
    assert after.words[max(from_z, key=chances.__getitem__)] == "zsofika"
    assert after.share_of("aaby") > np.median(after.shares)
    assert (after.written_form("zsofika").text, after.written_form("in")) == ("Zsofika", None)


def test_a_short_list_is_not_put_in_place_of_the_built_in_words_in_silence(tmp_path):
    (tmp_path / "names.txt").write_text("Anna\nBob\nCarl\nDora\nEmil and Fritz\n")
    vocabulary, notices = read_words(tmp_path / "names.txt")
    assert vocabulary.words == ["anna", "bob", "carl", "dora"]
    assert ["Emil and Fritz" in notices[0], "That is few" in notices[1]] == [True, True]


def test_a_voice_must_be_both_its_files_and_whole(tmp_path):
    graph = small_voice.save_in(tmp_path)
    both = list(tmp_path.iterdir())
    assert checked_voice(both).name == "Hum"
    for alone in both:
        with pytest.raises(InputError, match="Add both together"):
            checked_voice([alone])
    graph.write_bytes(graph.read_bytes()[:200])
    with pytest.raises(ModelError, match="damaged"):
        checked_voice(both)


def test_two_patients_voices_of_one_name_do_not_replace_each_other_on_a_device():
    assert {*voice_names("model", "en", "Anna")}.isdisjoint(voice_names("model", "en", "Bob"))


def test_recordings_are_matched_and_counted_as_on_the_device():
    assert phrases_of(["why.wav", "Memo 3.wav"], ["Tea", "Why?"]) == {"why.wav": "Why?"}
    with pytest.raises(InputError, match="room for 300"):
        check_room_for([1] * 301)
