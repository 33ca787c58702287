"""The studio's guards, and the routes that programs have used since its first release."""

import http.client
import json
import socket
import struct
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

from speller_models import ModelError, load_model
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import events_path
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from speller_tools import exporting
from speller_tools.exporting import write_beside_others
from tests.tools import lab_files
from tests.tools.studio_rig import (
    JPEG,
    contents,
    in_this_process,
    put_on_stick,
    put_trend,
    wait_for,
    without_charts,
)


@pytest.fixture
def studio(tmp_path, monkeypatch):
    (tmp_path / "stick").mkdir()
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    with in_this_process(tmp_path) as client:
        yield client
    assert not list((tmp_path / "temp").iterdir())


def trained(studio, **form):
    assert studio.ask("train", json.dumps(form)) == {}
    wait_for(lambda: not studio.ask("status")["working"])
    return studio.ask("status")


@pytest.mark.long
def test_a_model_goes_to_a_stick_and_outlives_a_failed_training(studio, later_file, tmp_path):
    studio.ask("files/later.csv", later_file.read_bytes())
    status = trained(studio)
    assert status["error"].startswith("later.csv has no flashes")
    assert "(Fz, Cz, P3, Pz, P4, PO7, Oz, PO8); no flashes." in status["read"][0]["summary"]
    studio.ask("files/later_events.tsv", events_path(later_file).read_bytes())
    status = trained(studio, person="Zoë <b>")
    assert status["files"] == ["later.csv", "later_events.tsv"]
    assert status["usable"] and "should work" in status["verdict"]
    written = studio.ask("export", json.dumps({"stick": status["sticks"][0]}))["file"]
    assert load_model(written).person == "Zoë <b>"
    model, report = studio.fetch("model"), studio.fetch("report")
    assert contents(tmp_path / "stick") == [model]
    assert "Zoë &lt;b&gt;" in report.decode()

    assert trained(studio, names="Cz")["error"].startswith("later.csv has 8 channels")
    studio.ask("clear", "")
    status = studio.ask("status")
    assert status["files"] == []
    assert status["earlier"] == [{"name": exporting.file_name(load_model(written)), "usable": True}]
    assert (studio.fetch("earlier/0/model"), studio.fetch("earlier/0/report")) == (model, report)
    assert "no model" in studio.ask("export", json.dumps({"stick": status["sticks"][0]}))["error"]


@pytest.mark.long
def test_a_program_joins_two_people_only_under_a_name_and_is_told(
    studio, later_file, tmp_path, monkeypatch
):
    without_charts(monkeypatch)
    stick = tmp_path / "stick"
    record_calibration(
        other := tmp_path / "a.csv", preset("matrix"), SimulatedBrain(seed=3), 3, "A"
    )
    annas = put_on_stick(stick, other, "Anna", "2030-01-01")
    bobs = put_on_stick(stick, later_file, "Bob", "2030-01-01", 2)
    put_trend(stick, "Anna", "2029-12-24")
    studio.add(stick, route="files")
    assert studio.ask("status")["files"] == ["stick/"]
    assert "of Anna and Bob" in trained(studio)["error"]
    status = trained(studio, person="Bob")
    assert status["notices"][0].startswith("This joins the recordings of Anna")
    assert "It is of Anna, and is taken to be Bob's." in status["read"][0]["notices"]
    (tmp_path / "bob.speller").write_bytes(studio.fetch("model"))
    assert load_model(tmp_path / "bob.speller").trained_on == (annas.name, bobs.name)
    assert b"This joins the recordings of Anna" in studio.fetch("report")
    assert b"2029-12-24" not in studio.fetch("report")
    assert studio.state["patients"] == []


@pytest.mark.long
def test_markers_are_chosen_by_their_place_in_the_list(studio, tmp_path):
    studio.add(lab_files.bids(tmp_path / "study"), route="files")
    assert trained(studio)["markers"][2] == {"name": "stimulus/2", "count": 32}
    studio.add(lab_files.zipped(lab_files.bcipy(tmp_path / "copy")), route="files")
    status = trained(studio, **{"marker-1": "nontargets", "marker-2": "targets"})
    assert status["files"] == ["copy.zip", "study/"]
    assert "192 flashes with 32 targets, in 16 trials." in status["read"][0]["summary"]
    assert status["error"].startswith("copy.zip/copy/raw_data.csv holds the same EEG as study/")


