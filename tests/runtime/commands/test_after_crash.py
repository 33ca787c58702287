"""Telling the room and the ward that the speller has crashed."""

import os
import time

import pytest

from speller_runtime.caregiving.edges import RELAY_BROKEN
from speller_runtime.commands import after_crash
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.settings.sections import SoundSettings
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.sound.relay import set_relay
from tests.rigs.bedside import Ears


def fail(error):
    raise error


@pytest.fixture
def pinctrl(needs, tmp_path, monkeypatch):
    """A stand-in program. Returns the file in which it notes its arguments."""
    needs("sh")
    (tmp_path / "pinctrl").write_text('#!/bin/sh\necho "$@" >> "$0.log"; [ "$2" != 27 ]\n')
    (tmp_path / "pinctrl").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (log := tmp_path / "pinctrl.log").touch()
    return log


def test_a_pinctrl_that_fails_is_a_trouble(pinctrl):
    with pytest.raises(DeviceFault, match=RELAY_BROKEN):
        set_relay(SoundSettings(relay_pin=27), True)


@pytest.mark.parametrize(("fail_safe", "sent"), [("true", "set 17 op dl\n"), ("false", "")])
def test_a_crash_is_told_but_not_at_every_restart(pinctrl, tmp_path, monkeypatch, fail_safe, sent):
    (tmp_path / "settings.toml").write_text(f"[sound]\nrelay_pin=17\nrelay_fail_safe={fail_safe}")
    ears, mark = Ears(FrameLoop(SimulatedBrain()).virtual), tmp_path / "mark"
    ears.check = lambda: fail(DeviceFault("The speaker is unplugged."))
    monkeypatch.setattr(after_crash, "make_loudspeaker", lambda *_: ears)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    for age, n_chimes in ((None, 1), (30, 1), (50, 2), (-999, 3)):  # the last: the clock stepped
        if age:
            os.utime(mark, (time.time() - age,) * 2)
        after_crash.main(tmp_path, mark)
        assert len(ears.chimes) == n_chimes
    assert pinctrl.read_text() == 4 * sent
