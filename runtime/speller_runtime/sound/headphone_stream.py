"""The process that plays on the headphones, through PortAudio. `headphone_process` starts it.

It is a process of its own because PortAudio can hang or abort when a card is pulled out, lists the
cards only once, and would otherwise wait for Python's lock while a frame is drawn.

A request is a line of JSON, `[number, n_samples, left gain, right gain, time or null]`, and then
that many 16-bit samples; or `null`, to drop all speech. A reply is a line of JSON too: `[number,
onset or null]` when a clip is over, or else `true`, which comes often while the stream runs.
"""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from queue import Empty
from typing import Any

import numpy as np

from speller_runtime.sound.headphone_mixer import HEADPHONE_RATE, Clip, HeadphoneMixer, Stereo

NO_PORTAUDIO = 3  # an exit status
_BLOCK = 480
_LATENCY_SECONDS = 0.06  # well within a stimulus's lead
_REPORT_SECONDS = 0.2
_PRIORITY = 10  # the service's LimitRTPRIO
_LONGEST_RUN_MICROSECONDS = 500_000
# With this as all of ALSA's configuration, PortAudio finds one output. It would otherwise open
# every card to list it, and might hold the room's just as the alarm needs it. PortAudio 19.6
# aborts unless there is also an entry that it cannot open.
_ONE_CARD = """pcm.headphones {{
    type asym
    playback.pcm {{ type plug slave.pcm {{ type hw card {card} device {device} }} }}
}}
pcm.unusable {{ type hw }}"""


def serve(output: str | None) -> None:
    """Play on the output that PortAudio knows by this name, or else on the usual one."""
    try:
        import sounddevice
    except (ImportError, OSError):
        os._exit(NO_PORTAUDIO)
    mixer = HeadphoneMixer()

    def fill(block: Stereo, n_samples: int, times: Any, status: Any) -> None:
        now = time.perf_counter()
        # PortAudio's clock has an origin of its own, and some drivers give no times at all.
        ahead = times.outputBufferDacTime - times.currentTime
        has_times = times.outputBufferDacTime and times.currentTime
        mixer.fill(block, now, now + (ahead if has_times else latency), status.output_underflow)

    stream = sounddevice.OutputStream(
        samplerate=HEADPHONE_RATE,
        blocksize=_BLOCK,
        device=output,
        channels=2,
        dtype="float32",
        latency=_LATENCY_SECONDS,
        dither_off=True,
        callback=fill,
    )
    latency = stream.latency
    _ask_for_real_time()
    threading.Thread(target=_read_requests, args=(mixer,), daemon=True).start()
    stream.start()
    n_blocks = 0
    while stream.active:
        try:
            print(json.dumps(mixer.played.get(timeout=_REPORT_SECONDS)), flush=True)
        except Empty:
            if mixer.has_settled and mixer.n_blocks > n_blocks:
                print("true", flush=True)
            n_blocks = mixer.n_blocks


def _read_requests(mixer: HeadphoneMixer) -> None:
    try:
        for line in sys.stdin.buffer:
            if (request := json.loads(line)) is None:
                mixer.requests.append(None)
                continue
            number, n_samples, left, right, at = request
            mono = np.frombuffer(sys.stdin.buffer.read(2 * n_samples), "<i2")
            gains = np.array([left, right], np.float32) / 32_768
            mixer.requests.append(Clip(number, mono[:, None] * gains, at))
    finally:
        os._exit(0)  # the speller has gone


def _ask_for_real_time() -> None:
    """Put this thread and its future ones ahead of all ordinary work, where that is allowed."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):
            # Linux then ends this process if it spins, which would starve the frame loop.
            resource.setrlimit(resource.RLIMIT_RTTIME, (_LONGEST_RUN_MICROSECONDS,) * 2)
            os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(_PRIORITY))


def _show_alsa_only(card: int, device: int) -> str:
    """Hide all other outputs from this process, and return the name of the one that is left."""
    file = os.memfd_create("alsa.conf")
    os.write(file, _ONE_CARD.format(card=card, device=device).encode())
    os.environ["ALSA_CONFIG_PATH"] = f"/proc/self/fd/{file}"
    return "headphones"


if __name__ == "__main__":
    try:
        wanted = json.loads(sys.argv[1])  # a desktop's name, or a card's and its device's numbers
        serve((wanted or None) if isinstance(wanted, str) else _show_alsa_only(*wanted))
    finally:
        os._exit(1)  # an orderly exit would close PortAudio, which can hang
