"""`speller say`, with the real espeak-ng."""

import re

import numpy as np
import pytest

from speller_runtime.sound.waveforms import phonemes, read_wav, speech
from tests.rigs import small_voice


@pytest.fixture(autouse=True)
def _espeak(needs):
    needs("espeak-ng")


def test_it_shows_and_speaks_a_typed_text(speller, tmp_path):
    said = speller.json("say", "MY IV HURTS", "-o", tmp_path / "said.wav")
    assert said == {"shown": "My IV hurts", "phonemes": "maɪ ˌaɪvˈiː hˈɜːts"}
    assert np.array_equal(read_wav(tmp_path / "said.wav"), speech("My IV hurts", "en", 80))


def test_it_follows_the_language_and_keeps_capitals_that_are_meant(speller):
    said = speller.json("say", "mir ist heiß, OTTO", "--language", "de")
    assert said["shown"] == "Mir ist heiß, OTTO"
    assert "hˈaɪs" in said["phonemes"]


def test_it_speaks_in_the_natural_voice_that_is_installed(speller, tmp_path):
    (voices := tmp_path / "own/voices").mkdir(parents=True)
    small_voice.save_in(voices)
    speller.json("say", "HELLO", "--data", voices.parent, "-o", tmp_path / "said.wav")
    assert small_voice.is_hum(read_wav(tmp_path / "said.wav"))


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ([" "], "Give a text"),
        (["A" * 20_001], "20,000"),
        (["HI", "--language", "klingon"], "Give en"),
        (["HI", "-o", "said.mp3"], "ends in .wav"),
        (["HI", "-o", "no/such/said.wav"], "Check its folder"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(speller, words, remedy):
    assert remedy in speller.refusal("say", *words)


@pytest.mark.parametrize(
    ("code", "typed", "shown", "letters", "n_spelled"),
    [
        ("en", "I HAVE ALS", "I have ALS", "A.L.S", 1),
        ("de", "ICH HABE ALS", "Ich habe ALS", "A.L.S", 1),
        ("de", "ALS KIND WAR ICH GRÖẞER ALS DU", "Als Kind war ich größer als du", "A.L.S", 0),
        ("de", "MEINE ALS IST SCHLIMMER ALS JE", "Meine ALS ist schlimmer als je", "A.L.S", 1),
        ("nl", "ALS JE WILT, IK HEB ALS", "Als je wilt, ik heb ALS", "A.L.S", 1),
        ("fr", "APRÈS L'AVC", "Après l'AVC", "A.V.C", 1),
        ("it", "DOPO L'ECG", "Dopo l'ECG", "E.C.G", 1),
        ("es", "QUIERO UN DVD", "Quiero un DVD", "D.V.D", 1),
        ("pt", "TIVE UM AVC", "Tive um AVC", "A.V.C", 1),
        ("ru", "НУЖЕН АППАРАТ ИВЛ", "Нужен аппарат ИВЛ", "И.В.Л", 1),
    ],
)
def test_initials_are_shown_in_capitals_and_spelled_out(
    speller, code, typed, shown, letters, n_spelled
):
    said = speller.json("say", typed, "--language", code)
    assert said["shown"] == shown
    heard, wanted = (re.sub("[ˈˌː ]", "", it) for it in (said["phonemes"], phonemes(letters, code)))
    assert heard.count(wanted) == n_spelled


def test_it_knows_the_patients_name_and_the_names_in_the_phrases(speller, tmp_path):
    (tmp_path / "settings.toml").write_text('[patient]\nname = "Quokka"')
    (tmp_path / "phrases.txt").write_text("Please call Zsofika")
    said = speller.json("say", "TELL ZSOFIKA THAT QUOKKA IS WELL", "--data", tmp_path)
    assert said["shown"] == "Tell Zsofika that Quokka is well"