@pytest.mark.parametrize("ending", ["closed", "reset"])
@pytest.mark.parametrize(
    ("route", "head"),
    [("files/a.csv", b""), ("add", b'[["b_events.tsv",1],["b.csv",3000000]]\n.')],
)
def test_an_upload_cut_short_leaves_no_trace(studio, tmp_path, route, head, ending):
    def copies():
        try:
            return [each for each in contents(tmp_path / "temp") if each]
        except OSError:  # one was deleted meanwhile
            return [b"."]

    studio.ask("files/a.csv", b"whole")
    address = urlsplit(studio.url)
    request = f"POST {address.path}{route} HTTP/1.1\r\nHost: {address.netloc}\r\n"
    request += f"Content-Length: {len(head) + 3_000_000}\r\n\r\n"
    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(request.encode() + head + bytes(2_000_000))
        wait_for(lambda: any(len(each) > 1000 for each in copies()))
        if ending == "reset":
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    wait_for(lambda: not copies())
    assert studio.ask("status")["files"] == ["a.csv"]
    assert studio.state["unsorted"] == []


def test_a_file_sent_alone_replaces_nothing(studio):
    for body in (b"one", b"two", b"one"):
        assert studio.ask("files/a.csv", body) == {}
    assert "is empty" in studio.ask("files/a.csv", b"")["error"]
    assert "is a picture" in studio.ask("files/b.csv", JPEG)["error"]
    assert "Rename" in studio.ask("files/con.csv", bytes(20_000_000))["error"]
    for head in (b"{", b"[1]", b'[["a",-1]]', b'[["a","1"]]', b"[[1,1]]", b'[["a",2]]'):
        assert "error" in studio.ask("files", head + b"\n.")
    assert studio.ask("status")["files"] == ["a.csv", "(2) a.csv"]


def test_an_export_replaces_nothing_and_leaves_nothing_bad(model, tmp_path, monkeypatch):
    name = exporting.file_name(model)
    (tmp_path / name.upper()).write_text("another")
    first, again = (write_beside_others(model, tmp_path) for _ in range(2))
    second = write_beside_others(replace(model, classifier="other"), tmp_path)
    assert first == again == tmp_path / name.replace(".speller", "-2.speller")
    assert second.name.endswith("-3.speller")
    monkeypatch.setattr(exporting, "load_model", lambda path: model)
    with pytest.raises(ModelError, match="did not read back"):
        write_beside_others(replace(model, classifier="third"), tmp_path)
    assert contents(tmp_path) == sorted([b"another", first.read_bytes(), second.read_bytes()])


def test_only_its_own_page_may_use_it(studio, tmp_path):
    address = urlsplit(studio.url)

    def response(method, path, body=None, **headers):
        connection = http.client.HTTPConnection(address.netloc)
        connection.request(method, path, body, headers)
        return connection.getresponse()

    def status(*request, **headers):
        return response(*request, **headers).status

    assert address.hostname == "127.0.0.1"
    policy = response("GET", address.path).headers["Content-Security-Policy"]
    assert "default-src 'self';" in policy and "script-src" not in policy
    for route in ("status", "state"):
        assert status("GET", address.path + route) == 200
        assert status("GET", f"/{route}") == 403
        assert status("GET", address.path + route, Host="other.example") == 403
    for route in ("clear", "end", "do/dismiss"):
        assert status("POST", address.path + route, Origin="http://other.example") == 403
    assert status("POST", address.path + "files/..%2Fescaped", b"x") == 400
    assert status("POST", address.path + "export", json.dumps({"stick": str(tmp_path)})) == 400


def test_export_checks_its_copy(speller, model_file, tmp_path):
    copy = speller.json("export", model_file, tmp_path, "--onnx")["file"]
    assert speller.json("inspect", copy)["engine"] == "onnx"
    assert "no folder" in speller.refusal("export", model_file, tmp_path / "absent")
