"""A simulated day of faults, and real minutes over a pty, on Linux. Takes [HOURS [MINUTES]]."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_runtime.paradigms.presets import preset
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.rigs.endurance import Day, over_a_pty


def main(hours=24.0, minutes=10.0):
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    model = simulated_model(preset("matrix"), 0)
    with TemporaryDirectory() as folder:
        for name in ("day", "pty"):
            PatientFolder(Path(folder, name), "").install(model)
        if hours:
            counts, memory = Day(Path(folder, "day")).run(hours)
            print(
                f"{hours:g} simulated hours, with no crash, lost text or selection on bad signal."
            )
            print(", ".join(f"{name}: {count}" for name, count in counts.items()))
            labels = ("MB resident", "MB allocated", "Python objects")
            for label, values in zip(labels, zip(*memory, strict=True), strict=False):
                print(
                    f"{label} after each hour, with the test rig:", *map(round, values), flush=True
                )
        if minutes:
            result, recording, _ = over_a_pty(Path(folder, "pty"), 60 * minutes)
            print(
                f"{minutes:g} real minutes beside a busy core: {result['late_frames']} of "
                f"{result['frames']} frames late, {recording.n_lost} of "
                f"{len(recording.microvolts)} samples lost."
            )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
