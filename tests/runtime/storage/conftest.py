"""Two cards, for the tests of copying a whole device."""

import shutil

import pytest

from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder
from tests.runtime.storage.copied_cards import RELEASED, WATER


@pytest.fixture
def old(data, model):
    """A data folder with two patients, and something of every kind."""
    DataFolder(data).prepare()
    (tom := PatientFolder(data, "Tom")).install(model)
    tom.save_editor_state(WATER)
    for name in ("1/data/timing.json", "1/data/layout.txt", "10/outside.toml"):
        shutil.copy(RELEASED / name, data)
    for name in ("voices/a.onnx", "voices/a.onnx.json", "recordings/calibration-~000001.csv"):
        (data / name).parent.mkdir(exist_ok=True)
        (data / name).write_text(name)
    shutil.copy(RELEASED / "1/data/de.words", data / "from-stick-0a.words")
    return data


@pytest.fixture
def new(tmp_path):
    DataFolder(tmp_path / "new").prepare()
    return tmp_path / "new"
