"""A voice in Piper's format, in its real process. `make test-voice` tries a real voice."""

import json
import os
import signal
from contextlib import closing
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from speller_models import ModelError
from speller_models.voice_file import read_voice
from speller_runtime.errors import DeviceFault
from speller_runtime.sound import natural_voice, piper
from speller_runtime.sound.natural_voice import NaturalVoice
from tests.rigs import small_voice
from tests.rigs.bedside import Ears


@pytest.fixture
def voice(tmp_path, needs):
    needs("espeak-ng")
    with closing(NaturalVoice(read_voice(small_voice.save_in(tmp_path)), ["Yes"])) as natural:
        yield natural


def test_fixed_phrases_outlast_a_process_that_hangs_and_nobody_waits_for_it(voice, monkeypatch):
    voice.tend()
    short, long = voice.sound_of("Tea"), voice.sound_of("Tea, with two sugars please")
    assert small_voice.is_hum(long) and len(long) > 2 * len(short)
    monkeypatch.setattr(natural_voice, "_WAIT_SECONDS", 0.1)
    os.kill(voice._process.pid, signal.SIGSTOP)
    assert voice.sound_of("Tea") is None
    assert small_voice.is_hum(voice.sound_of("Yes"))
    voice._process.wait()
    with pytest.raises(DeviceFault, match="not working"):
        voice.tend()


def test_it_is_not_started_when_memory_is_short(voice, tmp_path, monkeypatch):
    (memory := tmp_path / "meminfo").write_text("MemAvailable:     300000 kB\n")
    monkeypatch.setattr(natural_voice, "_MEMORY", memory)
    with pytest.raises(DeviceFault, match="too little memory"):
        voice.tend()
    assert voice.sound_of("Tea") is None


@pytest.mark.long
def test_a_voice_from_a_stick_speaks_and_espeak_takes_over(ward, tmp_path, monkeypatch, needs):
    needs("espeak-ng")
    heard = []
    monkeypatch.setattr(Ears, "say", lambda self, samples: heard.append(samples))
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    small_voice.save_in(stick)
    ward.sees("A voice is on the stick")
    ward.touch("Use it")
    ward.selects("yes")
    assert (list(map(small_voice.is_hum, heard)), ward.said) == ([True, True], [])
    assert ward.data.settings().sound.voice == "en_GB-hum-low.onnx"
    ward.edges.voice._natural._process.kill()
    ward.selects("J", "O", "speak")
    assert ward.said == ["Jo"]
    ward.until(lambda: "natural voice is not working" in ward.overlay.notice, 30)
    ward.menu("Settings", "Voice", "Simple", "Back", "Back to spelling")
    ward.selects("no")
    assert ward.said[-1] == "No"


def test_a_voice_that_cannot_speak_is_not_kept(ward, tmp_path, data):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    path = read_voice(small_voice.save_in(stick)).description
    path.write_text(path.read_text().replace("{", '{"num_speakers": 2, ', 1))  # it has one
    ward.sees("A voice is on the stick")
    ward.touch("Use it")
    ward.sees("That did not work", 5)
    assert (ward.data.settings().sound.voice, list(data.glob("voices/*.onnx"))) == ("", [])


def test_a_voice_that_has_gone_gives_a_notice_and_espeak_speaks(switch_on):
    ward = switch_on('[sound]\nvoice = "gone.onnx"')
    ward.selects("yes")
    assert ward.said == ["Yes"]
    assert "natural voice is missing" in ward.overlay.notice


def test_its_files_are_found_as_browsers_name_them_and_faults_are_named(tmp_path, speller):
    path = small_voice.save_in(tmp_path)
    whole = read_voice(path)
    renamed = whole.description.rename(tmp_path / f"en_en_GB_hum_low_{path.name}.json.txt")
    assert read_voice(path) == replace(whole, description=renamed)
    assert speller.json("voice", path, "-o", tmp_path / "stick")["language"] == "en"
    assert read_voice(tmp_path / "stick" / path.name).graph() == whole.graph()
    path.write_bytes(path.read_bytes()[:-50])
    assert "Download it again" in speller.refusal("voice", path)
    renamed.unlink()
    with pytest.raises(ModelError, match="needs two files"):
        read_voice(path)


def described(folder, **entries):
    path = small_voice.save_in(folder)
    description = read_voice(path).description
    description.write_text(json.dumps(json.loads(description.read_text()) | entries))
    return read_voice(path)


def fed(voice, text):
    """What the voice's graph is given."""
    feeds = []
    piper.speak(voice, Mock(run=lambda _, feed: feeds.append(feed) or [np.ones(9)]), text)
    return {name: values.ravel().tolist() for name, values in feeds[0].items()}


@pytest.mark.parametrize(
    ("entries", "speaker"),
    [({"num_speakers": 4, "default_speaker_id": 2}, [2]), ({"num_speakers": 4}, [0]), ({}, None)],
)
def test_the_default_speaker_speaks(tmp_path, entries, speaker):
    assert fed(described(tmp_path, phoneme_type="text", **entries), "a").get("sid") == speaker


def test_a_cluster_of_vowels_is_one_phoneme(tmp_path):
    ids = {symbol: [n] for n, symbol in enumerate(["_", "^", "$", "a", "i", "ai"])}
    voice = described(tmp_path, phoneme_type="text", phoneme_id_map=ids, vowel_clusters=["ai"])
    assert fed(voice, "aia")["input"] == [1, 0, 5, 0, 3, 0, 2]


@pytest.mark.parametrize(
    "entries",
    [
        {"phoneme_type": "PhonemeType.ESPEAK"},
        {"language": {"code": "en_GB"}},
        {"language": "en-gb"},
        dict.fromkeys(["phoneme_type", "language", "inference", "num_speakers"]),
    ],
)
def test_an_older_description_gives_the_same_voice(tmp_path, entries):
    assert described(tmp_path, **entries) == described(tmp_path)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"phoneme_type": "pinyin"}, r"cannot use \(pinyin\). Choose another"),
        ({"phoneme_id_map": {"a": [1]}}, "cannot use"),
        ({"num_speakers": 2, "default_speaker_id": 2}, "damaged"),
        ({"phoneme_id_map": None}, "damaged"),
    ],
)
def test_an_unsupported_voice_is_told_from_a_damaged_one(tmp_path, entries, words):
    with pytest.raises(ModelError, match=words):
        described(tmp_path, **entries)
