"""Runs inside the booted system: plays stimuli into ALSA's loopback, and captures them again.

The installed speller's headphones say when each began. When it really began comes from the captured
samples and the kernel's count of them, with no help from PortAudio or the speller. Now and then the
player is frozen, to make the card run dry. It prints a line of JSON with a row for each stimulus.
"""

import json
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np

from speller_runtime.loop.workers import Workers
from speller_runtime.sound.headphones import make_headphones
from speller_runtime.sound.loudspeaker import make_loudspeaker
from speller_runtime.spelling.sounds import LEAD_SECONDS, HeadphoneOptions, Sound

RATE = 48_000
WORDS = ("yes", "no", "help", "more", "back", "3")
STATUS = Path("/proc/asound/Loopback/pcm1c/sub0/status")
CAPTURE = f"arecord -q -D hw:Loopback,1,0 -t raw -f S16_LE -c 2 -r {RATE} -B 2000000 -F 100000"
GAP = round(0.15 * RATE)  # longer than any silence within a word
FREEZE_EVERY = 40  # stimuli


def main(seconds, path):
    with path.open("wb") as file:
        capture = subprocess.Popen(CAPTURE.split(), stdout=file)
    while "RUNNING" not in STATUS.read_text():
        time.sleep(0.05)
    counts = []
    threading.Thread(target=count_captured, args=(counts,), daemon=True).start()
    rows = play(seconds)
    capture.terminate()
    capture.wait()
    starts, lengths = sounds_in(path)
    path.unlink()
    times, n_captured = np.transpose(counts)
    assert (np.diff(n_captured) >= 0).all(), "The capture itself was broken"
    # A count is read some time after it was reached, so the earliest reading is the truest.
    origins = times - n_captured / RATE
    heard = [start / RATE + origins[abs(n_captured - start) < 5 * RATE].min() for start in starts]
    for row in rows:
        nearest = np.abs(np.subtract(heard, row["recorded"] or row["at"])).argmin()
        row |= {"played": heard[nearest], "length": lengths[nearest] / RATE}
    print(json.dumps(rows))


def count_captured(counts):
    while found := re.search(r"hw_ptr *: (\d+)", STATUS.read_text()):
        counts.append((time.perf_counter(), int(found[1])))
        time.sleep(0.0513)  # out of step with the kernel's tick


def play(seconds):
    loudspeaker = make_loudspeaker(False, "Loopback")
    headphones = make_headphones(Workers(print), loudspeaker, False)
    headphones.use(HeadphoneOptions("Loopback", volume=100, is_needed=True))
    stimuli = [Sound(word, n, n % 3 - 1, is_stimulus=True) for n, word in enumerate(WORDS)]
    headphones.prepare(stimuli)
    while headphones.busy:
        time.sleep(0.1)
    assert not headphones.fault, headphones.fault
    find = ["pgrep", "-f", "--parent", str(os.getpid()), "headphone_stream"]
    player = int(subprocess.check_output(find))
    rng, rows, onsets = random.Random(0), [], []
    end = time.perf_counter() + seconds
    while (now := time.perf_counter()) < end:
        stimulus, at = rng.choice(stimuli), now + LEAD_SECONDS
        onsets.append(headphones.play(stimulus, at))
        is_frozen = len(onsets) % FREEZE_EVERY == 0
        rows.append({"word": stimulus.text, "at": at, "frozen": is_frozen})
        if is_frozen:
            time.sleep(rng.uniform(0.05, 0.35))
            os.kill(player, signal.SIGSTOP)
            time.sleep(rng.uniform(0.08, 0.15))
            os.kill(player, signal.SIGCONT)
        while time.perf_counter() < now + 0.15:  # as drawing a frame would, hold Python's lock
            pass
        time.sleep(max(0, now + rng.uniform(0.6, 0.7) + 0.3 * is_frozen - time.perf_counter()))
    time.sleep(1)
    headphones.close()
    loudspeaker.close()
    return [row | {"recorded": onset.result(0)} for row, onset in zip(rows, onsets, strict=True)]


def sounds_in(path):
    """The first sample of each sound, and its length. Between them is digital silence."""
    frames = np.memmap(path, "<u4", "r", shape=path.stat().st_size // 4)
    starts, ends = [], [-GAP - 1]
    for first in range(0, len(frames), RATE):
        loud = np.append(ends.pop(), first + np.flatnonzero(frames[first : first + RATE]))
        gaps = np.flatnonzero(np.diff(loud) > GAP)
        starts += loud[gaps + 1].tolist()
        ends += [*loud[gaps].tolist(), int(loud[-1])]
    return starts, np.subtract(ends[1:], starts).tolist()


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]))
