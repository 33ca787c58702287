"""A voice in Piper's format, in its real process. `make test-voice` tries a real voice."""

import os
import signal
from contextlib import closing
from dataclasses import replace

import pytest

from speller_models import ModelError
from speller_models.voice_file import read_voice
from speller_runtime.errors import DeviceFault
from speller_runtime.sound import natural_voice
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
    assert ward.said == ["JO"]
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
