"""The process in which the device trains."""

import os
import shutil
from dataclasses import replace

import pytest

from speller_models import ModelError, load_model, save_model
from speller_runtime.recordings.plain_reader import events_path
from speller_runtime.system import trainer

LAPTOP_ONLY = {"speller_tools", "scipy", "sklearn", "matplotlib", "mne", "onnx"}

# Python runs this at its start. Unlike -X importtime, it also sees what an entry point loads.
_LIST_MODULES_AT_EXIT = """
import atexit, pathlib, sys
listing = pathlib.Path(__file__).with_name("modules.txt")
atexit.register(lambda: listing.write_text(" ".join(sys.modules)))
"""


@pytest.mark.long
def test_it_imports_nothing_from_the_tools(later_file, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(_LIST_MODULES_AT_EXIT)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    trainer._train([later_file], "Anna")
    modules = (tmp_path / "modules.txt").read_text().split()
    assert "speller_runtime.training.fitting" in modules
    assert not LAPTOP_ONLY & set(modules)


@pytest.mark.usefixtures("full_forecast")
@pytest.mark.long
def test_it_makes_the_same_model_as_speller_train(speller, later_file, tmp_path):
    laptop, device = tmp_path / "laptop.speller", tmp_path / "device.speller"
    speller.text("train", later_file, "-o", laptop, "--person=Anna", "--no-report")
    model = trainer._train([later_file], "Anna")
    save_model(replace(model, created=load_model(laptop).created), device)
    assert device.read_bytes() == laptop.read_bytes()


def test_a_recording_that_cannot_be_read_is_blamed_on_the_card(tmp_path, capsys):
    with pytest.raises(ModelError, match="card to be checked"):
        trainer._train([tmp_path / "absent.csv"], "Anna")
    log = capsys.readouterr().err
    assert "absent.csv" in log and "Traceback" not in log


def test_too_little_good_signal_is_blamed_on_the_cap(later_file, tmp_path, capsys):
    shutil.copy(later_file, short := tmp_path / "short.csv")
    rows = events_path(later_file).read_text().splitlines(keepends=True)
    events_path(short).write_text("".join(rows[:13]))
    with pytest.raises(ModelError, match="Check the cap"):
        trainer._train([short], "Anna")
    assert "flashes have good signal" in capsys.readouterr().err


_FAIL_IN = """
import os, signal
import speller_runtime.training.dataset
def fail(*arguments):
    {failure}
{function} = fail
"""
_COLLECT = "speller_runtime.training.dataset.collect"


@pytest.mark.parametrize(
    ("function", "failure", "shown", "logged"),
    [
        (_COLLECT, "1 / 0", "a fault in the speller", "ZeroDivisionError"),
        (_COLLECT, "raise MemoryError", "too little memory", "MemoryError"),
        (_COLLECT, "os.kill(os.getpid(), signal.SIGKILL)", "too little memory", "status -9"),
        ("os.fsync", "raise OSError(28, 'No space left')", "card to be checked", "No space left"),
    ],
)
def test_a_crash_is_told_by_its_cause_and_logged(
    later_file, tmp_path, monkeypatch, capsys, function, failure, shown, logged
):
    (tmp_path / "sitecustomize.py").write_text(_FAIL_IN.format(function=function, failure=failure))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(ModelError, match=shown):
        trainer._train([later_file], "Anna")
    assert logged in capsys.readouterr().err


def test_training_that_never_ends_is_told_as_that(later_file, monkeypatch, capsys):
    monkeypatch.setattr(trainer, "TRAINING_SECONDS", 0)
    with pytest.raises(ModelError, match="taking too long"):
        trainer._train([later_file], "Anna")
    assert "no result" in capsys.readouterr().err
