"""Long runs. The tests take short ones, and `python -m benchmarks.endurance` the full ones."""

import ctypes
import gc
import json
import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime, timedelta
from itertools import cycle
from pathlib import Path
from random import Random
from unittest.mock import patch

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting
from speller_runtime.simulation.brain import CHANNELS
from speller_runtime.storage import recordings_folder
from speller_runtime.storage.patients import PatientFolder
from tests.bridge.emulators import CytonBoard
from tests.rigs.bedside import Ward

SENTENCES = ("GOOD MORNING", "MY ARM IS SORE", "ASK JO TO CALL", "THANK YOU")
LIMIT_MB = 80  # an hour's recording, and a little more
# By then, every flash from before a fault has been scored.
_DRAINING_SECONDS = 1.5


class Day:
    """A patient who types and sleeps by turns, while one thing after another goes wrong."""

    def __init__(self, data, seed=0):
        change_setting(data / "settings.toml", "storage", "record_spelling", True)
        change_setting(data / "settings.toml", "storage", "limit_mb", LIMIT_MB)
        self.data, self.ward, self.rng = data, Ward(data, strength=1, seed=seed), Random(seed)
        self.counts, self.memory = Counter(), []

    def run(self, hours):
        ward, virtual = self.ward, self.ward.loop.virtual
        start, sentences = virtual.now, cycle(SENTENCES)
        faults = cycle(
            [self._unplugged, self._losing, self._dead, self._one_dead, self._stepped, self._full]
        )
        with closing(ward):
            while (elapsed := (virtual.now - start) / 3600) < hours:
                self._say(next(sentences), next(faults))
                if self.counts["sentences"] % 6 == 0:
                    self._sleep()
                if elapsed >= len(self.memory) + 1:
                    self.memory.append((*_megabytes(), sys.getallocatedblocks()))
        assert PatientFolder(self.data, "").load().editor_state == ward.editor_state
        used = sum(path.stat().st_size for path in self.data.glob("recordings/*"))
        assert used < 1.2 * (LIMIT_MB << 20)
        return self.counts, self.memory

    def _say(self, text, fault):
        ward = self.ward
        ward.person.text = text
        ward.wait(self.rng.uniform(5, 20))
        with fault() as signal_is_bad:
            self.counts[fault.__name__.strip("_")] += 1
            ward.wait(_DRAINING_SECONDS)
            before = ward.message
            ward.wait(self.rng.uniform(5, 60))
            if signal_is_bad:
                assert (ward.message.draft, ward.message.history) == (before.draft, before.history)
        ward.types(text)
        ward.person.text = ""
        ward.selects("speak")
        self.counts.update(sentences=1, right=ward.message.said.upper() == text)

    def _sleep(self):
        ward = self.ward
        before = ward.message.draft
        with patch.object(ward.person, "attending", False):
            ward.wait(600)
        self.counts.update(sleeps=1, typed_asleep=ward.message.draft != before)

    @contextmanager
    def _unplugged(self):
        with patch.object(self.ward.headset, "plugged", False):
            yield True

    @contextmanager
    def _losing(self):
        with patch.object(self.ward.headset, "losing", 0.6):
            yield True

    @contextmanager
    def _dead(self):
        with patch.object(self.ward.headset, "dead", self.rng.sample(range(8), 4)):
            yield True

    @contextmanager
    def _one_dead(self):
        with patch.object(self.ward.headset, "dead", [self.rng.randrange(8)]):
            yield False

    @contextmanager
    def _stepped(self):
        step, real_time = self.rng.uniform(-1e6, 1e6), time.time

        class Stepped(datetime):
            @classmethod
            def now(cls):
                return datetime.now() + timedelta(seconds=step)

        with (
            patch.object(recordings_folder, "datetime", Stepped),
            patch("time.time", lambda: real_time() + step),
        ):
            yield False

    @contextmanager
    def _full(self):
        with patch("os.fsync", side_effect=OSError(28, "No space left on device")):
            yield False


class _Heap(ctypes.Structure):
    """glibc's mallinfo2."""

    _fields_ = [(f"field{number}", ctypes.c_size_t) for number in range(10)]


def _megabytes():
    """Resident, and allocated. Sped up, minutes of samples queue for the disk, and the allocator
    keeps the room that they took, so only the second can show a leak."""
    time.sleep(1)
    gc.collect()
    (mallinfo := ctypes.CDLL(None).mallinfo2).restype = _Heap
    heap, pages = mallinfo(), int(Path("/proc/self/statm").read_text().split()[1])
    mapped, in_arenas = heap.field4, heap.field7
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6, (mapped + in_arenas) / 1e6


def over_a_pty(data, seconds):
    """In real time, from an emulated Cyton, while another process keeps a core busy."""
    settings = data / "settings.toml"
    change_setting(settings, "amplifier", "channels", list(CHANNELS))
    board = CytonBoard().plug_in(data / "tty")
    words = ["run", "--source", f"cyton:{board.link}", "--data", data, "--record", "--json"]
    command = [sys.executable, "-m", "speller_runtime", *words, "--seconds", str(seconds)]
    environment = os.environ | {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    with ExitStack() as stack:
        stack.callback(board.unplug)
        busy = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
        stack.callback(busy.kill)
        result = json.loads(
            subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
        )
    return result, read_plain(Path(result["recording"])), board
