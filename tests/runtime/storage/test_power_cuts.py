import os
import random
import signal
import subprocess
import sys
import time
from itertools import count

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting, load_settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.storage.patients import PatientFolder


def numbered_state(number):
    return EditorState(Message(Draft(f"{number}"), entries=(Utterance("é" * 9000),)))


def write_for_ever(data, first, acknowledge):
    for number in count(first):
        PatientFolder(data, "").save_editor_state(numbered_state(number))
        change_setting(data / "settings.toml", "storage", "limit_mb", number)
        os.write(acknowledge, b".")


def kill_200_times(data):
    rng, saved = random.Random(1), 1
    PatientFolder(data, "").save_editor_state(numbered_state(1))
    (data / "settings.toml").write_text("[storage]\nlimit_mb = 1\n")
    change_setting(data / "settings.toml", "storage", "limit_mb", 1)
    for _ in range(200):
        reader, writer = os.pipe()
        if not (child := os.fork()):
            write_for_ever(data, saved + 1, writer)
        os.close(writer)
        time.sleep(rng.uniform(0, 0.025))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        with os.fdopen(reader, "rb") as acknowledgements:
            acknowledged = saved + len(acknowledgements.read())
        patient = PatientFolder(data, "").load()
        saved = int(patient.editor_state.message.draft.text)
        assert saved in (acknowledged, acknowledged + 1)
        assert (patient.notices, patient.editor_state.message.history) == ((), ("é" * 9000,))
        limit = load_settings(data / "settings.toml").storage.limit_mb
        assert 1 <= limit <= saved
    assert saved > 20


def test_200_kills_lose_nothing(tmp_path):
    # In a process without threads, where forking is safe.
    code = "import pathlib, sys, tests.runtime.storage.test_power_cuts as t\n"
    code += "t.kill_200_times(pathlib.Path(sys.argv[1]))"
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)


def test_a_killed_calibration_opens(tmp_path):
    words = ["calibrate", "--source", "brainflow:synthetic", "--data", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "speller_runtime", *words]) as device:
        while device.poll() is None and not list(tmp_path.glob("recordings/*_events.tsv")):
            time.sleep(0.05)
        device.kill()
    recording = read_plain(next(tmp_path.glob("recordings/*.csv")))
    assert len(recording.microvolts) > 3 * recording.rate


def test_a_damaged_message_comes_back_from_its_copy_or_is_set_aside(tmp_path):
    folder = PatientFolder(tmp_path, "../Zoë")
    folder.save_editor_state(state := EditorState(Message(Draft("WATER"))))
    (folder.path / "message.json").write_bytes(b"\0\0")
    assert folder.load().editor_state == state
    (folder.path / "message.copy.json").write_text('{"format": 0}')
    assert "could not be read" in folder.load().notices[0]
    assert len(list(folder.path.glob("*.unreadable-*"))) == 2
    assert folder.path.parent == tmp_path / "patients"
