"""A display for simulation and tests: it draws nothing, and its clock does not wait."""

from speller_runtime.loop.pipeline import FlashProcessor
from speller_runtime.spelling.scene import Overlay, Scene
from speller_runtime.spelling.senses import Input

_FRAMES_A_STEP = 5


class VirtualDisplay:
    """A `Display` whose clock advances by one frame at each `show`.

    It steps the pipeline itself, in place of the signal thread. Add to `presses` to press
    something.
    """

    def __init__(self, pipeline: FlashProcessor, frame_seconds: float = 1 / 60) -> None:
        self._pipeline = pipeline
        self.frame_seconds = frame_seconds
        self.n_late = 0
        self.presses: list[Input] = []
        self._n_frames = 0
        self.now = 1000.0  # like the real clock, it does not start at zero

    def send(self, given: Input) -> None:
        self.presses.append(given)

    def show(self, scene: Scene, overlay: Overlay) -> float:
        self.now += self.frame_seconds
        return self.now

    def wait(self) -> list[Input] | None:
        self._n_frames += 1
        if self._n_frames % _FRAMES_A_STEP == 0:
            self._pipeline.step(self.now)
        presses = self.presses
        self.presses = []
        return presses
