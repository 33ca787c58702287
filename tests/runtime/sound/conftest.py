"""Stand-ins for Linux's list of sound cards, and for aplay and amixer."""

import os
import shutil

import pytest

from speller_runtime.sound import card_names
from speller_runtime.sound import cards as sound_cards

_APLAY = """#!/bin/sh
file="$(dirname "$0")/played${3#*=}"
echo $$ >"$file.pid"
while head -c 2048 >>"$file"; do sleep 0.02; done
"""
_AMIXER = """#!/bin/sh
echo "$*" >>"$(dirname "$0")/mixed"
printf "Simple mixer control 'PCM',0\\n  Capabilities: pvolume\\n"
"""


class Sockets:
    """The computer's sockets for sound cards, and what each card was sent."""

    def __init__(self, folder):
        self._folder = folder
        self._entries = {}

    def plug(self, number, product, port="1"):
        """A USB card, or with no port a built-in one."""
        new = self._folder / "new"
        (new / "pcm0p").mkdir(parents=True)
        (new / "id").write_text(f"Device_{number}\n" if port else f"{product}\n")
        if port:
            (new / "usbid").write_text("0d8c:0014\n")
        self._entries[number] = (
            f" {number} [Device_{number}       ]: USB-Audio - {product}\n"
            f"                      C-Media {product} at usb-xhci-hcd.0-{port}, full speed\n"
        )
        (self._folder / "cards").write_text("".join(self._entries.values()))
        new.rename(self._folder / f"card{number}")

    def unplug(self, number):
        shutil.rmtree((self._folder / f"card{number}").rename(self._folder / "gone"))

    def played(self, number):
        path = self._folder / f"played{number}"
        return path.read_bytes() if path.exists() else b""

    def is_held_by_aplay(self, number):
        try:
            os.kill(int((self._folder / f"played{number}.pid").read_text()), 0)
        except (OSError, ValueError):
            return False
        return True

    def levels(self, number):
        path = self._folder / "mixed"
        lines = [line.split() for line in path.read_text().splitlines()] if path.exists() else []
        return [words[-2] for words in lines if words[1] == str(number) and "sset" in words]


@pytest.fixture
def sockets(needs, tmp_path, monkeypatch):
    needs("sh")
    for name, script in (("aplay", _APLAY), ("amixer", _AMIXER)):
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    monkeypatch.setattr(card_names, "_CARDS", tmp_path)
    monkeypatch.setattr(sound_cards, "_POLL_SECONDS", 0.05)
    return Sockets(tmp_path)
