"""The patient's headphones in the booted system, judged by the sound that comes out of them."""

import json
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from speller_runtime.caregiving.patient import AdaptationRecord, AnswerRecord
from speller_runtime.paradigms.presets import preset
from speller_runtime.settings.file import change_setting
from speller_runtime.simulation.brain import CHANNELS, SimulatedBrain
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.boot import system
from tests.boot.listening_patient import CALLING, HELP, ListeningPatient
from tests.boot.machine import SIZE, soon
from tests.boot.room import BOOT_SECONDS, MENU, Room

STRENGTH = 3  # of the patient's response. The test is of the plumbing, and should be short
TIMED_SECONDS = 600
NO_HEADPHONES = "Waiting for the headphones"
REMINDERS = [
    f"The patient cannot call for help. {reason}"
    for reason in (
        "The headphones are unplugged. Plug them in again.",
        "The speaker is unplugged. Plug it in again.",
        "No signal from the headset. Check that it is switched on and charged.",
        "The headset cannot be reached. Plug in its cable or dongle, and switch it on.",
    )
]
CAPTURE = "arecord -q -D plughw:Loopback,1,0 -t raw -f S16_LE -c 2 -r 48000 -B 2000000 -F 10000"


@pytest.fixture(scope="module")
def listening_disk(workplace):
    """Its patient has a model, and has passed the full check on their answers."""
    folder = Path(tempfile.mkdtemp(dir=workplace))
    model = simulated_model(preset("listening"), 0, STRENGTH, "EIGHT CUES")
    with system.holding_the_cache():
        root = system.set_up("--source", "cyton:/dev/ttyUSB0", "--channels", ",".join(CHANNELS))
        data = root / system.DATA
        change_setting(data / "settings.toml", "spelling", "paradigm", "listening")
        change_setting(data / "settings.toml", "sound", "headphones", "Loopback")
        patient = PatientFolder(data, "")
        patient.install(model)
        patient.save_adaptation(AdaptationRecord(answers=AnswerRecord(1, ("listening eeg",))))
        return system.pack(root, folder)


@pytest.fixture
def bedside(rooms, listening_disk, workplace, keeping_evidence):
    """Switched on, with a touch screen and no headphones."""
    while rooms:
        rooms.pop().close()
    folder = Path(tempfile.mkdtemp(dir=workplace))
    brain = SimulatedBrain(1, STRENGTH)
    with closing(Room(listening_disk, folder, brain, patient=ListeningPatient)) as room:
        room.switch_on("touch")
        with keeping_evidence(room.machine):
            room.caregiver.sees(NO_HEADPHONES, BOOT_SECONDS)
            yield room


def test_onsets_are_recorded_as_they_were_played(bedside):
    machine = bedside.machine
    machine.shell("systemctl stop bedside-speller; modprobe snd-aloop; udevadm settle")
    probe = Path(__file__).with_name("onset_probe.py").read_text()
    machine.shell(f"cat >/run/probe.py <<'END'\n{probe}END")
    machine.shell(
        "systemd-run --unit=probe --uid=speller -p LimitRTPRIO=10 -p Nice=-5 "
        "-p StandardOutput=file:/run/probed "
        f"/opt/speller/bin/python /run/probe.py {TIMED_SECONDS} /dev/shm/captured"
    )
    while machine.shell("sleep 10; systemctl is-active probe", None) == "active\n":
        assert machine.clock() < BOOT_SECONDS + 2 * TIMED_SECONDS
    out = machine.shell("cat /run/probed")
    assert out, machine.shell("journalctl -u probe")
    rows = json.loads(out)

    timed = [row for row in rows if row["recorded"]]
    errors = np.array([row["recorded"] - row["played"] for row in timed])
    frozen = [row for row in rows if row["frozen"]]
    n_frozen_voided = sum(not row["recorded"] for row in frozen)
    print(
        f"{len(rows)} stimuli, {len(rows) - len(timed)} voided, {n_frozen_voided} of them among "
        f"the {len(frozen)} at which the player was frozen. Recorded minus played, in ms: median "
        f"{1000 * np.median(errors):.2f}, from {1000 * errors.min():.2f} to "
        f"{1000 * errors.max():.2f}."
    )
    assert np.abs(errors).max() < 0.005
    for word in {row["word"] for row in timed}:  # so none that was timed had a break in it
        assert np.ptp([row["length"] for row in timed if row["word"] == word]) < 0.001
    assert n_frozen_voided > len(frozen) / 2
    assert len(timed) > 0.9 * len(rows)


