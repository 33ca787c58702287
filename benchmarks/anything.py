"""The stateful property test, for many simulated hours. Takes [HOURS [FIRST_SEED]]."""

import os
import sys
from itertools import count

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from speller_runtime.paradigms.presets import preset
from speller_runtime.training.simulated import simulated_model
from tests.rigs.anything_happens import STRENGTH, AnythingHappens

_BATCH = settings(
    max_examples=6,
    stateful_step_count=80,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def main(hours=1000, first_seed=0):
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    AnythingHappens.model = simulated_model(preset("matrix"), 0, STRENGTH)
    AnythingHappens.longest_absence = (
        4000  # it outlasts the silence of an hour, and ten times it, the night's
    )
    counts = AnythingHappens.counts
    for number in count(first_seed):
        run_state_machine_as_test(seed(number)(lambda: AnythingHappens()), settings=_BATCH)
        done = counts["seconds"] / 3600
        keys = counts["seconds of keys"] / 3600
        others = (f"{name}: {n}" for name, n in sorted(counts.items()) if "seconds" not in name)
        print(f"{done:.0f} simulated hours, {keys:.0f} of them on the keys, to seed {number}.")
        print(", ".join(others), flush=True)
        if done >= hours:
            return


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
