"""Telling systemd that the speller is alive."""

import os
import socket
import sys
import threading
from contextlib import closing
from importlib.resources import files

import pygame
import pytest

from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.screens import video_driver
from speller_runtime.screens import window as window_module
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.spelling.scene import Notice, Overlay
from speller_runtime.system.watchdog import DARK_STATUS, POWER_OFF_STATUS, Watchdog


def test_the_watchdog_starves_when_the_signal_thread_hangs(tmp_path, monkeypatch):
    pipeline = FrameLoop(SimulatedBrain()).pipeline
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0speller-watchdog-{os.getpid()}")
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@speller-watchdog-{os.getpid()}")
        with closing(Watchdog(pipeline.is_alive)) as watchdog:

            def heard_at(now):
                watchdog(Notice(""), now)
                try:
                    return systemd.recv(99)
                except BlockingIOError:
                    return None

            pipeline.step(1000)
            fed = b"WATCHDOG=1"
            moments = (1000, 1000.5, 1002, 1080, 1095)
            assert [heard_at(now) for now in moments] == [b"READY=1", None, fed, fed, None]
            pipeline.step(1100)
            assert heard_at(1101) == fed


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has systemd")
def test_a_watchdog_that_nobody_reads_does_not_hold_up_the_frames(monkeypatch):
    name = f"speller-unread-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        with closing(Watchdog(lambda now: True)) as watchdog:
            frames = threading.Thread(
                target=lambda: [watchdog(Notice(""), 5000 + 2 * n) for n in range(2000)],
                daemon=True,
            )
            frames.start()
            frames.join(10)
            assert not frames.is_alive()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has systemd")
def test_systemd_is_told_while_a_screen_is_plugged_in_and_cannot_be_opened(monkeypatch):
    plugged, is_broken = set(), True

    def has_display():
        if is_broken:
            raise video_driver.cannot_draw(pygame.error("No EGL"), "dummy")
        pygame.display.init()
        return False

    name = f"speller-dark-{os.getpid()}"
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(video_driver, "wants_console", lambda: True)
    monkeypatch.setattr(window_module, "has_display", has_display)
    monkeypatch.setattr(window_module, "plugged_screens", plugged.copy)
    monkeypatch.setattr(window_module, "_POLL_SECONDS", 0)
    monkeypatch.setattr(window_module, "_RETRY_SECONDS", -1)
    with (
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
        closing(window_module.Window((320, 200), unattended=True)) as window,
        closing(Watchdog(lambda now: True, window.cannot_open_screen)) as watchdog,
    ):
        systemd.bind(f"\0{name}")

        def heard_at(now):
            window.show(Notice(""), Overlay())
            watchdog(Notice(""), now)
            return systemd.recv(99, socket.MSG_DONTWAIT).decode()

        assert heard_at(1000) == "READY=1"
        plugged.add("card0-HDMI-A-1")
        assert heard_at(1002) == f"WATCHDOG=1\nSTATUS={DARK_STATUS}"
        assert heard_at(1004) == "WATCHDOG=1"
        is_broken = False
        assert heard_at(1006) == "WATCHDOG=1\nSTATUS="


def test_the_unit_powers_off_on_the_status_that_shutting_down_gives():
    unit = (files("speller_runtime") / "system/templates/bedside-speller.service").read_text()
    assert f'"$$EXIT_STATUS" != {POWER_OFF_STATUS} ]' in unit
    assert f"RestartPreventExitStatus={POWER_OFF_STATUS}\n" in unit
