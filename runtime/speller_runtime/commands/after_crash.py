"""What systemd runs when the speller has crashed or frozen, and so can tell nobody itself.

Installed units name this module, so it must stay where it is.
"""

import os
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

from speller_runtime.commands.sources import keyboard_cable_of
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.outside.keyboard_cable import KeyboardCable
from speller_runtime.screens.video_driver import has_desktop
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.sound.loudspeaker import make_loudspeaker
from speller_runtime.sound.relay import release_relay
from speller_runtime.sound.waveforms import RATE, chime
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.text.console import log_fault

_REPEAT_SECONDS = 45.0  # a speller that fails at every start would otherwise chime without end
_DRAINING_SECONDS = 0.6


def main(data: Path, mark: Path) -> None:
    """Make a fail-safe nurse-call line call, chime, and release any key held on a computer.

    `mark` is a file in RAM, whose age says when the chime last sounded.
    """
    sound = DataFolder(data).settings().sound
    with suppress(DeviceFault):
        release_relay(sound)
    with closing(Workers(log_fault)) as workers:
        # Taking a cable into use releases its keys, on a worker that cannot hold up the chime.
        KeyboardCable(workers).use(keyboard_cable_of(data), language="")
        _chime_unless_recent(sound, mark)


def _chime_unless_recent(sound: SoundSettings, mark: Path) -> None:
    if mark.exists() and 0 <= time.time() - mark.stat().st_mtime < _REPEAT_SECONDS:
        return
    with closing(make_loudspeaker(has_desktop(), sound.headphones)) as loudspeaker:
        with suppress(DeviceFault):  # it opens the outputs; one may be missing while another works
            loudspeaker.check()
        loudspeaker.sound_chime()
        time.sleep(len(chime()) / RATE + _DRAINING_SECONDS)
        mark.touch()


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(os.environ["RUNTIME_DIRECTORY"], "told-of-a-crash"))
