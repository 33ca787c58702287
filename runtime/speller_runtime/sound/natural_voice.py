"""Running a Piper voice in a process of its own. If it is slow or fails, the caller falls back."""

import hashlib
import json
import re
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from speller_models.atomic import make_private_folder, write_atomically
from speller_models.voice_file import VoiceFile
from speller_models.wording import Text
from speller_runtime.errors import DeviceFault
from speller_runtime.sound.pronunciation import respelled
from speller_runtime.sound.waveforms import Samples

NOT_WORKING = Text("The natural voice is not working, so the simple one speaks.")
_NO_MEMORY = Text("There is too little memory for the natural voice, so the simple one speaks.")
_NEEDED_MB = 400  # to start: what a medium voice takes, and some to spare
_LOADING_SECONDS = 90.0
_WAIT_SECONDS = 2.5
_WAIT_A_CHARACTER = 0.04
_RETRY_SECONDS = 60.0
_PREPARING_SECONDS = 1.0  # at a stretch
_MEMORY = Path("/proc/meminfo")


class NaturalVoice:
    """The client of a Piper process, with a disk cache of the `fixed` phrases.

    `tend` is for one thread, and `sound_of` for any others.
    """

    def __init__(
        self, voice: VoiceFile, fixed: Sequence[str] = (), loading_seconds: float | None = None
    ) -> None:
        self.voice = voice
        self.fixed = fixed
        self._loading_seconds = loading_seconds or _LOADING_SECONDS
        self._folder = voice.path.with_suffix(".ready")
        self._process: subprocess.Popen[bytes] | None = None
        self._asking = threading.Lock()
        self._loaded = self._closed = self._wanted = False
        self._next_start = 0.0
        self._trouble = NOT_WORKING
        self._done: set[str] = set()

    def sound_of(self, text: str) -> Samples | None:
        """The speech for `text`, from the cache or the process.

        None if it cannot be had in time.
        """
        with suppress(OSError, ValueError):
            return np.frombuffer(self._cache_file(text).read_bytes(), "<i2")
        seconds = _WAIT_SECONDS + _WAIT_A_CHARACTER * len(text)
        self._wanted = True  # so that no further phrase is prepared first
        try:
            return self._ask(text, seconds) if self._loaded else None
        finally:
            self._wanted = False

    def tend(self) -> None:
        """Start the process if need be, and cache some of the fixed phrases. Raises DeviceFault."""
        if not (self._loaded and self._process and self._process.poll() is None):
            self._start()
        start = time.perf_counter()
        for text in self.fixed:
            if self._wanted or time.perf_counter() - start > _PREPARING_SECONDS:
                return
            if text not in self._done:
                self._done.add(text)
                self._prepare(text)

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _prepare(self, text: str) -> None:
        with suppress(OSError):  # if the disk is full, each is synthesised when it is wanted
            path = self._cache_file(text)
            if not path.exists():
                sound = self._ask(text, _LOADING_SECONDS)
                if sound is not None:
                    make_private_folder(self._folder)
                    write_atomically(path, sound.astype("<i2").tobytes())

    def _cache_file(self, text: str) -> Path:
        voice = self.voice
        stamp = f"{voice.path.stat().st_mtime_ns} {voice.speaker} {respelled(text, voice.espeak)}"
        return self._folder / hashlib.sha256(stamp.encode(errors="replace")).hexdigest()[:24]

    def _start(self) -> None:
        self._stop()
        if self._closed or time.perf_counter() < self._next_start:
            raise DeviceFault(self._trouble)
        self._next_start = time.perf_counter() + _RETRY_SECONDS
        self._trouble = _NO_MEMORY if _is_short_of_memory() else NOT_WORKING
        if self._trouble == NOT_WORKING:
            command = [sys.executable, "-m", "speller_runtime.sound.piper", str(self.voice.path)]
            pipe = subprocess.PIPE
            with suppress(OSError):  # its errors could quote the patient, so they go nowhere
                self._process = subprocess.Popen(
                    command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
                )
            self._loaded = self._ask("a", self._loading_seconds) is not None
        if self._closed or not self._loaded:
            self._stop()
            raise DeviceFault(self._trouble)

    def _ask(self, text: str, seconds: float) -> Samples | None:
        """Have the process synthesise `text`, or return None.

        It waits `seconds` for its turn, and as long again for the sound.
        A process that is late is killed, because its answer would be taken for the next text's.
        """
        if not self._asking.acquire(timeout=seconds):
            return None
        try:
            process = self._process
            if not (process and process.stdin and process.stdout):
                return None
            timer = threading.Timer(seconds, process.kill)
            timer.start()
            try:
                process.stdin.write(json.dumps(text).encode() + b"\n")
                process.stdin.flush()
                size = int.from_bytes(process.stdout.read(4))
                sound = process.stdout.read(size)
            except (OSError, ValueError):
                return None
            finally:
                timer.cancel()
            return np.frombuffer(sound, "<i2") if 0 < len(sound) == size else None
        finally:
            self._asking.release()

    def _stop(self) -> None:
        process = self._process
        self._process = None
        self._loaded = False
        if process:
            process.kill()
            with self._asking, suppress(OSError), process:  # which closes its pipes, and waits
                pass


def _is_short_of_memory() -> bool:
    with suppress(OSError):
        if free := re.search(r"MemAvailable: *(\d+) kB", _MEMORY.read_text()):
            return int(free[1]) < _NEEDED_MB << 10
    return False
