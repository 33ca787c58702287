"""The process in which the device trains."""

import os
from dataclasses import replace

import pytest

from speller_models import ModelError, load_model, save_model
from speller_runtime.system import trainer

LAPTOP_ONLY = {"speller_tools", "scipy", "sklearn", "matplotlib", "mne", "onnx"}

# Python runs this at its start. Unlike -X importtime, it also sees what an entry point loads.
_LIST_MODULES_AT_EXIT = """
import atexit, pathlib, sys
listing = pathlib.Path(__file__).with_name("modules.txt")
atexit.register(lambda: listing.write_text(" ".join(sys.modules)))
"""


def test_it_imports_nothing_from_the_tools(later_file, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(_LIST_MODULES_AT_EXIT)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    trainer._train([later_file], "Anna")
    modules = (tmp_path / "modules.txt").read_text().split()
    assert "speller_runtime.training.fitting" in modules
    assert not LAPTOP_ONLY & set(modules)


@pytest.mark.usefixtures("full_forecast")
def test_it_makes_the_same_model_as_speller_train(speller, later_file, tmp_path):
    laptop, device = tmp_path / "laptop.speller", tmp_path / "device.speller"
    speller.text("train", later_file, "-o", laptop, "--person=Anna", "--no-report")
    model = trainer._train([later_file], "Anna")
    save_model(replace(model, created=load_model(laptop).created), device)
    assert device.read_bytes() == laptop.read_bytes()


def test_a_recording_that_cannot_be_read_is_refused_without_a_traceback(tmp_path):
    with pytest.raises(ModelError, match="calibrate again") as refusal:
        trainer._train([tmp_path / "absent.csv"], "Anna")
    process = refusal.value.__cause__
    assert process.returncode == 2
    assert b"absent.csv" in process.stderr
