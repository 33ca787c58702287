"""Cards that fail or hang, which the boot test's emulated ones never do. aplay is a stand-in."""

import os
import time
from contextlib import closing

import numpy as np
import pytest

from speller_runtime.errors import DeviceFault
from speller_runtime.sound import card_names
from speller_runtime.sound import cards as sound_cards
from speller_runtime.sound.cards import SoundCards
from speller_runtime.sound.waveforms import RATE, alarm

APLAY = """#!/bin/sh
case $3 in
*CARD=0) sleep 0.3; exit 1 ;;
*CARD=1) exec sleep 30 ;;
*) while head -c 2048 >>"$(dirname "$0")/played"; do sleep 0.02; done ;;
esac
"""


@pytest.fixture
def plug(needs, tmp_path, monkeypatch):
    needs("sh")
    (tmp_path / "aplay").write_text(APLAY)
    (tmp_path / "aplay").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(card_names, "_CARDS", tmp_path)
    monkeypatch.setattr(sound_cards._Stream, "turn_up", lambda stream: None)  # no real mixer

    def plug_in(*numbers):
        for number in numbers:
            (tmp_path / f"card{number}/pcm0p").mkdir(parents=True)
            (tmp_path / f"card{number}/id").write_text(f"name{number}\n")

    return plug_in


def test_a_card_that_is_slow_to_fail_is_not_taken_for_working(plug):
    plug(0)
    with closing(SoundCards()) as cards, pytest.raises(DeviceFault, match="no sound"):
        cards.check()


def test_a_hung_card_does_not_silence_another(plug, tmp_path):
    plug(0, 1, 2)
    with closing(SoundCards()) as cards:
        assert cards.check() == "name2"
        cards.say(np.full(3000, 0x0101, np.int16))
        wait_until_played(tmp_path, np.full(3000, 0x0101, np.int16))


def wait_until_played(folder, samples):
    deadline = time.monotonic() + 60
    while samples.tobytes() not in (folder / "played").read_bytes():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_calls_words_come_between_alarms_with_nothing_over_them(plug, tmp_path):
    plug(2)
    with closing(SoundCards()) as cards:
        cards.check()
        cards.sound_alarm(True, words := np.full(2 * RATE, 0x0101, np.int16))
        silence = np.zeros(RATE // 2, np.int16)
        wait_until_played(tmp_path, np.concatenate([alarm(), words, silence, alarm()[:5000]]))


def test_stopping_speech_leaves_a_reminder_whole(plug, tmp_path):
    plug(2)
    with closing(SoundCards()) as cards:
        cards.say(np.full(600 * RATE, 0x0101, np.int16))
        cards.say_reminder(reminder := np.full(20 * 1024, 0x0202, np.int16))
        assert cards.speaking
        cards.stop_speech()
        assert not cards.speaking
        wait_until_played(tmp_path, np.concatenate([reminder, np.zeros(5000, np.int16)]))
