"""Recorded phrases and long texts, in the whole device, on its simulated clock."""

import wave

import numpy as np
import pytest

from speller_models.wording import Text
from speller_runtime.sound.waveforms import RATE
from tests.rigs.bedside import Ears

NOTE = " ".join(f"This is sentence number {n} of a long letter." for n in range(440))
RECORDED = 1000  # the value of each sample


@pytest.fixture
def heard(monkeypatch):
    sounds = []
    monkeypatch.setattr(Ears, "say", lambda self, samples: sounds.append(samples))
    return sounds


@pytest.fixture
def recording(ward, tmp_path):
    with wave.open(str(path := tmp_path / "own.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.full(RATE, RECORDED, np.int16).tobytes())
    recorded = {"Gruß an Eva?": tmp_path / "gone.wav", "Gruß an Eva!": path, "I need help": path}
    ward.edges.voice.use(ward.state.options._replace(volume=50, recorded=recorded))
    return path


def says(ward, text, seconds=0.5):
    ward.edges.voice.say(text)
    ward.wait(seconds)


@pytest.mark.parametrize("text", ["GRUẞ AN EVA!", "i need help. "])
def test_a_recording_is_played_at_the_set_volume(ward, recording, heard, text):
    says(ward, text)
    assert (ward.said, [sound.tolist() for sound in heard]) == ([], [[RECORDED // 2] * RATE])


@pytest.mark.parametrize("text", [Text("I need help"), "I need help now", "Gruß an Eva?"])
def test_other_words_and_the_spellers_own_are_synthesised(ward, recording, text):
    says(ward, text)
    assert ward.said == [text]


@pytest.mark.parametrize("n_bytes", [0, 30, 44, 1001])
def test_a_recording_that_cannot_be_read_is_synthesised(ward, recording, n_bytes):
    recording.write_bytes(recording.read_bytes()[:n_bytes])
    says(ward, "I need help")
    assert ward.said == ["I need help"]


def test_a_calls_reason_is_in_the_patients_voice_at_full_volume(ward, recording):
    ward.edges.alarm.call(True, "I NEED HELP")
    ward.wait(5)
    assert ward.ears.alarm_words.tolist() == [RECORDED] * RATE


@pytest.fixture
def reading(ward):
    ward.seconds_a_character = 0.07
    says(ward, NOTE, 10)
    return ward


@pytest.mark.long
def test_a_long_note_is_read_to_its_end_with_no_gap_and_no_fault(reading):
    def has_ended():
        assert not reading.workers.troubles
        assert reading.ears.speaking or not reading.edges.voice.speaking
        return not reading.edges.voice.speaking

    reading.until(has_ended, 1500)
    assert " ".join(reading.said) == NOTE


def test_little_is_made_ahead_and_stopping_ends_it(reading):
    made = " ".join(reading.said)
    assert NOTE.startswith(made) and 140 < len(made) < 400
    reading.edges.voice.stop()
    reading.wait(10)
    assert (" ".join(reading.said), reading.edges.voice.speaking) == (made, False)


def test_a_request_and_a_reminder_do_not_wait_for_its_end(reading):
    reading.edges.alarm.remind("Check the cap")
    says(reading, "Water")
    assert reading.said[-2:] == ["Check the cap", "Water"]
    del reading.said[-2:]
    says(reading, "Another long text. " * 20, 20)
    assert NOTE.startswith(made := " ".join(reading.said)) and len(made) > 400


def test_a_call_ends_it_so_that_the_reason_is_heard(reading):
    reading.edges.alarm.call(True, "Suction")
    reading.wait(5)
    assert reading.said[-1] == "Suction" and len(reading.ears.alarm_words)


def test_it_does_not_go_on_after_a_piece_has_failed(reading):
    reading.failing.add("speech")
    reading.until(lambda: any("Speech is not" in each for each in reading.workers.troubles), 15)
    assert not reading.edges.voice.reading
