"""Measuring the screen's delay with a photodiode."""

import time
from collections import deque

import pytest

from speller_runtime.storage.display_timing import load_timing
from tests.rigs.framebuffer import pixels_of


def test_timing_measures_a_real_window_through_a_cyton(speller, xvfb, plugged, tmp_path):
    board, pixels, history = plugged("cyton"), pixels_of(xvfb), deque()

    def light_of_80_ms_ago():
        history.append((time.monotonic(), 100 + 3 * int(pixels[20, -20, 0])))
        while len(history) > 1 and history[1][0] < time.monotonic() - 0.08:
            history.popleft()
        return history[0][1]

    board.light = light_of_80_ms_ago
    measured = speller.json(
        "timing", "--source", f"cyton:{board.link}", "--flashes", 10, "--data", tmp_path
    )
    assert measured["delay"] == pytest.approx(0.08, abs=0.03)
    assert load_timing(tmp_path / "timing.json").delay == measured["delay"]


def test_timing_stores_nothing_without_light(speller, plugged, tmp_path):
    source = f"bridge:{plugged('bridge').link}"
    assert "saw 0 of 5" in speller.refusal(
        "timing", "--source", source, "--flashes", 5, "--data", tmp_path
    )
    assert not (tmp_path / "timing.json").exists()
