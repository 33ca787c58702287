"""The headphones beside the room's speakers. Their process is real, and PortAudio a stand-in."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from ctypes.util import find_library

import numpy as np
import pytest

from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.sound import headphone_process
from speller_runtime.sound import headphones as module
from speller_runtime.sound.cards import SoundCards
from speller_runtime.spelling.sounds import HeadphoneOptions, Sound

SOUNDDEVICE = '''
"""A card that keeps perfect time, on a clock of its own, and notes when each sound begins."""
import os, threading, time
from pathlib import Path
from types import SimpleNamespace
import numpy as np

HERE = Path(__file__).parent

class OutputStream:
    active, latency = True, 0.5

    def __init__(self, samplerate, blocksize, device, callback, **options):
        self._rate, self._size, self._callback = samplerate, blocksize, callback
        alsa = os.environ.get("ALSA_CONFIG_PATH")
        (HERE / "opened").write_text(f"{os.getpid()} {device} {alsa and Path(alsa).read_text()}")

    def start(self):
        threading.Thread(target=self._play, daemon=True).start()

    def _play(self):
        due, was_silent = time.perf_counter() + 0.06, True
        while True:
            time.sleep(max(0, due - 0.06 - time.perf_counter()))
            block = np.ones((self._size, 2), np.float32)
            now = time.perf_counter()
            times = SimpleNamespace(currentTime=now + 1e6, outputBufferDacTime=due + 1e6)
            self._callback(block, self._size, times, SimpleNamespace(output_underflow=False))
            if was_silent and block.any():
                onset = due + np.flatnonzero(block.any(axis=1))[0] / self._rate
                with (HERE / "heard").open("a") as file:
                    print(onset, *np.abs(block).max(axis=0), file=file)
            was_silent = not block.any()
            due += self._size / self._rate
'''
EARS, SPEAKER = "Ears (0d8c:0014)", "Speaker (0d8c:0014)"
NO = Sound("no", voice=1, side=1, is_stimulus=True)


def soon(condition):
    deadline = time.perf_counter() + 30
    while not condition():
        assert time.perf_counter() < deadline
        time.sleep(0.01)


@pytest.fixture
def start(sockets, needs, tmp_path, monkeypatch):
    """Makes the room's cards and the headphones, with this output in the settings."""
    needs("espeak-ng")
    (tmp_path / "sounddevice.py").write_text(SOUNDDEVICE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(module, "_RETRY_SECONDS", 0.1)
    with ExitStack() as stack:

        def make(output, is_needed=True, on_desktop=False):
            cards = stack.enter_context(closing(SoundCards(output)))
            workers = stack.enter_context(closing(Workers(print)))
            headphones = module.make_headphones(workers, cards, on_desktop)
            stack.callback(headphones.close)
            headphones.use(HeadphoneOptions(output, is_needed=is_needed))
            return cards, headphones

        yield make


def wait_until_ready(headphones):
    soon(lambda: not headphones.fault)
    headphones.prepare([NO])
    soon(lambda: not headphones.busy)
    assert not headphones.fault


def test_a_stimulus_is_heard_when_and_where_it_is_said_to_be(start, sockets, tmp_path):
    sockets.plug(3, "Ears")
    _, headphones = start(EARS)
    assert headphones.busy
    assert headphones.play(NO, time.perf_counter() + 0.3).result(0) is None
    wait_until_ready(headphones)
    at = time.perf_counter() + 0.4
    onset = headphones.play(NO, at).result(30)
    heard, left, right = np.loadtxt(tmp_path / "heard", ndmin=2)[0]
    assert (onset, heard) == pytest.approx((at, at), abs=0.001, rel=0)
    assert left < 1e-6 < right
    assert "card 3 device 0" in (tmp_path / "opened").read_text()
    assert sockets.levels(3) == ["80%"]


def test_speech_keeps_them_busy_until_it_is_heard_or_stopped(start, tmp_path):
    _, headphones = start("", on_desktop=True)
    headphones.say([Sound("no")])
    soon(lambda: not headphones.busy)
    assert time.perf_counter() > np.loadtxt(tmp_path / "heard", ndmin=2)[0, 0] + 0.2
    assert (tmp_path / "opened").read_text().split()[1] == "None"
    headphones.say([Sound("This is long. " * 20)])
    assert headphones.busy
    headphones.stop()
    assert not headphones.busy


def test_unplugged_headphones_are_a_fault_until_they_are_back(start, sockets, tmp_path):
    sockets.plug(1, "Ears")
    _, headphones = start(EARS)
    wait_until_ready(headphones)
    onset = headphones.play(NO, time.perf_counter() + 60)
    sockets.unplug(1)
    assert onset.result(30) is None
    soon(lambda: headphones.fault == module.UNPLUGGED)
    headphones.say([Sound("lost")])
    assert not headphones.busy
    sockets.plug(2, "Ears", port="4")
    wait_until_ready(headphones)
    assert "card 2" in (tmp_path / "opened").read_text()
    assert not sockets.played(2)


def test_a_hang_voids_the_stimulus_and_is_a_fault(start, tmp_path, monkeypatch):
    _, headphones = start("", on_desktop=True)
    wait_until_ready(headphones)
    monkeypatch.setattr(headphone_process, "_SILENT_SECONDS", 1.0)
    os.kill(int((tmp_path / "opened").read_text().split()[0]), signal.SIGSTOP)
    onsets = [headphones.play(NO, time.perf_counter()) for _ in range(9)]  # more than a pipe holds
    assert [onset.result(30) for onset in onsets] == [None] * 9
    soon(lambda: headphones.fault == module.NOT_WORKING)
    wait_until_ready(headphones)
    onset = headphones.play(NO, time.perf_counter() + 60)
    headphones.close()
    assert onset.result(30) is None


def test_missing_programs_are_named(start, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    _, headphones = start("", on_desktop=True)
    soon(lambda: headphones.fault == module.NO_PORTAUDIO)
    (tmp_path / "espeak-ng").symlink_to("/bin/false")
    (tmp_path / "sounddevice.py").write_text(SOUNDDEVICE)
    headphones.prepare([NO])
    soon(lambda: "voice" in headphones.fault)
    assert not headphones.busy


def test_the_device_has_no_usual_output(start):
    _, headphones = start("", is_needed=False)
    assert not (headphones.fault or headphones.busy)
    headphones.use(HeadphoneOptions(is_needed=True))
    soon(lambda: headphones.fault == module.NOT_SET_UP)


def test_the_room_never_sounds_in_the_headphones(start, sockets, tmp_path):
    sockets.plug(0, "Jack", port="")
    sockets.plug(1, "Ears")
    cards, _ = start(EARS, is_needed=False)
    assert cards.check() == "Jack"
    cards.say(words := np.full(3000, 0x0101, np.int16))
    soon(lambda: words.tobytes() in sockets.played(0) and sockets.levels(0))
    assert not (sockets.played(1) or sockets.levels(1) or (tmp_path / "opened").exists())


def test_a_card_is_given_up_when_named_and_taken_back_after(start, sockets):
    sockets.plug(0, "Jack", port="")
    sockets.plug(1, "Ears")
    cards, headphones = start("", is_needed=False)
    soon(lambda: cards.check() == "Jack, Device_1")
    headphones.use(HeadphoneOptions(EARS))
    soon(lambda: not sockets.is_held_by_aplay(1))
    assert cards.check() == "Jack"  # and not that the USB speaker is unplugged
    headphones.use(HeadphoneOptions())
    soon(lambda: sockets.is_held_by_aplay(1))


def test_headphones_do_not_stand_in_for_an_unplugged_speaker(start, sockets):
    sockets.plug(0, "Jack", port="")
    sockets.plug(1, "Ears")
    sockets.plug(2, "Speaker", port="2")
    cards, _ = start(EARS, is_needed=False)
    soon(lambda: cards.check() == "Jack, Device_2")
    sockets.unplug(2)
    with closing(SoundCards(EARS)) as restarted, pytest.raises(DeviceFault, match="unplugged"):
        restarted.check()


def test_a_card_is_offered_only_if_another_is_left_for_the_room(start, sockets):
    sockets.plug(1, "Ears")
    cards, headphones = start("", is_needed=False)
    cards.check()
    assert headphones.outputs() == []
    sockets.plug(2, "Speaker", port="2")
    soon(lambda: headphones.outputs() == [EARS, SPEAKER])
    headphones.use(HeadphoneOptions(EARS))
    soon(lambda: headphones.outputs() == [EARS])


def test_two_cards_of_one_model_play_softly_until_one_is_chosen(start, sockets):
    sockets.plug(1, "Ears", port="1.1")
    sockets.plug(2, "Ears", port="1.2")
    cards, headphones = start(EARS)
    soon(lambda: headphones.fault == module.TWO_ALIKE)
    soon(lambda: len(headphones.outputs()) == 2)
    cards.say(np.full(3000, 20_000, np.int16))
    soon(lambda: np.full(3000, 2000, np.int16).tobytes() in sockets.played(1))
    assert not sockets.levels(1)
    assert headphones.outputs()[1] == f"{EARS} at usb-xhci-hcd.0-1.2"
    headphones.use(HeadphoneOptions(headphones.outputs()[1]))
    soon(lambda: sockets.levels(1) == ["100%"] and not sockets.is_held_by_aplay(2))


def test_the_real_portaudio_is_shown_one_output():
    if sys.platform != "linux" or not find_library("portaudio"):
        pytest.skip("libportaudio2 is not installed")
    program = """
from speller_runtime.sound import headphone_stream as stream
stream._ONE_CARD = stream._ONE_CARD.replace("hw card {card} device {device}", "null")
stream._show_alsa_only(0, 0)
import sounddevice
print(*(each["name"] for each in sounddevice.query_devices() if each["hostapi"] == 0))
"""
    assert subprocess.check_output([sys.executable, "-c", program]) == b"headphones\n"