def test_a_listener_answers_a_question_and_calls_for_help(bedside):
    machine, caregiver, patient = bedside.machine, bedside.caregiver, bedside.patient
    machine.shell("modprobe snd-aloop; udevadm settle")
    captured = machine.plug_port("ears")
    machine.shell(f"sleep 2; systemd-run sh -c 'exec {CAPTURE} >/dev/virtio-ports/ears'")
    patient.listens_to(captured)
    machine.plug_cyton(patient)
    machine.within(180, lambda: "back" in patient.words, "the patient to select a cued word")
    machine.within(90, lambda: patient.words[-2:].count("yes"), "the first words to come back")
    assert "RR" in machine.shell("ps -o cls= -p $(pgrep -f '[h]eadphone_stream')")

    caregiver.taps_at(0.5, 0.05)
    caregiver.sees(MENU)
    caregiver.taps("Ask a question")
    caregiver.answers("Check the answers?", "Start")
    caregiver.sees("Ask aloud", 1200)
    assert sum(each.startswith("Is ") for each in patient.sentences) >= 4
    patient.answer = "no"
    caregiver.answers("Ask aloud", "Get the answer")
    caregiver.sees("The answer is NO", 600)
    patient.counted = None
    caregiver.answers("The answer is", "OK")
    caregiver.answers("Ask aloud", "Done")

    machine.plug_screen(None)
    machine.wait(3)
    room = bedside.listen("built-in")
    machine.wait(5)
    assert len(room.samples()) and not room.hears_anything()
    patient.counted = HELP
    machine.within(180, lambda: CALLING in patient.sentences, "the patient to hear of their call")
    machine.within(10, bedside.listen("built-in").hears_the_alarm, "the alarm in the room")
    machine.plug_screen(SIZE)
    soon(caregiver.sees_a_call, 120, "the call on the screen")
    assert np.abs(np.fromfile(captured, "<i2")).max() <= 8192  # so the alarm was never in it


def test_usb_headphones_are_chosen_by_touch_and_the_room_is_told_when_they_go(bedside):
    machine, caregiver = bedside.machine, bedside.caregiver
    machine.plug("speaker")  # to the device, headphones are one until they have been chosen
    machine.wait(4)
    caregiver.taps_at(0.5, 0.05)
    caregiver.sees(MENU)
    caregiver.taps("Settings", "Headphones")
    room = bedside.listen("built-in")
    caregiver.answers("Put them on", "Next")
    machine.within(30, room.hears_anything, "the first output to be tried")
    caregiver.answers("Do you hear it", "No")
    machine.within(30, bedside.listen().hears_anything, "the headphones to be tried")
    caregiver.answers("Do you hear it", "hear it")
    bedside.leave_the_settings()

    headphones = bedside.listen()
    machine.within(70, bedside.listen("built-in").hears_the_chime, "a reminder of the headset")
    machine.wait(10)
    assert len(headphones.samples()) and not headphones.hears_anything()

    machine.plug_cyton(bedside.patient)
    machine.within(60, headphones.hears_anything, "words in the headphones")
    room = bedside.listen("built-in")
    machine.unplug("speaker")
    machine.within(4, lambda: NO_HEADPHONES in caregiver.text(), "the notice")
    told = machine.within(70, lambda: room.sentence_after_the_chime(REMINDERS), "a reminder")
    assert "headphones are unplugged" in told

    machine.plug("speaker")
    machine.within(30, bedside.listen().hears_anything, "the words to come back")
    bedside.take_the_headset_off()
    assert not {"sound", "headphones"} & set(bedside.doctor())
