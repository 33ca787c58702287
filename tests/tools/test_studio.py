import http.client
import io
import json
import os
import shutil
import socket
import struct
import subprocess
import sys
import time
from dataclasses import replace
from urllib.parse import quote, urlsplit

import pytest
from selenium import webdriver
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from speller_models import ModelError, load_model
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.recordings.trend import Day, Trend
from speller_runtime.recordings.trend_file import write_trend
from speller_tools import exporting
from speller_tools.studio.uploads import Uploads
from speller_tools.studio.workbench import Workbench, write_beside_others
from tests.tools import lab_files


@pytest.fixture
def studio(tmp_path):
    (tmp_path / "stick").mkdir()
    (tmp_path / "temp").mkdir()
    words = ["studio", "--no-browser", "--json", "--stick", tmp_path / "stick"]
    environment = os.environ | {"TMPDIR": str(tmp_path / "temp")}
    command = [sys.executable, "-m", "speller_runtime", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
        yield json.loads(server.stdout.readline())["url"]
        server.terminate()
    assert not list((tmp_path / "temp").iterdir())


@pytest.fixture
def browser(needs, tmp_path):
    needs("chromium", "chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = """headless disable-gpu disable-quic no-first-run disable-background-networking
        disable-component-update disable-sync disable-dev-shm-usage window-size=1100,1400"""
    as_root = ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in (*flags.split(), *as_root):
        options.add_argument(f"--{flag}")
    options.add_experimental_option(
        "prefs", {"download.default_directory": str(tmp_path / "saved")}
    )
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.mark.long
def test_from_recordings_to_a_stick(studio, browser, later_file, tmp_path):
    def element(name):
        return browser.find_element("id", name)

    def sees(name, text):
        WebDriverWait(browser, 90).until(lambda _: text in element(name).text)

    browser.get(studio)
    element("chooser").send_keys(str(later_file))
    sees("files", "later.csv")
    element("train").click()
    sees("error", "later.csv has no flashes")
    sees("read", "at 250 Hz; 8 channels (Fz, Cz, P3, Pz, P4, PO7, Oz, PO8); no flashes.")
    assert "/" not in element("error").text
    element("chooser").send_keys(str(events_path(later_file)))
    sees("files", "later_events.tsv")
    write_trend(Trend("", (Day("2030-01-02", "m", 9),)), tmp_path / "a_trend.json")
    element("chooser").send_keys(str(tmp_path / "a_trend.json"))
    sees("files", "a_trend.json")
    browser.find_element("name", "person").send_keys("Zoë <b>")
    element("train").click()
    sees("verdict", "should work")
    element("export").click()
    sees("exported", "Wrote and checked")
    element("save").click()
    WebDriverWait(browser, 30).until(lambda _: list(tmp_path.glob("saved/*.speller")))
    assert [load_model(path).person for path in tmp_path.glob("s*/*.speller")] == ["Zoë <b>"] * 2
    browser.switch_to.frame("report")
    assert browser.find_element("tag name", "h1").text == "Speller report for Zoë <b>"
    assert browser.find_element("tag name", "td").text == "2030-01-02"
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth > 0)")


@pytest.mark.long
def test_two_recordings_of_one_name_and_two_models(
    studio, browser, calibration_file, later_file, tmp_path
):
    def element(name):
        return browser.find_element("id", name)

    def sees(name, text):
        WebDriverWait(browser, 90).until(lambda _: text in element(name).text)

    def choose(*paths):
        element("chooser").send_keys("\n".join(map(str, paths)))
        WebDriverWait(browser, 30).until(lambda _: not element("chooser").get_property("value"))

    def train_and_export():
        element("train").click()
        sees("verdict", "should work")
        element("export").click()
        sees("exported", "Wrote and checked")

    (other := tmp_path / "other" / "later.csv").parent.mkdir()
    for file_of in (events_path, conditions_path, lambda path: path):
        shutil.copy(file_of(calibration_file), file_of(other))
    browser.get(studio)
    choose(later_file, events_path(later_file))
    train_and_export()
    choose(later_file)
    choose(other, later_file)
    sees("error", "Add them separately")
    choose(events_path(other))
    sees("error", "Another later_events.tsv")
    assert "should work" in element("verdict").text
    choose(conditions_path(other), events_path(other), other)
    sees("files", "(2) later_conditions.json")
    assert len(element("files").text.splitlines()) == 5
    train_and_export()
    first, second = sorted(tmp_path.glob("stick/*"))
    assert [len(load_model(path).trained_on) for path in (first, second)] == [1, 2]
    browser.find_element("link text", first.name).click()
    WebDriverWait(browser, 30).until(lambda _: list(tmp_path.glob("saved/*.speller")))
    assert (tmp_path / "saved" / first.name).read_bytes() == first.read_bytes()
    report = browser.find_element("link text", "its report").get_attribute("href")
    browser.get(report)
    assert "Speller report" in browser.find_element("tag name", "h1").text


@pytest.mark.long
def test_a_folder_whose_markers_are_chosen_from_a_list(studio, browser, tmp_path):
    def element(name):
        return browser.find_element("id", name)

    def sees(name, text):
        WebDriverWait(browser, 90, 0.1).until(lambda _: text in element(name).text)

    browser.get(studio)
    element("folders").send_keys(str(lab_files.bids(tmp_path / "study")))
    sees("files", "study/")
    element("train").click()
    sees("markers", "stimulus/2 (32×)")
    for place, role in ((1, "Non-target"), (2, "Target")):
        Select(browser.find_element("name", f"marker-{place}")).select_by_visible_text(role)
    element("train").click()
    sees("verdict", "should work")
    sees("read", "192 flashes with 32 targets, in 16 trials.")
    sees("read", "_eeg.edf: left out as not EEG, or as marked bad: P3, X1.")
    assert "does not say" not in element("read").text
    element("chooser").send_keys(str(lab_files.zipped(lab_files.bcipy(tmp_path / "copy"))))
    sees("files", "copy.zip")
    browser.execute_script("document.forms[0].targets.value = '2'")
    element("train").click()
    sees("error", "holds the same EEG as copy.zip/copy/raw_data.csv")


def ask(studio, route, body=None):
    address = urlsplit(studio)
    connection = http.client.HTTPConnection(address.netloc, timeout=30)
    connection.request("GET" if body is None else "POST", address.path + quote(route), body)
    return json.load(connection.getresponse())


def kept(folder):
    return sorted(path.read_bytes() for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize("ending", ["closed", "reset"])
@pytest.mark.parametrize(
    ("route", "head"),
    [
        ("files/a.csv", b""),
        ("files/b.csv", b""),
        ("files", b'[["b_events.tsv",1],["b.csv",3000000]]\n.'),
    ],
)
def test_an_upload_cut_short_leaves_no_trace(studio, tmp_path, route, head, ending):
    def await_files(condition):
        WebDriverWait(None, 5, 0.02, [OSError]).until(lambda _: condition(kept(tmp_path / "temp")))

    ask(studio, "files/a.csv", b"whole")
    address = urlsplit(studio)
    request = f"POST {address.path}{route} HTTP/1.1\r\nHost: {address.netloc}\r\n"
    request += f"Content-Length: {len(head) + 3_000_000}\r\n\r\n"
    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(request.encode() + head + bytes(2_000_000))
        await_files(lambda files: any(len(file) > 1000 for file in files))
        assert ask(studio, "status")["files"] == ["a.csv"]
        if ending == "reset":
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    await_files(lambda files: files == [b"whole"])
    assert ask(studio, "status")["files"] == ["a.csv"]


def test_a_file_sent_alone_replaces_nothing(studio, tmp_path):
    for body in (b"one", b"two", b"one"):
        assert ask(studio, "files/a.csv", body) == {}
    assert "is empty" in ask(studio, "files/a.csv", b"")["error"]
    assert "Rename" in ask(studio, "files/con.csv", bytes(20_000_000))["error"]
    for head in (b"{", b"[1]", b'[["a",-1]]', b'[["a","1"]]', b"[[1,1]]", b'[["a",2]]'):
        assert "error" in ask(studio, "files", head + b"\n.")
    assert kept(tmp_path / "temp") == [b"one", b"two"]


def drop(uploads, words):
    """Each word is a file's name, then = and its content."""
    files = [word.split("=", 1) for word in words.split()]
    content = io.BytesIO("".join(text for _, text in files).encode())
    with uploads.received([(name, len(text)) for name, text in files], content.read) as arrived:
        uploads.add(arrived)


def on_disk(folder):
    return [
        " ".join(sorted(f"{path.name}={path.read_text()}" for path in each.iterdir()))
        for each in sorted(folder.iterdir())
    ]


@pytest.mark.parametrize(
    ("drops", "recordings"),
    [
        (["a.csv=1", "a_events.tsv=1"], ["a.csv=1 a_events.tsv=1"]),
        (["a_events.tsv=1", "A.csv=1"], ["A.csv=1 a_events.tsv=1"]),
        (["a_eeg.edf=1", "a_events.tsv=1"], ["a_eeg.edf=1 a_events.tsv=1"]),
        (["a.csv=1 a.csv=1", "A.CSV=1", "a.csv=1 a_events.tsv=1"], ["a.csv=1 a_events.tsv=1"]),
        (["a.csv=1", "a.csv=2", "a.csv=2 a_events.tsv=2"], ["a.csv=1", "a.csv=2 a_events.tsv=2"]),
        (["\u00e9.csv=1", "e\u0301.csv=1"], ["\u00e9.csv=1"]),
        (["a.csv=1 A.csv=2 A_events.tsv=2"], ["a.csv=1", "A.csv=2 A_events.tsv=2"]),
        (["a.csv=1", "a_events.tsv=2 a.csv=2"], ["a.csv=1", "a.csv=2 a_events.tsv=2"]),
        (["a.csv=1", "a.edf=2 a_events.tsv=2"], ["a.csv=1", "a.edf=2 a_events.tsv=2"]),
        (["a.csv=1 a_events.tsv=1", "A.csv=2"], ["a.csv=1 a_events.tsv=1", "A.csv=2"]),
        (["old.fdt=1 new.set=1"], ["new.set=1 old.fdt=1"]),
        (["a.eeg=1 a.vmrk=1 b.vhdr=1 c.set=1"], ["a.eeg=1 a.vmrk=1 b.vhdr=1", "c.set=1"]),
        (
            ["a.vhdr==d. b.vhdr==c. c.eeg=1 d.eeg=2"],
            ["a.vhdr==d. d.eeg=2", "b.vhdr==c. c.eeg=1"],
        ),
        (["a.fdt=1 a.set=1 b.fdt=2"], ["a.fdt=1 a.set=1", "b.fdt=2"]),
        (["a.fif.gz=1", "a_events.tsv=1"], ["a.fif.gz=1 a_events.tsv=1"]),
        (["a.eeg=1 a.vhdr=0 a.vmrk=0", "a.eeg=2 a.vhdr=0 a.vmrk=0"], None),
        (["a.eeg=1 a.vhdr=0 a.vmrk=1", "b.eeg=2 b.vhdr=0 b.vmrk=2"], None),
    ],
)
def test_each_recording_keeps_its_own_files(tmp_path, drops, recordings):
    uploads = Uploads(tmp_path / "uploads")
    for words in drops:
        drop(uploads, words)
    assert on_disk(tmp_path / "uploads") == (recordings or drops)
    assert len(uploads.recordings()) == len(recordings or drops)
    assert len(set(uploads.names())) == len(kept(tmp_path))


@pytest.mark.parametrize(
    "words",
    [
        "a_events.tsv=3",
        "A_events.csv=3",
        "b_events.tsv=3",
        "c.csv=3 c.csv=4",
        "c.csv=3 a_events.tsv=3",
    ],
)
def test_a_file_whose_recording_is_in_doubt_is_refused(tmp_path, words):
    uploads = Uploads(tmp_path / "uploads")
    for earlier in (before := ["a.csv=1 a_events.tsv=1", "b.csv=1", "b.csv=2"]):
        drop(uploads, earlier)
    with pytest.raises(InputError):
        drop(uploads, words)
    assert on_disk(tmp_path / "uploads") == before


def test_a_companion_that_one_namesake_has_and_one_lacks_is_not_dropped_unsaid(tmp_path):
    uploads = Uploads(tmp_path / "uploads")
    drop(uploads, "a.csv=1 a_events.tsv=1")
    drop(uploads, "a.csv=2")
    with pytest.raises(InputError, match="more than one recording"):
        drop(uploads, "a_events.tsv=1")


@pytest.mark.long
def test_a_model_outlives_a_failed_training_and_the_files(later_file, tmp_path):
    def train(**form):
        workbench.start_training(form)
        while workbench.status()["working"]:
            time.sleep(0.05)

    workbench = Workbench(tmp_path)
    for path in (later_file, events_path(later_file)):
        with path.open("rb") as file:
            workbench.add_files([(path.name, path.stat().st_size)], file.read)
    train()
    made = workbench.result()
    train(names="Cz")
    assert workbench.status()["error"].startswith("later.csv has 8 channels")
    workbench.clear()
    assert workbench.status()["earlier"] == [{"name": made.name, "usable": True}]
    assert workbench.result(0) is made
    with pytest.raises(InputError, match="no model"):
        workbench.export(tmp_path)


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
    assert kept(tmp_path) == sorted([b"another", first.read_bytes(), second.read_bytes()])


def test_only_its_own_page_may_use_it(studio, tmp_path):
    address = urlsplit(studio)

    def status(method, path, body=None, **headers):
        connection = http.client.HTTPConnection(address.netloc)
        connection.request(method, path, body, headers)
        return connection.getresponse().status

    assert address.hostname == "127.0.0.1"
    assert status("GET", address.path + "status") == 200
    assert status("GET", "/status") == 403
    assert status("GET", address.path + "status", Host="other.example") == 403
    assert status("POST", address.path + "clear", Origin="http://other.example") == 403
    assert status("POST", address.path + "files/..%2Fescaped", b"x") == 400
    assert status("POST", address.path + "export", json.dumps({"stick": str(tmp_path)})) == 400


def test_export_checks_its_copy(speller, model_file, tmp_path):
    copy = speller.json("export", model_file, tmp_path, "--onnx")["file"]
    assert speller.json("inspect", copy)["engine"] == "onnx"
    assert "no folder" in speller.refusal("export", model_file, tmp_path / "absent")
