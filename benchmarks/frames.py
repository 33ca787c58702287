"""What a flash's frame costs at 1080p on a real OpenGL path: Xvfb, and Mesa's software renderer.

The baseline is `pygame.display.flip`, which uploads the whole picture. It takes turns with the
texture in one window. On a Pi, the GPU does the drawing that the software rasteriser does here.
"""

import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, contextmanager
from itertools import islice
from random import Random

import pygame

from speller_bridge.acquisition import Link
from speller_runtime.paradigms.presets import preset
from speller_runtime.screens.window import Window
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Keyboard, Overlay
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.spelling.trial import Trial
from speller_runtime.text.console import tabulate

N_ROUNDS = int(sys.argv[1]) if sys.argv[1:] else 5
N_FRAMES = 120  # in a round
PARADIGMS = ("matrix", "faces", "rsvp")


@contextmanager
def xvfb():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
        try:
            yield
        finally:
            server.terminate()


def flashes(paradigm):
    presenter = Presenter(Senses(frame_seconds=1 / 60, signal=Signal(Link.STREAMING)), Random(0))
    trial = Trial(1, paradigm.name, paradigm.layout, uses_eeg=False)
    steps = coded(paradigm.code(paradigm.layout, presenter.rng))
    rest = Keyboard(paradigm.layout, paradigm.stimulus)
    return list(islice(presenter.run(trial, steps, paradigm.timing, rest), N_FRAMES))


def play(window, scenes, onsets, all_frames):
    """Add up the cost of the frames in which a flash begins, and of all frames."""
    paint = window.painter.paint
    dirty = []

    def noting_paint(*arguments):
        dirty[:] = paint(*arguments)
        return dirty

    window.painter.paint = noting_paint
    for scene in scenes:
        process = time.process_time()
        thread = time.thread_time()
        window.show(scene, Overlay())
        cost = Counter(process=time.process_time() - process, thread=time.thread_time() - thread)
        uploaded = dirty if window._texture else [window.surface.get_rect()]
        cost.update(n=1, bytes=sum(4 * part.width * part.height for part in uploaded))
        all_frames.update(cost)
        if scene.onset:
            onsets.update(cost)
    window.painter.paint = paint


def compared(ours, theirs, key, scale, unit):
    new, old = (scale * costs[key] / costs["n"] for costs in (ours, theirs))
    return f"{new:.2f} of {old:.2f} {unit} ({new / old:.2f}×)"


def rows_for(window, name):
    scenes = flashes(preset(name))
    texture = window._texture
    play(window, scenes, Counter(), Counter())  # so that the labels are cached
    ours = Counter(), Counter()
    theirs = Counter(), Counter()
    for _ in range(N_ROUNDS):
        window._texture = None
        play(window, scenes, *theirs)
        window._texture = texture
        play(window, scenes, *ours)
    for label, new, old in zip(("a flash's frame", "mean frame"), ours, theirs, strict=True):
        yield (
            f"{name}, {label}",
            compared(new, old, "process", 1000, "ms"),
            compared(new, old, "thread", 1000, "ms"),
            compared(new, old, "bytes", 1e-6, "MB"),
        )


def main():
    # The rasteriser gets a thread of its own even on one core, so that its time can be told apart.
    os.environ |= {
        "SDL_VIDEODRIVER": "x11",
        "SDL_RENDER_DRIVER": "opengles2",
        "LP_NUM_THREADS": "1",
    }
    with xvfb(), closing(Window()) as window:
        if window._texture is None:
            sys.exit("OpenGL ES is missing. Install libgles2, libegl1 and libgl1-mesa-dri.")
        rows = [row for name in PARADIGMS for row in rows_for(window, name)]
    print(f"SDL {'.'.join(map(str, pygame.get_sdl_version()))}; load {os.getloadavg()[0]:.1f}")
    heading = ("Texture against flip", "Processor time", "Without the rasteriser", "Uploaded")
    print(tabulate([heading, *rows]))


if __name__ == "__main__":
    main()
