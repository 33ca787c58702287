"""What the room and the ward hear, with stand-ins for the loudspeaker, the voice and pinctrl."""

import subprocess
import threading
import time

import numpy as np
import pytest

from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import SELDOM, Workers
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.sound import voice
from speller_runtime.sound.alarm import RoomAlarm
from speller_runtime.sound.relay import check_relay
from speller_runtime.sound.voice import RoomVoice
from speller_runtime.sound.waveforms import NO_SOUND, chime


class Room:
    def __init__(self):
        self.said, self.n_chimes, self.alarm, self.commands = [], 0, False, []
        self.reminded, self.alarm_words, self.speaking, self.n_stops = [], b"", False, 0
        self.has_speaker, self.has_line, self.wants_speech = True, True, True
        self.speech_ends = threading.Event()
        self.speech_ends.set()

    def say(self, samples):
        self.speech_ends.wait()
        self.said.append(samples.astype(np.uint8).tobytes())

    def stop_speech(self):
        self.n_stops += 1

    def say_reminder(self, samples):
        self.reminded.append(samples.astype(np.uint8).tobytes())

    def sound_chime(self):
        self.n_chimes += 1

    def sound_alarm(self, on, words):
        self.alarm = on and self.has_speaker
        self.alarm_words = words.astype(np.uint8).tobytes()

    def check(self):
        if not self.has_speaker:
            raise DeviceFault(NO_SOUND)

    def run(self, command, check, **_):
        self.commands.append(" ".join(command))
        if check and not self.has_line:
            raise subprocess.CalledProcessError(1, command)


@pytest.fixture
def room(monkeypatch):
    room = Room()
    monkeypatch.setattr(voice, "speech", lambda text, *_: np.array(list(text.encode())))
    monkeypatch.setattr(subprocess, "run", room.run)
    return room


class Device:
    def __init__(self, room, settings):
        self.faults, self._now = [], 0.0
        self.workers = Workers(self.faults.append)
        self.voice = RoomVoice(self.workers, room)
        self.alarm = RoomAlarm(self.workers, room, self.voice, settings)

    def renew(self):
        for _ in range(SELDOM):
            settle(self)
            self._now += 2
            self.workers.tend(self._now)


@pytest.fixture
def settings():
    return SoundSettings(relay_pin=17)


@pytest.fixture
def device(room, settings):
    device = Device(room, settings)
    yield device
    room.speech_ends.set()
    device.workers.close()
    assert device.faults == []


def settle(device):
    while not all(worker.idle for worker in device.workers.started):
        time.sleep(0.001)


def troubles(device, now=0):
    return [trouble for worker in device.workers.started if (trouble := worker.trouble(now))]


def test_words_are_said_in_order_and_blanks_are_not(room, device):
    for text in ("One", " ", "Two", "Three"):
        device.voice.say(text)
    settle(device)
    assert room.said == [b"One", b"Two", b"Three"]


def test_a_reminders_words_wait_for_its_chime(room, device):
    device.alarm.remind("Come")
    settle(device)
    assert (room.n_chimes, room.reminded) == (1, [bytes(len(chime())) + b"Come"])


def test_a_long_message_is_not_taken_for_broken_speech(room, device):
    room.speech_ends.clear()
    device.voice.say("A long story")
    assert [len(troubles(device, now)) for now in (0, 100, 130)] == [0, 0, 1]


def test_the_line_is_set_only_when_it_is_wrong(room, device):
    for calling in (False, False, True, True, False):
        device.alarm.call(calling)
        settle(device)
        assert room.alarm == calling
        device.renew()
        settle(device)
    assert room.commands == [f"pinctrl set 17 op {level}" for level in ("dl", "dh", "dl")]


def test_a_line_that_failed_is_not_trusted_to_be_as_it_was(room, device):
    device.renew()
    settle(device)
    room.has_line = False
    device.alarm.call(True)
    settle(device)
    assert troubles(device) == [RELAY_BROKEN]
    room.has_line = True
    device.alarm.call(False)
    settle(device)
    assert (room.commands[-1], troubles(device)) == ("pinctrl set 17 op dl", [])


def test_a_speaker_that_is_plugged_in_during_a_call_sounds_it(room, device):
    room.has_speaker = False
    device.alarm.call(True)
    device.renew()
    settle(device)
    assert (room.alarm, troubles(device)) == (False, [NO_SOUND])
    room.has_speaker = True
    device.renew()
    settle(device)
    assert (room.alarm, troubles(device)) == (True, [])


@pytest.mark.parametrize(
    ("settings", "levels"),
    [
        (SoundSettings(relay_pin=17, relay_fail_safe=True), ["dl", "dl"]),
        (SoundSettings(relay_pin=17), ["dh"]),
        (SoundSettings(relay_fail_safe=True), []),
        (SoundSettings(), []),
    ],
)
def test_stopping_leaves_a_call_on_the_line_and_no_pin_means_none(room, device, levels):
    device.alarm.call(True)
    device.alarm.close()
    settle(device)
    assert [command.split()[-1] for command in room.commands] == levels


def test_checking_the_line_calls_nobody(room):
    room.has_line = False
    with pytest.raises(DeviceFault):
        check_relay(17)
    assert room.commands == ["pinctrl get 17"]


def test_a_worker_that_hangs_cannot_keep_the_process_from_ending(device):
    assert device.workers.started[0].submit(threading.current_thread).result(5).daemon


@pytest.mark.parametrize(
    ("reason", "words"),
    [("Suction", b"Suction"), ("", b"I need help"), ("A" * 151, b"I need help")],
)
def test_a_call_repeats_its_own_words(room, device, reason, words):
    device.alarm.call(True, "An earlier reason")
    device.renew()
    device.alarm.call(False)
    device.alarm.call(True, reason)
    device.renew()
    settle(device)
    assert (room.alarm, room.alarm_words) == (True, words)


def test_a_calls_words_give_way_to_the_patients_speech(room, device):
    device.alarm.call(True, "Suction")
    for room.speaking, words in ((False, b"Suction"), (True, b""), (False, b"Suction")):
        device.renew()
        settle(device)
        assert (room.alarm, room.alarm_words) == (True, words)


def test_the_alarm_sounds_while_its_words_hang(room, device, monkeypatch):
    room.speech_ends.clear()
    monkeypatch.setattr(voice, "speech", lambda *_: np.array([room.speech_ends.wait()]))
    device.alarm.call(True, "Suction")
    for worker in device.workers.started:
        if worker is not device.voice.worker:
            worker.submit(lambda: None).result(20)
    assert (room.alarm, room.alarm_words) == (True, b"")


def test_stopping_the_voice_drops_what_waits_but_no_reminder_and_nothing_later(room, device):
    device.alarm.remind("Come")
    held = threading.Event()
    device.voice.worker.post(held.wait)
    device.voice.say("A secret")
    assert device.voice.speaking
    device.voice.stop()
    assert (device.voice.speaking, room.n_stops) == (False, 1)
    device.voice.say("Sorry")
    held.set()
    settle(device)
    assert (room.said, room.reminded[0][-4:], device.voice.speaking) == ([b"Sorry"], b"Come", False)
