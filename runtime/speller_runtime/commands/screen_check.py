"""Flashing a page of keys for a few seconds, to see whether the screen keeps its refresh."""

from itertools import chain
from random import Random
from typing import NamedTuple

from speller_bridge.acquisition import Link
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.screens.window import Window
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.late_flashes import TOO_MANY, TOO_SLOW
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Keyboard, Notice, Overlay
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.spelling.unscored_flashes import flash_unscored, paradigm_to_measure

_SECONDS = 3.0
_SETTLING_SECONDS = 0.3  # for the page to be drawn whole


class FrameCount(NamedTuple):
    """How a screen fared while keys flashed."""

    frame_seconds: float
    refresh_seconds: float
    synced: bool
    n_flashes: int
    n_frames: int
    n_late: int

    @property
    def is_too_slow(self) -> bool:
        """Whether so many frames were late that the running speller would warn of it."""
        return self.n_late > 0 and self.n_late >= TOO_MANY * self.n_flashes

    def in_words(self) -> str:
        hertz = f"{1 / self.refresh_seconds:.0f} Hz"
        if not self.n_late:
            return f"{hertz}, {'with' if self.synced else 'without'} vsync."
        found = f"{hertz}, but {self.n_late} of {self.n_frames} frames were late as keys flashed."
        return f"{found} {TOO_SLOW}" if self.is_too_slow else found


def count_frames(window: Window, paradigm: Paradigm, screen: ScreenSettings) -> FrameCount:
    """Measure the window's frame period, and then count its late frames in this paradigm."""
    paradigm = paradigm_to_measure(paradigm)
    overlay = Overlay(screen=screen)
    while (frame_seconds := window.frame_seconds) is None:
        window.show(Notice("Checking the screen"), overlay)
    senses = Senses(frame_seconds=frame_seconds, signal=Signal(Link.STREAMING))
    presenter = Presenter(senses, Random(0))
    rest = Keyboard(paradigm.layout, paradigm.stimulus, status="Checking the screen")
    # Two frames at least, since a slow frame may be found late only at the next flip.
    for scene in chain([rest], presenter.hold(rest, _SETTLING_SECONDS)):
        start = window.show(scene, overlay)
        window.wait()
    pacer = window.pacer
    frames_before = pacer.n_frames
    late_before = pacer.n_late
    n_flashes = 0
    for scene in flash_unscored(presenter, paradigm, rest):
        n_flashes += isinstance(scene, Keyboard) and scene.onset
        if window.show(scene, overlay) > start + _SECONDS or window.wait() is None:
            break
    return FrameCount(
        frame_seconds,
        pacer.refresh_seconds,
        pacer.synced,
        n_flashes,
        pacer.n_frames - frames_before,
        pacer.n_late - late_before,
    )
