"""The stateful property test, for many simulated hours. Takes [HOURS [FIRST_SEED]].

Even seeds use the matrix, and odd ones RSVP. A failure is printed with its steps, and the run goes
on with the next seed.
"""

import os
import sys
import traceback
from collections import Counter
from contextlib import suppress
from itertools import count

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from speller_runtime.text.console import tabulate
from tests.rigs.anything_happens import AnythingHappens, model_for
from tests.rigs.observed_ward import PARADIGMS

# It outlasts the silence of an hour, and ten times it outlasts the night's.
_LONGEST_ABSENCE_SECONDS = 4000
_BATCH = settings(
    max_examples=3,
    stateful_step_count=50,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def run_batch(number, model, counts):
    """Run the examples of one seed, and add what happened to `counts`."""
    new_machine = seed(number)(lambda: AnythingHappens(model, counts, _LONGEST_ABSENCE_SECONDS))
    counts["seeds"] += 1
    try:
        run_state_machine_as_test(new_machine, settings=_BATCH)
    except AssertionError as error:
        counts["seeds that failed"] += 1
        print(f"Seed {number} failed on {model.paradigm}.")
        print("".join(traceback.format_exception_only(error)))


def table_of(counts):
    """A row for each thing that was counted, and a column for each paradigm."""
    rows = [("", *counts)]
    for name in sorted({"seeds that failed"}.union(*counts.values())):
        values = [each[name] for each in counts.values()]
        if name.startswith("seconds"):
            name = name.replace("seconds", "hours")
            values = [f"{value / 3600:.1f}" for value in values]
        rows.append((name, *values))
    return tabulate(rows)


def main(hours=1000, first_seed=0):
    os.environ["SDL_AUDIODRIVER"] = "dummy"
    models = {paradigm: model_for(paradigm) for paradigm in PARADIGMS}
    counts = {paradigm: Counter() for paradigm in PARADIGMS}
    with suppress(KeyboardInterrupt):  # the table is wanted all the same
        for number in count(first_seed):
            paradigm = PARADIGMS[number % len(PARADIGMS)]
            run_batch(number, models[paradigm], counts[paradigm])
            done = sum(each["seconds"] for each in counts.values()) / 3600
            print(f"{done:.1f} simulated hours, to seed {number}.", flush=True)
            if done >= hours:
                break
    print(table_of(counts))
    return any(each["seeds that failed"] for each in counts.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
