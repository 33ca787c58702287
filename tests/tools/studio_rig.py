"""A running studio, a browser on its page, and sticks as the device writes them."""

import http.client
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from urllib.parse import quote, urlsplit

import numpy as np
from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.recordings.trend import Day, Trend
from speller_runtime.recordings.trend_file import write_trend
from speller_tools.studio.starting import opened

PATIENCE = 600  # seconds
JPEG = b"\xff\xd8\xff\xe0\0\x10JFIF\0" + bytes(range(256)) * 8
_BEING_REDRAWN = (
    exceptions.NoSuchElementException,
    exceptions.StaleElementReferenceException,
    exceptions.ElementClickInterceptedException,
    exceptions.ElementNotInteractableException,
)


def without_charts(monkeypatch):
    """Spare a studio in this process the slowest part of each report."""
    monkeypatch.setattr("speller_tools.reporting.page.draw_charts", lambda findings: {})


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def contents(folder):
    return sorted(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def short_recording(folder, seed=0):
    """Four seconds of noise with labelled flashes: enough to be sorted, and too little to train."""
    rows = np.column_stack(
        [np.arange(1000) / 250, np.random.default_rng(seed).normal(0, 9, (1000, 2))]
    )
    path = folder / f"short{seed}.csv"
    np.savetxt(path, rows, "%.3f", ",", header="time,Cz,Pz", comments="")
    events_path(path).write_text("onset\ttrial\tis_target\n1\t1\t1\n1.5\t1\t0\n2\t1\t0\n")
    return path


def put_on_stick(stick, recording, person, day, serial=1):
    """Copy a recording under the name, and with the conditions, that the device would give it."""
    (folder := stick / "speller-recordings").mkdir(parents=True, exist_ok=True)
    copy = folder / f"calibration-~{serial:06}-{person.lower()}-{day.replace('-', '')}.csv"
    shutil.copy(recording, copy)
    shutil.copy(events_path(recording), events_path(copy))
    own = conditions_path(recording)
    conditions = json.loads(own.read_text()) if own.exists() else {}
    conditions |= {"person": person, "started": f"{day}T10:00:00+00:00"}
    conditions_path(copy).write_text(json.dumps(conditions))
    return copy


def put_trend(stick, person, day):
    path = stick / "speller-recordings" / f"{person.lower()}-0a1b2c3d_trend.json"
    write_trend(Trend(person, (Day(day, "m", 9),)), path)


class Client:
    """Makes the page's requests."""

    def __init__(self, url):
        self.url = url

    def fetch(self, route, body=None):
        address = urlsplit(self.url)
        connection = http.client.HTTPConnection(address.netloc, timeout=PATIENCE)
        connection.request("GET" if body is None else "POST", address.path + quote(route), body)
        return connection.getresponse().read()

    def ask(self, route, body=None):
        return json.loads(self.fetch(route, body))

    def send(self, files, route="add"):
        """Upload pairs of a name and its content."""
        listing = json.dumps([[name, len(content)] for name, content in files]).encode()
        return self.ask(route, b"".join([listing, b"\n", *(content for _, content in files)]))

    def add(self, *paths, route="add"):
        files = [
            (file.relative_to(path.parent).as_posix(), file.read_bytes())
            for path in paths
            for file in (path, *sorted(path.rglob("*")))
            if file.is_file()
        ]
        assert self.send(files, route) == {}
        return self.state

    def do(self, action, patient, **details):
        return self.ask(f"do/{action}", json.dumps({"patient": patient["id"], **details}))

    @property
    def state(self):
        return self.ask("state")

    def patient(self, name):
        (patient,) = (each for each in self.state["patients"] if each["name"] == name)
        return patient

    def settled(self, name):
        """The patient, once no work is going on for them."""
        wait_for(lambda: not (job := self.patient(name)["job"]) or job["error"])
        return self.patient(name)


@contextmanager
def in_this_process(folder):
    """A studio that keeps its patients in `folder`, and offers a stick there while it exists."""
    stick = folder / "stick"
    with opened(0, folder / "patients", lambda: [stick] * stick.exists()) as studio:
        thread = threading.Thread(target=studio.serve_forever, args=[0.01])
        thread.start()
        try:
            yield Client(studio.url)
        finally:
            studio.shutdown()
            thread.join()


@contextmanager
def as_a_command(folder):
    """`speller studio`, with its temporary files, its patients and its stick in `folder`."""
    for name in ("stick", "temp"):
        (folder / name).mkdir(exist_ok=True)
    words = ["studio", "--no-browser", "--json", "--stick", folder / "stick"]
    places = {"TMPDIR": str(folder / "temp"), "SPELLER_PATIENTS": str(folder / "patients")}
    # Under nohup it would inherit an ignored SIGHUP, as it never does from a terminal.
    command = ["env", "--default-signal", sys.executable, "-m", "speller_runtime", *words]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env=os.environ | places, start_new_session=True
    ) as process:
        try:
            yield Client(json.loads(process.stdout.readline())["url"]), process
        finally:
            process.terminate()


@contextmanager
def chromium(downloads):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = """headless disable-gpu disable-quic no-first-run disable-background-networking
        disable-component-update disable-sync disable-dev-shm-usage window-size=1100,1400"""
    as_root = ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in (*flags.split(), *as_root):
        options.add_argument(f"--{flag}")
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield Page(driver)


class Page:
    """The studio's page, as a clinician uses it. Each step waits until it can be taken."""

    def __init__(self, browser):
        self.browser = browser

    def until(self, condition):
        return WebDriverWait(self.browser, PATIENCE, 0.05, _BEING_REDRAWN).until(
            lambda _: condition()
        )

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector):
        return self.until(lambda: [self.find(selector).text])[0]

    def sees(self, selector, text):
        self.until(lambda: text in self.find(selector).text)

    def click(self, selector):
        self.until(lambda: (it := self.find(selector)).is_displayed() and not it.click())

    def type(self, selector, text):
        self.until(lambda: (it := self.find(selector)).clear() or not it.send_keys(text))

    def pick(self, selector, text):
        self.until(lambda: not Select(self.find(selector)).select_by_visible_text(text))

    def confirm(self):
        self.click("#confirm")
        self.until(lambda: not self.find("#dialog").is_displayed())

    def add(self, *paths):
        self.until(lambda: self.find("#main").is_displayed())
        chooser = self.find("#folders" if paths[0].is_dir() else "#chooser")
        chooser.send_keys("\n".join(map(str, paths)))
        self.until(lambda: not chooser.get_property("value"))

    def open(self, name):
        self.until(lambda: not self.browser.find_element("link text", name).click())
        self.until(lambda: self.find("#heading h2").text == name)

    def report(self):
        """The text of the report that is on the page."""
        self.until(lambda: not self.browser.switch_to.frame(self.find("#report")))
        self.sees("h1", "report")
        self.until(lambda: self.browser.execute_script("return document.readyState") == "complete")
        text = self.text("body")
        self.browser.switch_to.default_content()
        return text
