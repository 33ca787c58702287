"""A process that types through the keyboard cable of a data folder, for killing."""

import subprocess
import sys
from pathlib import Path

from speller_runtime.commands.sources import keyboard_cable_of
from speller_runtime.loop.workers import Workers
from speller_runtime.outside.keyboard_cable import KeyboardCable


def set_up_cable(data, cable):
    (data / "outside.toml").write_text(f'[computer]\nport = "{cable.link}"\nlayout = "de"\n')


def start_typing(data):
    command = [sys.executable, "-m", __name__, str(data)]
    return subprocess.Popen(command, cwd=Path(__file__).parents[2])


if __name__ == "__main__":
    keyboard = KeyboardCable(Workers(print))
    keyboard.use(keyboard_cable_of(Path(sys.argv[1])), "de")
    keyboard.type("É@a" * 1000).result()
