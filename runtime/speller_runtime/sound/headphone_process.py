"""The speller's end of the process in `headphone_stream`. Only `close` waits for that process."""

import json
import math
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import count
from queue import SimpleQueue

from speller_runtime.sound import headphone_stream
from speller_runtime.sound.card_names import Card
from speller_runtime.sound.waveforms import Samples

_OPENING_SECONDS = 30.0  # a small computer that is still starting is slow to import numpy
_SILENT_SECONDS = 2.0  # without a reply, after which it counts as hung
_RESULT_SECONDS = 0.54  # from a stimulus's time until it is given up


class HeadphoneProcess:
    """One opening of an output: a card on the device, or a name on a desktop."""

    def __init__(self, output: Card | str) -> None:
        self.output = output
        self.is_open = False  # whether it has begun to play
        wanted = output if isinstance(output, str) else [output.number, output.device]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", headphone_stream.__name__, json.dumps(wanted)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # ALSA writes of every device that it cannot open
        )
        self._reply_due = time.perf_counter() + _OPENING_SECONDS
        self._numbers = count()
        self._requests: SimpleQueue[bytes] = SimpleQueue()
        self._stimuli: dict[int, tuple[float, Future[float | None]]] = {}  # each with its time
        self._unheard: set[int] = set()  # the numbers of speech
        for work in (self._write_requests, self._read_replies):
            threading.Thread(target=work, name="headphones' pipe", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None and time.perf_counter() < self._reply_due

    @property
    def lacks_portaudio(self) -> bool:
        return self._process.poll() == headphone_stream.NO_PORTAUDIO

    @property
    def speaking(self) -> bool:
        return bool(self._unheard)

    def say(self, samples: Samples, gains: tuple[float, float]) -> None:
        number = next(self._numbers)
        self._unheard.add(number)
        self._send(number, samples, gains, None)

    def stop_speech(self) -> None:
        self._unheard.clear()
        self._requests.put(b"null\n")

    def play(self, samples: Samples, gains: tuple[float, float], at: float) -> Future[float | None]:
        number = next(self._numbers)
        onset: Future[float | None] = Future()
        self._stimuli[number] = at, onset
        self._send(number, samples, gains, at)
        return onset

    def void_overdue(self, now: float) -> None:
        """Give None for each stimulus of which there should have been news by `now`."""
        for number, (at, _) in self._stimuli.copy().items():
            if now > at + _RESULT_SECONDS:
                self._resolve(number, None)

    def close(self) -> None:
        self._process.kill()
        self._requests.put(b"")
        self.void_overdue(math.inf)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)

    def _send(
        self, number: int, samples: Samples, gains: tuple[float, float], at: float | None
    ) -> None:
        line = json.dumps([number, len(samples), *gains, at])
        self._requests.put(f"{line}\n".encode() + samples.astype("<i2").tobytes())

    def _resolve(self, number: int, onset: float | None) -> None:
        if waiting := self._stimuli.pop(number, None):
            with suppress(InvalidStateError):  # it was cancelled
                waiting[1].set_result(onset)

    def _write_requests(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while request := self._requests.get():
                pipe.write(request)
                pipe.flush()

    def _read_replies(self) -> None:
        assert self._process.stdout
        with suppress(OSError, ValueError), self._process.stdout as pipe:
            for line in pipe:
                self._reply_due = time.perf_counter() + _SILENT_SECONDS
                self.is_open = True
                if (reply := json.loads(line)) is not True:
                    number, onset = reply
                    self._unheard.discard(number)
                    self._resolve(number, onset)
