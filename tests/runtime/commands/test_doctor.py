"""The device's checks."""

import os
from contextlib import closing

import pytest

from speller_bridge import SourceError
from speller_runtime.commands import checkup
from speller_runtime.commands.screen_check import FrameCount
from speller_runtime.errors import DeviceFault, InputError
from speller_runtime.settings.sections import Settings, SoundSettings
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.system import service_check
from tests.rigs.bedside import Headset
from tests.rigs.companion_process import CompanionProcess

CONTACT = '[[contact]]\nname = "Ben"\naddress = "ntfy://ben:secret@127.0.0.1/secret"\n'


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


def test_doctor_passes_a_healthy_device(speller, xvfb, needs, data, monkeypatch):
    needs("espeak-ng")
    monkeypatch.setattr(FrameCount, "is_too_slow", False)  # this computer may be busy
    assert speller.json("doctor", "--source", "simulated", "--data", data)["ok"]


def test_doctor_misses_headphones_only_if_they_are_set_up(tmp_path, monkeypatch):
    monkeypatch.setattr(checkup, "has_desktop", lambda: False)
    data = DataFolder(tmp_path)
    assert checkup.Checkup(data, Settings(), None).headphones() == "None are set up."
    settings = Settings(sound=SoundSettings(headphones="Earphones"))
    with pytest.raises(DeviceFault, match="headphones are unplugged"):
        checkup.Checkup(data, settings, None).headphones()


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        (None, []),
        ("# nothing yet\n", []),
        (CONTACT, [True]),
        (CONTACT.replace('"\n', "\n"), [False]),
    ],
)
def test_doctor_reads_outside_only_if_it_sets_something_up(speller, tmp_path, text, verdicts):
    if text:
        (tmp_path / "outside.toml").write_text(text)
    words = ("doctor", "--source", f"cyton:{tmp_path}/absent", "--data", tmp_path)
    checks = speller.json(*words, status=1)["checks"]
    assert [check["ok"] for check in checks if check["name"] == "outside"] == verdicts
    assert "secret" not in str(checks)


def test_doctor_tells_a_companion_that_answers_from_a_hung_and_a_missing_one(
    loopback, tmp_path, monkeypatch
):
    (tmp_path / "outside.toml").write_text(CONTACT)
    check = checkup.Checkup(DataFolder(tmp_path), Settings(), None).outside
    monkeypatch.setattr(checkup, "SERVICE_DATA", tmp_path)
    monkeypatch.setattr(service_check, "is_installed", lambda: True)
    with closing(CompanionProcess(tmp_path)) as companion:
        monkeypatch.setattr(checkup, "SERVICE_SOCKET", companion.socket)
        assert "The companion answers" in check()
        companion.freeze()
        os.waitpid(companion.process.pid, os.WUNTRACED)
        monkeypatch.setattr(service_check, "_COMPANION_SECONDS", 0.2)
        with pytest.raises(InputError, match="does not answer"):
            check()
    with pytest.raises(InputError, match="speller install"):
        check()
