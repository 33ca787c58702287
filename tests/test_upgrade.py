"""An upgrade from commit 8ad98d4, whose own code has lived in the data folder."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from speller_models.language.language_file import ENGLISH
from speller_models.schema import to_plain
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.message_file import MessageRecord
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.bedside import Ward

CHECKOUT = Path(__file__).parents[1]
# The formats' numbers, and two values that served only that release's decoder.
NOT_KEPT = ".format", ".borne_out", ".trust"


def live_in_the_release(code, data, rig="life_in_8ad98d4.py"):
    """Return what the release reads back. It borrows our words, which are slow to build."""
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", "8ad98d4"], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks commit 8ad98d4")
    code.mkdir()
    subprocess.run(["tar", "-x", "-C", code], input=archive.stdout, check=True)
    shutil.copy(ENGLISH, code / "models/speller_models/language")
    script = shutil.copy(CHECKOUT / "tests/rigs" / rig, code)
    packages = (str(code / name) for name in ("firmware_bridge", "models", "runtime", "tools"))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(packages)}
    printed = subprocess.check_output([sys.executable, script, data], env=environment, cwd=code)
    return json.loads(printed.splitlines()[-1])


def values_in(plain, place=""):
    """Each value that is no table, by its place."""
    if place.endswith(NOT_KEPT):
        return {}
    if isinstance(plain, list) and any(isinstance(item, dict) for item in plain):
        plain = dict(enumerate(plain))
    if not isinstance(plain, dict):
        return {place: plain}
    parts = (values_in(value, f"{place}.{name}") for name, value in plain.items())
    return {place: value for part in parts for place, value in part.items()}


def what_is_read(data):
    patients = {}
    for name in ("Anna", "Bo"):
        patient = PatientFolder(data, name).load()
        assert patient.notices == ()
        patients[name] = {
            "message": MessageRecord.from_state(patient.editor_state),
            "model": patient.model,
            "followed": patient.adaptation,
            "unfinished": patient.unfinished,
            "preferences": patient.preferences,
        }
    return to_plain({"settings": DataFolder(data).settings(), "patients": patients})


@pytest.mark.long
def test_a_lived_in_data_folder_is_whole_and_both_patients_go_on(tmp_path):
    data = tmp_path / "data"
    before = live_in_the_release(tmp_path / "release", data)
    assert Path(before.pop("code")).is_relative_to(tmp_path)
    anna, bo = before["patients"].values()
    assert anna["unfinished"] and anna["preferences"] and bo["message"]["calling"]
    assert all(each["followed"]["memories"] and each["message"]["history"] for each in (anna, bo))
    recordings = {path: path.read_bytes() for path in data.glob("recordings/*")}

    now = values_in(what_is_read(data))
    assert {place: now.get(place) for place in values_in(before)} == values_in(before)
    assert len([read_plain(path) for path in data.glob("recordings/*.csv")]) >= 4

    with closing(Ward(data, strength=3)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        ward.until(lambda: ward.ears.alarm, 5)
        ward.press()
        ward.wait(5)
        assert "Feed Rex" in ward.state.sentences and ward.edges.stores.notices == []
        ward.passes_the_check()
        ward.types("WAX")
        ward.person.text = ""
        ward.menu("Patient", "Change patient", "Anna")
        ward.until(lambda: ward.state.patient.name == "Anna", 5)
        assert (ward.message.draft.text, ward.message.history) == ("TE", ("HI",))
        assert (
            ward.state.settings.screen.brightness
            == 100
            != before["settings"]["screen"]["brightness"]
        )
        ward.touch("Back", "Calibrate")
        assert "Go on" in ward.scene.buttons
    assert all(path.read_bytes() == content for path, content in recordings.items())
    assert "# for the clinic" in (data / "settings.toml").read_text()
