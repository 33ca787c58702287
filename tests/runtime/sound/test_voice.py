"""Speech, through the real espeak-ng and the real mixer."""

import io
import threading
import time
import wave
from contextlib import closing

import numpy as np
import pygame
import pytest

from speller_runtime.sound.loudspeaker import make_loudspeaker
from speller_runtime.sound.waveforms import RATE, alarm_with, synthesise


@pytest.mark.parametrize("text", ["-w /tmp/x", "--version", "[[h@l'oU]]"])
def test_any_text_is_spoken_as_text(needs, text):
    needs("espeak-ng")
    with wave.open(io.BytesIO(synthesise(text, "en"))) as speech:
        assert len(speech.readframes(99_999)) > speech.getframerate()


def test_a_third_utterance_waits_its_turn():
    lengths = [RATE // 2, RATE // 2 + 100, RATE // 2 + 200]
    heard = []
    with closing(make_loudspeaker(on_desktop=True)) as loudspeaker:
        loudspeaker.check()
        speaking = threading.Thread(
            target=lambda: [loudspeaker.say(np.ones(length, np.int16)) for length in lengths]
        )
        speaking.start()
        deadline = time.monotonic() + 10  # the mixer is not busy for a moment between two sounds
        while lengths[-1] not in heard and time.monotonic() < deadline:
            if sound := pygame.mixer.Channel(0).get_sound():
                heard.append(len(sound.get_raw()) // 2)
            time.sleep(0.01)
        speaking.join()
    assert list(dict.fromkeys(heard)) == lengths


def test_stopping_speech_leaves_the_alarm_with_its_words_and_a_reminder():
    minute = np.ones(60 * RATE, np.int16)
    with closing(make_loudspeaker(on_desktop=True)) as loudspeaker:
        loudspeaker.sound_alarm(True)
        loudspeaker.sound_alarm(True, minute)
        loudspeaker.say_reminder(minute)
        loudspeaker.say(minute)
        loudspeaker.say(minute)
        assert loudspeaker.speaking
        loudspeaker.stop_speech()
        sounds = [pygame.mixer.Channel(number).get_sound() for number in range(4)]
        playing = [len(sound.get_raw()) // 2 for sound in sounds if sound]
        assert (loudspeaker.speaking, playing) == (False, [len(alarm_with(minute)), len(minute)])
