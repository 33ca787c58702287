"""What the studio keeps on the laptop, and that nothing else outlasts it."""

import errno
import json
import os
import shutil
import signal
import socket
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from speller_runtime.storage.folder_lock import holding
from speller_tools.studio import store
from tests.tools.studio_rig import (
    as_a_command,
    contents,
    in_this_process,
    put_on_stick,
    short_recording,
    wait_for,
)

SAMPLE = Path(__file__).parents[1] / "released" / "studio-1"


@pytest.fixture
def stick(tmp_path):
    for serial, person in enumerate(("Anna", "Bob")):
        put_on_stick(tmp_path / "stick", short_recording(tmp_path, serial), person, "2030-01-01")
    return tmp_path / "stick"


def test_only_who_is_kept_is_there_next_time(stick, tmp_path):
    with in_this_process(tmp_path) as studio:
        anna, _ = studio.add(stick)["patients"]
        studio.do("keep", anna, kept=True)
        studio.do("settings", anna, scale="2")
        anna = studio.patient("Anna")
    assert not any(b"Bob" in each for each in contents(tmp_path / "patients"))
    with in_this_process(tmp_path) as studio:
        assert studio.state["patients"] == [anna]
        studio.do("keep", anna, kept=False)
        assert not list(tmp_path.glob("patients/patient-*"))
        studio.do("settings", anna, channels="Cz")
        assert "(Cz)" in studio.patient("Anna")["recordings"][0]["summary"]
        studio.do("keep", anna, kept=True)
        studio.do("remove", anna, items=[anna["recordings"][0]["id"]])
        assert [path.name for path in tmp_path.glob("patients/*/*")] == ["patient.json"]
        studio.do("delete", anna)
    assert not any(contents(tmp_path / "patients"))


def test_a_second_studio_leaves_the_kept_patients_alone(stick, tmp_path, speller, monkeypatch):
    with in_this_process(tmp_path) as first:
        first.do("keep", first.add(stick)["patients"][0], kept=True)
        before = contents(tmp_path / "patients")
        with in_this_process(tmp_path) as second:
            assert second.state["patients"] == []
            anna, _ = second.add(stick)["patients"]
            assert "another one is open" in second.do("keep", anna, kept=True)["error"]
        assert contents(tmp_path / "patients") == before
        monkeypatch.setattr("webbrowser.open", (opened := []).append)
        speller.text("studio", "--patients", tmp_path / "patients")
        assert opened == [first.url]


def test_a_change_that_cannot_be_saved_is_not_made(stick, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with in_this_process(tmp_path) as studio:
        anna, bob = studio.add(stick)["patients"]
        studio.do("keep", anna, kept=True)
        before = studio.state, contents(tmp_path / "patients")
        monkeypatch.setattr(store, "write_atomically", full)
        assert "No space" in studio.do("keep", bob, kept=True)["error"]
        assert "No space" in studio.do("rename", anna, name="Anne")["error"]
        move = {"items": [anna["recordings"][0]["id"]], "to": bob["id"], "knowingly": True}
        assert "No space" in studio.do("move", anna, **move)["error"]
        assert (studio.state, contents(tmp_path / "patients")) == before


@pytest.mark.parametrize(("record", "said"), [(b"{", "damaged"), (b'{"format": 9}', "newer")])
def test_a_patient_who_cannot_be_read_is_left_as_they_are(tmp_path, record, said):
    shutil.copytree(SAMPLE, tmp_path / "patients")
    next(tmp_path.glob("patients/*/patient.json")).write_bytes(record)
    before = contents(tmp_path / "patients")
    patients, (notice,) = store.PatientStore(tmp_path / "patients").load()
    assert not patients and said in notice
    assert contents(tmp_path / "patients") == before


def test_a_patient_kept_in_format_1_opens_whole(tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "patients")
    with in_this_process(tmp_path) as studio:
        (zoe,) = studio.state["patients"]
        assert (zoe["name"], zoe["kept"], zoe["settings"]["channels"]) == ("Zoë", True, "Cz, Pz")
        assert "report for Zoë" in studio.fetch(zoe["result"]["report"]).decode()
        assert studio.fetch(zoe["models"][0]["address"]).startswith(b"SPELLER-MODEL")
        assert zoe["trends"][0]["day"] == "2030-01-02"
        studio.do("settings", zoe)
        assert "(Fz, Cz, Pz, Oz); 192 flashes" in studio.patient("Zoë")["recordings"][0]["summary"]

        record = json.loads(next(tmp_path.glob("patients/*/patient.json")).read_bytes())
        digest = record["results"][0]["report"]["digest"]
        next(tmp_path.glob(f"patients/*/{digest}")).write_text("another's report")
        assert "is damaged" in studio.ask(zoe["result"]["report"])["error"]


def test_what_a_power_cut_left_is_deleted_at_the_next_start(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    left, in_use = (tmp_path / f"speller-studio-copies-{end}" for end in "ab")
    half_kept = tmp_path / "patients" / f"patient-{'0' * 16}"
    for folder in (left, in_use, half_kept):
        folder.mkdir(parents=True)
        (folder / "a.csv").write_text("EEG")
        os.utime(folder, (0, 0))
    with holding(in_use), in_this_process(tmp_path):
        assert [folder.exists() for folder in (left, in_use, half_kept)] == [False, True, False]


@pytest.mark.long
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGHUP"])
def test_a_studio_that_is_killed_leaves_nothing(stick, tmp_path, ending):
    """The signal goes to its whole group, as from a terminal, while a file is on its way in."""
    with as_a_command(tmp_path) as (studio, process):
        assert len(studio.add(stick)["patients"]) == 2
        assert not any(contents(tmp_path / "temp"))
        address = urlsplit(studio.url)
        request = f"POST {address.path}files/a.csv HTTP/1.1\r\nHost: {address.netloc}\r\n"
        with socket.create_connection((address.hostname, address.port)) as connection:
            connection.sendall(
                f"{request}Content-Length: 3000000\r\n\r\n".encode() + bytes(2 << 20)
            )
            wait_for(lambda: any(contents(tmp_path / "temp")))
            os.killpg(process.pid, signal.Signals[ending])
            process.wait(60)
    wait_for(lambda: not list((tmp_path / "temp").iterdir()))
    assert not list(tmp_path.glob("patients/patient-*"))
