"""What each stimulus really puts on the screen, frame by frame."""

from itertools import groupby
from random import Random

import numpy as np
import pygame
import pytest

from speller_bridge.acquisition import Link
from speller_runtime.paradigms.isoluminance import STANDARD_GREEN, blend, fit_gamma
from speller_runtime.paradigms.presets import preset
from speller_runtime.screens.grid import key_boxes
from speller_runtime.screens.painter import Painter
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Keyboard, Line, Overlay
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.spelling.trial import Trial

LIGHT = (np.arange(256) / 255) ** 2.2
WEIGHTS = [0.2126, 0.7152, 0.0722]


def film(name, hertz=60, n_flashes=4):
    """The keys' boxes, the schedule, and every frame from the one before the first flash."""
    paradigm, surface = preset(name), pygame.Surface((400, 240))
    presenter = Presenter(Senses(0, 1 / hertz, Signal(Link.STREAMING)), Random(1))
    schedule = next(paradigm.code(paradigm.layout, presenter.rng))[:n_flashes]
    rest = Keyboard(paradigm.layout, paradigm.stimulus, Line("HELLO"), "status", running=True)
    trial, painter, frames = Trial(1, name, paradigm.layout), Painter(surface), []
    trial.weights, steps = [1] * len(schedule), coded([schedule], paradigm.timing.burst)
    for scene in [rest, *presenter.run(trial, steps, paradigm.timing, rest)]:
        painter.paint(scene, Overlay())
        frames.append(pygame.surfarray.array3d(surface))
        trial.weights = [1] * trial.n_shown
    return key_boxes(paradigm.layout, painter.bars.body), schedule, frames


def changed_keys(boxes, first, second):
    changed = (first != second).any(axis=2)
    keys = {n for n, b in enumerate(boxes) if changed[b.left : b.right, b.top : b.bottom].any()}
    for box in boxes:
        changed[box.left : box.right, box.top : box.bottom] = False
    assert not changed.any()
    return keys


@pytest.mark.parametrize(
    ("name", "hertz", "n_on", "n_off"),
    [
        ("matrix", 60, 2, 8),
        ("matrix", 75, 2, 11),
        ("faces", 60, 6, 4),
        ("keyboard-18", 50, 5, 4),
        ("keypad-dense", 60, 9, 6),
        ("keypad-motion", 60, 21, 9),
        ("checkerboard", 60, 4, 4),
        ("yes-no", 60, 9, 12),
    ],
)
def test_only_the_scheduled_keys_change_for_the_scheduled_frames(name, hertz, n_on, n_off):
    boxes, schedule, frames = film(name, hertz)
    expected = [keys for group in schedule for keys in [group] * n_on + [set()] * n_off]
    assert [changed_keys(boxes, frames[0], frame) for frame in frames[1:]] == expected


@pytest.mark.parametrize(("name", "n_frames"), [("flip", 10), ("keypad-turn", 15)])
def test_boxes_turn_between_two_frames_and_stay(name, n_frames):
    boxes, schedule, frames = film(name)
    expected = [keys for group in schedule for keys in [group] + [set()] * (n_frames - 1)]
    assert [changed_keys(boxes, *frames[n : n + 2]) for n in range(len(expected))] == expected


@pytest.mark.parametrize("name", ["flip", "keypad-motion"])
def test_the_mean_luminance_holds(name):
    luminance = [(LIGHT[frame] @ WEIGHTS).mean() for frame in film(name, n_flashes=12)[2][::3]]
    assert max(luminance) / min(luminance) < 1.01


def test_change_blindness_turns_behind_a_grey_screen():
    boxes, schedule, frames = film("change-blindness")
    assert [(frame == frame[0, 0]).all() for frame in frames[1:]] == ([True] * 6 + [False] * 9) * 4
    assert changed_keys(boxes, frames[0], frames[7]) == schedule[0]


@pytest.mark.parametrize(("name", "n_frames"), [("rsvp", 8), ("rsvp-fast", 5), ("rsvp-color", 8)])
def test_rsvp_comes_in_bursts_at_the_centre(name, n_frames):
    frames = film(name, n_flashes=30)[2][1:]
    lengths = [len(list(same)) for _, same in groupby(frame.tobytes() for frame in frames)]
    assert lengths == ([18] + [n_frames] * 10) * 3 + [18]
    for frame in frames:
        frame[100:300, 70:170] = 0  # nothing else changes
        assert (frame == frames[0]).all()


def test_every_blend_is_equally_bright_and_gamma_is_recovered():
    light = [LIGHT[list(blend(n / 10, STANDARD_GREEN, [2.2] * 3))] @ WEIGHTS for n in range(11)]
    assert max(light) / min(light) < 1.015
    matches = [(share, round(255 * share ** (1 / 1.8))) for share in (0.25, 0.5, 0.75)]
    assert fit_gamma(matches) == pytest.approx(1.8, abs=0.02)
