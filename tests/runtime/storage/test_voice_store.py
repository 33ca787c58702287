"""A voice from a stick that has the name of one that is installed."""

import json
import os
import shutil
import unicodedata

import onnx
import pytest

from speller_models.voice_file import copy_voice, read_voice
from speller_runtime.caregiving.voices import speech_options_for
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.scene import Menu
from tests.rigs import small_voice

NAME = "en_GB-hum-low.onnx"
SETTINGS = f'[sound]\nvoice = "{NAME}"'


def voice_files(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*.onnx*")}


@pytest.fixture
def voices(data, needs):
    needs("espeak-ng")
    (folder := data / "voices").mkdir()
    small_voice.save_in(folder)
    return folder


@pytest.fixture
def stick(voices, tmp_path):
    """It holds a copy of the installed voice."""
    return shutil.copytree(voices, tmp_path / "media/sda1")


def retrain(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small_voice, "HERTZ", 882)
        small_voice.save_in(folder)


def slow_down(folder):
    description = folder / f"{NAME}.json"
    slower = json.loads(description.read_text()) | {"inference": {"length_scale": 1.5}}
    description.write_text(json.dumps(slower))


def spoil(folder):
    model = onnx.load(folder / NAME)
    model.opset_import[0].version = 999  # as a newer tool might export it
    onnx.save(model, folder / NAME)


def test_the_installed_voice_is_not_offered_again(switch_on, stick):
    ward = switch_on(SETTINGS)
    ward.run(lambda elapsed: elapsed > 10 or isinstance(ward.scene, Menu))
    assert not isinstance(ward.scene, Menu)


@pytest.mark.long
@pytest.mark.parametrize("change", [retrain, slow_down])
def test_a_new_voice_of_the_same_size_replaces_it(switch_on, voices, stick, change):
    change(stick)
    assert (stick / NAME).stat().st_size == (voices / NAME).stat().st_size
    ward = switch_on(SETTINGS)
    ward.sees("A voice is on the stick", 10)
    ward.touch("Use it")
    ward.until(lambda: ward.spelling, 20)
    assert voice_files(voices) == voice_files(stick)


def test_one_that_cannot_speak_leaves_the_good_one_speaking(switch_on, voices, stick):
    good = voice_files(voices)
    spoil(stick)
    ward = switch_on(SETTINGS)
    ward.sees("A voice is on the stick", 10)
    ward.touch("Use it")
    ward.sees("That did not work", 5)
    ward.touch("OK")
    assert voice_files(voices) == good
    ward.passes_the_check()
    ward.selects("yes")
    assert (ward.said, ward.overlay.notice) == ([], "")  # espeak-ng had nothing to say


def test_a_power_cut_during_the_trial_brings_back_the_good_one(switch_on, voices, stick):
    good = voice_files(voices)
    spoil(stick)
    switch_on().edges.stores.voices.install(read_voice(stick / NAME)).result()
    assert [voice.path.name for voice in switch_on().edges.stores.voices.installed] == [NAME]
    assert voice_files(voices) == good


def test_a_disk_without_room_for_the_graph_leaves_the_old_voice_whole(voices, stick, monkeypatch):
    good = voice_files(voices)
    slow_down(stick)
    graph_size = (stick / NAME).stat().st_size

    def sync(descriptor):
        if os.fstat(descriptor).st_size == graph_size:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(OSError, match="No space"):
        copy_voice(read_voice(stick / NAME), voices)
    assert voice_files(voices) == good


def test_a_voice_is_found_though_a_mac_decomposed_its_name(tmp_path):
    voice = read_voice(small_voice.save_in(tmp_path, unicodedata.normalize("NFD", "José")))
    settings = Settings().changed("sound", "voice", "José.onnx")
    assert speech_options_for(settings, [voice]).natural is voice
