"""Typing speed, and keys held after a kill, on an emulated CH9329 at 9600 baud.

Run it as `python -m benchmarks.keyboard_cable`.
"""

import argparse
import os
import random
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from speller_runtime.commands.sources import keyboard_cable_of
from speller_runtime.loop.workers import Workers
from speller_runtime.outside.keyboard_cable import KeyboardCable
from tests.rigs.ch9329 import EmulatedCable
from tests.rigs.crashing_typist import set_up_cable, start_typing

TEXT = "The quick brown fox jumps over the lazy dog. " * 4


def seconds_to_type(data, text):
    with closing(Workers(print)) as workers:
        keyboard = KeyboardCable(workers)
        keyboard.use(keyboard_cable_of(data), "de")
        keyboard.check().result()
        start = time.perf_counter()
        keyboard.type(text).result()
        return time.perf_counter() - start


def seconds_held_after_kill(data, cable, delay):
    """Kill a typing process, and run what systemd then runs. None if no key was held."""
    cable.reports.clear()
    with start_typing(data) as process:
        while not cable.presses:
            time.sleep(0.001)
        time.sleep(delay)
        cable.released_at = None
        process.kill()
        killed_at = time.perf_counter()
    (data / "told-of-a-crash").touch()  # so that it does not chime
    command = [sys.executable, "-m", "speller_runtime.commands.after_crash", data]
    with subprocess.Popen(command, env=os.environ | {"RUNTIME_DIRECTORY": str(data)}):
        time.sleep(0.05)  # a frame that was written before the kill is still on the wire
        was_held = cable.holds_a_key
    assert not cable.holds_a_key
    return cable.released_at - killed_at if was_held else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=60)
    n_kills = parser.parse_args().kills
    moments = random.Random(0)
    with (
        TemporaryDirectory() as folder,
        closing(EmulatedCable((data := Path(folder)) / "tty", 9600)) as cable,
    ):
        set_up_cable(data, cable)
        print(f"One key: {seconds_to_type(data, 'a'):.2f} s")
        print(f"A text: {len(TEXT) / seconds_to_type(data, TEXT):.1f} characters a second")
        kills = [seconds_held_after_kill(data, cable, moments.random() / 4) for _ in range(n_kills)]
    held = [seconds for seconds in kills if seconds is not None]
    print(f"{len(held)} of {n_kills} kills fell while a key was down, and each was released")
    if held:
        print(f"Held for {median(held):.2f} s (median), and {max(held):.2f} s at most")


if __name__ == "__main__":
    main()
