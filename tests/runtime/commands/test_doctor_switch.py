"""What the device's checks say of the patient's switch."""

import pytest

from speller_bridge import SourceError
from speller_models import ModelError
from speller_runtime.commands import checkup
from speller_runtime.commands.sources import AbsentSource
from speller_runtime.errors import InputError
from speller_runtime.screens import input_devices
from speller_runtime.settings.sections import Settings, SwitchSettings
from speller_runtime.storage.data_folder import DataFolder
from tests.rigs.input_nodes import InputNodes

pytest.importorskip("fcntl")


@pytest.fixture
def nodes(tmp_path, monkeypatch):
    """Every one of them is a keyboard to udev."""
    (tmp_path / "c0:0").write_text("E:ID_INPUT_KEYBOARD=1\n")
    monkeypatch.setattr(input_devices, "_RECORDS", tmp_path)
    monkeypatch.setattr(checkup, "has_desktop", lambda: False)
    return InputNodes(tmp_path, monkeypatch)


def checks(folder, use="scanning"):
    switch = SwitchSettings("57 of 0a95:1001 Interface", use)
    return checkup.Checkup(DataFolder(folder / "data"), Settings(switch=switch), None)


@pytest.mark.parametrize("use", ["scanning", ""])
def test_the_patients_switch_is_no_control_of_the_caregivers(nodes, tmp_path, use):
    nodes.plug("Interface")
    with pytest.raises(InputError, match="Nobody could answer"):
        checks(tmp_path, use).controls()
    nodes.plug("Keyboard")
    assert checks(tmp_path, use).controls() == "Found a keyboard."


def test_a_switch_that_is_set_up_must_be_there(nodes, tmp_path):
    assert checks(tmp_path, use="").switch() == "The patient has none."
    with pytest.raises(InputError, match="is unplugged"):
        checks(tmp_path).switch()
    nodes.plug("Interface")
    assert checks(tmp_path).switch().startswith("Found")


@pytest.mark.parametrize(("check", "fault"), [("amplifier", SourceError), ("model", ModelError)])
def test_a_patient_who_types_by_switch_alone_needs_no_eeg(tmp_path, monkeypatch, check, fault):
    monkeypatch.setattr(checkup, "make_source", lambda settings: AbsentSource("None was found."))
    assert "spells with the switch" in getattr(checks(tmp_path), check)()
    with pytest.raises(fault):
        getattr(checks(tmp_path, "with-eeg"), check)()
