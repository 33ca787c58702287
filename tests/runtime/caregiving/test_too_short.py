"""The device says of a short calibration what the report says, and does not rely on it."""

import json
from dataclasses import replace

import pytest

from speller_models import load_model, save_model
from speller_runtime.storage.patients import PatientFolder


@pytest.fixture
def short(model):
    return replace(model, expected=replace(model.expected, usable=False, too_short=True))


def test_its_file_has_no_field_that_an_earlier_release_would_refuse(short, tmp_path):
    save_model(short, path := tmp_path / "m.speller")
    assert "too_short" not in json.loads(path.read_bytes().partition(b"\n")[2])["expected"]
    loaded = load_model(path)
    assert (loaded.expected, loaded.trained_on) == (short.expected, short.trained_on)


def test_it_is_refused_from_a_stick(switch_on, stick, short):
    save_model(short, stick / "m.speller")
    ward = switch_on()
    ward.sees("That did not work", 10)
    assert "too short to tell" in ward.scene.detail
    assert ward.state.patient.model.expected.usable


def test_one_that_is_installed_is_said_to_be_too_short(switch_on, data, short):
    PatientFolder(data, "Bo").install(short)
    (notice,) = switch_on('[patient]\nname = "Bo"').state.notices
    assert "too short to tell" in notice
