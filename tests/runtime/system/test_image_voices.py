"""The voices that go into a card image. `make test-boot-arm` makes and boots a whole one."""

import subprocess
import sys
from pathlib import Path

import pytest

from speller_runtime.sound import natural_voice
from tests.rigs import small_voice

SCRIPTS = Path(__file__).parents[3] / "scripts"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--voice"], "neither a file nor a voice's name"),
        (["--voice", "my voices/gone.onnx"], "neither a file nor a voice's name"),
        (["--voice=ljspeech"], "neither a file nor a voice's name"),
        (["--cjk", "--voice=by itself.onnx"], "Put by itself.onnx.json beside"),
        (["--voice", "en_US-ljspeech-medium"], "no file lite.img"),  # the name is accepted
    ],
)
def test_a_missing_voice_is_refused_before_the_original_is_read(needs, tmp_path, flags, cause):
    needs("bash")
    (tmp_path / "by itself.onnx").touch()
    command = ["bash", SCRIPTS / "make-pi-image", "lite.img", "new.img", *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_damaged_voice_is_found_with_nothing_but_the_standard_library(tmp_path):
    path = small_voice.save_in(tmp_path)
    command = [sys.executable, "-I", "-S", SCRIPTS / "check-voice", path]
    subprocess.run(command, check=True)
    path.write_bytes(path.read_bytes()[:-50])
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert f"{path.name} is damaged" in done.stderr


def test_a_voice_is_installed_though_it_loads_more_slowly_than_the_device_allows(
    speller, tmp_path, monkeypatch, needs
):
    needs("espeak-ng")
    monkeypatch.setattr(natural_voice, "_LOADING_SECONDS", 0.001)
    saved = speller.json("voice", small_voice.save_in(tmp_path), "--data", tmp_path / "own")
    assert Path(saved["voice"]).parent == tmp_path / "own/voices"
