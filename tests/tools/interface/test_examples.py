"""The worked examples of docs/clinician/python.md, run as they are printed."""

import re
import shutil
from pathlib import Path

import pytest

import speller_tools
from speller_runtime.recordings.plain_reader import events_path
from speller_tools import load_model

PAGE = (Path(__file__).parents[3] / "docs/clinician/python.md").read_text("utf-8")
FIRST, SECOND, THIRD = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def printed_by(calibration_file, later_file, tmp_path, monkeypatch, capsys):
    for source, name in ((calibration_file, "calibration.csv"), (later_file, "spelling.csv")):
        shutil.copy(source, tmp_path / name)
        shutil.copy(events_path(source), events_path(tmp_path / name))
    monkeypatch.chdir(tmp_path)

    def run(example):
        exec(example, {})
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.long
def test_training_replaying_and_reporting(printed_by):
    typed, verdict, recommendation = printed_by(FIRST)
    assert recommendation.startswith("Keep the existing model")
    assert typed == "WATER"
    assert verdict.startswith("The speller should work for this person. Expect an accuracy")
    assert load_model("anna.speller").person == "Anna"
    assert "Anna" in Path("anna.html").read_text("utf-8")


def test_comparing_decoders(printed_by):
    aucs = {name: float(auc) for name, auc in map(str.split, printed_by(SECOND))}
    assert aucs["speller"] > aucs["lda"] > 0.75


def test_a_classifier_of_ones_own(printed_by):
    assert printed_by(THIRD)[-1] == "WATER"
    model = load_model("mine.speller")
    assert "Fz" not in model.channels
    assert "LogisticRegression" in model.classifier


def test_the_page_names_all_that_is_public():
    for name in speller_tools.__all__:
        assert re.search(rf"`{name}\b", PAGE), name
        assert getattr(speller_tools, name).__name__ == name
