"""`speller run` with a stopwatch on its frames. Takes run's flags, and prints one JSON object."""

import json
import resource
import sys
import time

from speller_runtime.cli import main
from speller_runtime.loop.listeners import ProcessedFlash
from speller_runtime.loop.pipeline import Pipeline
from speller_runtime.screens.window import Window
from speller_runtime.spelling.scene import Keyboard

EPOCH_SECONDS = 0.8


class Stopwatch:
    def __init__(self):
        self.work, self.elapsed, self.latencies, self.onsets = [], [], [], {}
        self.first = self.needed = None
        self.began, self.used, self.spelling = time.perf_counter(), time.thread_time(), False

    def around(self, show, sleep, submit, deliver):
        def timed_show(window, scene, overlay):
            shown = show(window, scene, overlay)
            self.spelling = isinstance(scene, Keyboard)
            if self.spelling and self.first is None:
                self.first = shown, time.process_time()
            if self.spelling and scene.chosen is not None and self.needed:
                self.latencies.append(shown - self.needed)
                self.needed = None
            self.last = shown, time.process_time()
            return shown

        def timed_sleep(window):
            if self.spelling:
                self.work.append(time.thread_time() - self.used)
                self.elapsed.append(time.perf_counter() - self.began)
            sleep(window)
            self.began, self.used = time.perf_counter(), time.thread_time()

        def timed_submit(pipeline, flash, shown, n_late):
            self.onsets[flash] = shown
            submit(pipeline, flash, shown, n_late)

        def timed_deliver(processed):
            was_decided, onset = processed.flash.trial.decided, self.onsets.pop(processed.flash)
            deliver(processed)
            if processed.flash.trial.selected and not was_decided:
                self.needed = onset + EPOCH_SECONDS

        return timed_show, timed_sleep, timed_submit, timed_deliver


if __name__ == "__main__":
    watch = Stopwatch()
    Window.show, Window._sleep, Pipeline.submit, ProcessedFlash.deliver = watch.around(
        Window.show, Window._sleep, Pipeline.submit, ProcessedFlash.deliver
    )
    assert main(["run", *sys.argv[1:]]) == 0
    figures = {
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
        "core": (watch.last[1] - watch.first[1]) / (watch.last[0] - watch.first[0]),
        "work": watch.work,
        "elapsed": watch.elapsed,
        "latencies": watch.latencies,
    }
    print(json.dumps(figures))
