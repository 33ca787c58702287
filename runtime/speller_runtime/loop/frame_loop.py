"""The main loop. Every paradigm, live or simulated, runs here."""

from collections.abc import Callable, Sequence
from contextlib import closing
from random import Random
from typing import Protocol

from speller_bridge import Source
from speller_bridge.acquisition import Acquisition
from speller_runtime.loop.pipeline import FlashProcessor, Pipeline
from speller_runtime.loop.virtual_display import VirtualDisplay
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard, Overlay, Scene
from speller_runtime.spelling.senses import Input, Senses

Watcher = Callable[[Scene, float], None]  # told of each frame, and when it was shown


class Display(Protocol):
    """Shows frames and collects presses: a real window, or a virtual one."""

    @property
    def frame_seconds(self) -> float | None:
        """The frame period, or None while it is unknown."""

    @property
    def n_late(self) -> int:
        """How many frames have come late so far."""

    def show(self, scene: Scene, overlay: Overlay) -> float:
        """Present one frame, and return when that was, by `time.perf_counter`."""

    def wait(self) -> Sequence[Input] | None:
        """Wait for the next frame's turn. Return what was pressed, or None to leave."""


def run_loop(
    flow: Flow[object],
    presenter: Presenter,
    display: Display,
    pipeline: FlashProcessor,
    watchers: Sequence[Watcher] = (),
    until: Callable[[float], bool] = lambda seconds: False,
) -> float:
    """Show `flow` frame by frame, and return how many seconds that took."""
    start = 0.0
    shown = 0.0
    senses = presenter.senses
    with closing(flow):
        for scene in flow:
            shown = display.show(scene, presenter.overlay)
            start = start or shown
            if isinstance(scene, Keyboard) and scene.flash:
                pipeline.submit(scene.flash, scene.flash.heard_at or shown, display.n_late)
                if not senses.by_ear:
                    senses.late_flashes.add(display.n_late)
            for watch in watchers:
                watch(scene, shown)
            if until(shown - start) or pipeline.ended or (inputs := display.wait()) is None:
                break
            senses.now = shown
            senses.take(inputs)
            senses.frame_seconds = display.frame_seconds
            senses.signal = pipeline.signal(shown)
            for processed in pipeline.take_processed():
                processed.deliver()
    return shown - start


class FrameLoop:
    """`run_loop` with all that it needs to spell from one amplifier."""

    def __init__(self, source: Source, seed: int | None = None) -> None:
        self.acquisition = Acquisition(source)
        self.pipeline = Pipeline(self.acquisition)
        self.senses = Senses()
        self.presenter = Presenter(self.senses, Random(seed))
        self.virtual = VirtualDisplay(self.pipeline)

    def run(
        self,
        flow: Flow[object],
        display: Display | None,
        watchers: Sequence[Watcher] = (),
        until: Callable[[float], bool] = lambda seconds: False,
    ) -> float:
        """Run `flow`, and return the seconds taken.

        With no display it uses the virtual one, and runs faster than real time.
        """
        if display is None:
            return run_loop(flow, self.presenter, self.virtual, self.pipeline, watchers, until)
        with self.pipeline.running():
            return run_loop(flow, self.presenter, display, self.pipeline, watchers, until)

    def close(self) -> None:
        self.acquisition.close()
