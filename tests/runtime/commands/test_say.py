"""`speller say`, with the real espeak-ng."""

import numpy as np
import pytest

from speller_runtime.sound.waveforms import read_wav, speech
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
