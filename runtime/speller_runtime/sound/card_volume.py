"""Setting a sound card's own volume, through amixer. It blocks."""

import re
import subprocess
from contextlib import suppress

from speller_runtime.sound.card_names import Card

_VOLUME = re.compile(r"control ('.*',\d+)\n *Capabilities:.* pvolume")
# Mixer controls of inputs, which would cause feedback if turned up.
_INPUT = re.compile(r"mic|line|aux|cd|beep|sidetone|capture", re.IGNORECASE)


def set_volume(card: Card, level: str) -> None:
    """Unmute each of the card's outputs, and set it to a level such as 0dB or 80%.

    A percentage is on alsamixer's scale, where 80% is about 6 dB below the top on any card.
    """
    with suppress(OSError, subprocess.TimeoutExpired):
        for name in _VOLUME.findall(_amixer(card, "scontents")):
            if not _INPUT.search(name):
                _amixer(card, "-M", "sset", name, "playback", level, "unmute")


def _amixer(card: Card, *words: str) -> str:
    command = ["amixer", "-c", str(card.number), *words]
    return subprocess.run(command, capture_output=True, timeout=3).stdout.decode("latin-1")
