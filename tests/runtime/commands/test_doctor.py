"""The device's checks."""

import pytest

from speller_bridge import SourceError
from speller_runtime.commands import checkup
from speller_runtime.errors import DeviceFault
from speller_runtime.settings.sections import Settings, SoundSettings
from speller_runtime.storage.data_folder import DataFolder
from tests.rigs.bedside import Headset


def test_doctor_names_a_remedy_for_each_fault(speller, tmp_path):
    (tmp_path / "file").touch()
    words = ("doctor", "--source", f"cyton:{tmp_path}/absent", "--data", tmp_path / "file/data")
    faults = {
        c["name"]: c["detail"] for c in speller.json(*words, status=1)["checks"] if not c["ok"]
    }
    assert {"display", "amplifier", "model", "disk"} <= set(faults)
    assert all(". " in detail for detail in faults.values())


@pytest.mark.long
def test_doctor_notices_loss_that_is_too_heavy_to_bridge(tmp_path, monkeypatch):
    (headset := Headset()).losing = 0.7
    monkeypatch.setattr(checkup, "make_source", lambda settings: headset)
    with pytest.raises(SourceError, match="Too many samples are lost"):
        checkup.Checkup(DataFolder(tmp_path), Settings(), None).amplifier()


def test_doctor_passes_a_healthy_device(speller, xvfb, needs, data):
    needs("espeak-ng")
    assert speller.json("doctor", "--source", "simulated", "--data", data)["ok"]


def test_doctor_misses_headphones_only_if_they_are_set_up(tmp_path, monkeypatch):
    monkeypatch.setattr(checkup, "has_desktop", lambda: False)
    data = DataFolder(tmp_path)
    assert checkup.Checkup(data, Settings(), None).headphones() == "None are set up."
    settings = Settings(sound=SoundSettings(headphones="Earphones"))
    with pytest.raises(DeviceFault, match="headphones are unplugged"):
        checkup.Checkup(data, settings, None).headphones()
