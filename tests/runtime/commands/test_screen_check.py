"""What `doctor` says of a screen, on a model of the console's page flip."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from speller_runtime.commands import checkup, doctor
from speller_runtime.commands.screen_check import FrameCount, count_frames
from speller_runtime.paradigms.presets import preset
from speller_runtime.screens import window as window_module
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.window import Window
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.late_flashes import TOO_SLOW
from tests.rigs.modelled_screen import ModelledScreen


@pytest.fixture
def check(monkeypatch):
    def check(name, drawing_seconds):
        screen = ModelledScreen(queued=True)
        paint = Painter.paint

        def slow_paint(*arguments):
            dirty = paint(*arguments)
            screen.sleep(drawing_seconds if dirty else 0.001)
            return dirty

        clock = SimpleNamespace(perf_counter=lambda: screen.now, sleep=screen.sleep)
        monkeypatch.setattr(window_module, "time", clock)
        monkeypatch.setattr(Painter, "paint", slow_paint)
        with closing(Window((320, 200))) as window:
            window._seen = True
            window._flip = screen.flip
            return count_frames(window, preset(name), ScreenSettings())

    return check


@pytest.mark.parametrize("name", ["matrix", "rsvp", "faces", "listening", "change-blindness"])
def test_a_screen_that_keeps_up_is_said_to_have_vsync(check, name):
    frames = check(name, 0.012)
    assert frames.n_flashes > 10
    assert frames.in_words() == "60 Hz, with vsync."


def test_a_screen_that_is_slow_only_while_keys_flash_is_found_out(check):
    frames = check("matrix", 0.04)
    assert frames.synced
    assert frames.n_late >= frames.n_flashes
    assert "with vsync" not in frames.in_words()
    assert TOO_SLOW in frames.in_words()


@pytest.mark.parametrize(("n_late", "is_ok"), [(0, True), (4, True), (5, False), (150, False)])
def test_doctor_fails_a_display_with_many_late_frames(speller, monkeypatch, n_late, is_ok):
    frames = FrameCount(1 / 60, 1 / 60, True, n_flashes=20, n_frames=180, n_late=n_late)
    monkeypatch.setattr(checkup, "has_display", lambda: True)
    monkeypatch.setattr(checkup, "count_frames", lambda *arguments: frames)
    monkeypatch.setattr(doctor, "_CHECKS", "display")
    [display] = speller.json("doctor", status=int(not is_ok))["checks"]
    assert display["ok"] == is_ok
    assert (TOO_SLOW in display["detail"]) != is_ok
