"""Leaves each part out in turn. Takes words from the parts' names, to try only those."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.ablation import cases, measures
from speller_models.decoding import tuning
from speller_models.decoding.adaptation import refitting, shifts
from speller_models.decoding.decoder import Decoder
from speller_runtime.text.console import tabulate

NEVER, ENDLESS = 1e-12, 1e12


def constants(**values):
    return partial(patch.multiple, tuning.__name__, **values)


@contextmanager
def no_shifts():
    """Every shift is given the epoch as the calibration cut it."""

    def unshifted(counts):
        return np.array([shifts.at_shift(counts, shifts.STEPS_A_SIDE)] * shifts.N_SHIFTS)

    with (
        patch.object(shifts, "at_every_shift", unshifted),
        patch.object(refitting, "at_every_shift", unshifted),
    ):
        yield


# Each part, what switches it off, and the measures that it is meant to improve.
PARTS = [
    ("Latency and polarity", no_shifts, measures.restarts, measures.another_screen_or_amplifier),
    (
        "Waiting at an unexpected latency",
        constants(UNEXPECTED_SHIFT_FLASHES=0),
        measures.first_selection_on_a_slower_screen,
        measures.restarts,
    ),
    (
        "The search for a long delay",
        partial(patch.object, Decoder, "_delay_search", return_value=None),
        measures.a_screen_that_lags,
        measures.restarts,
    ),
    ("The scores' baseline", constants(USUAL_BASELINE=ENDLESS), measures.resting_with_a_leak),
    (
        "The test for an offset",
        constants(P_OFFSET=1e-300),
        measures.resting_with_a_leak,
        measures.restarts,
    ),
    (
        "Gain as well as noise",
        constants(P_LARGER_RESPONSE=NEVER),
        measures.another_screen_or_amplifier,
    ),
    (
        "The response's size",
        constants(RESPONSE_PRIOR_WEIGHT=ENDLESS),
        measures.simulated_week,
        measures.after_a_short_calibration,
    ),
    (
        "The scores' variance",
        constants(VARIANCE_FLASHES=ENDLESS, IDLE_VARIANCE_FLASHES=ENDLESS),
        measures.simulated_week,
        measures.resting,
    ),
    ("The variance's floor", constants(LEAST_VARIANCE=0.01), measures.after_a_short_calibration),
    ("Doubting swapped leads", constants(MISFIT_NOISE=1), measures.swapped_leads),
    (
        "Refitting",
        constants(CALIBRATION_TARGETS=ENDLESS),
        measures.after_a_short_calibration,
        measures.simulated_week,
    ),
    (
        "Labelling for --adapt",
        partial(patch, "speller_tools.interface.training.self_labelled", return_value=[]),
        measures.a_model_trained_again,
    ),
    ("Pending selections", constants(PENDING_SELECTIONS=0), measures.after_a_short_calibration),
    ("A threshold that rises", constants(HALVING_SEQUENCES=ENDLESS), measures.restarts),
    (
        "The startle guard",
        constants(LEAST_CORROBORATION=-math.inf),
        measures.restarts,
        measures.startle_at_letters,
        measures.startle_at_yes_and_no,
        measures.resting,
    ),
    (
        "The guard's waiver",
        constants(DECISIVE_LOG_RATIO=math.inf),
        measures.restarts,
        measures.startle_at_letters,
    ),
    ("No waiver for an outlier", constants(OUTLIER_SIGMAS=math.inf), measures.startle_at_letters),
    (
        "The prior after empty trials",
        constants(IDLE_PRIORS_AFTER_EMPTY_TRIALS=(tuning.IDLE_PRIOR,)),
        measures.idle_minutes,
    ),
    ("The prior at rest", constants(RESTING_IDLE_PRIOR=tuning.IDLE_PRIOR), measures.at_rest),
    ("Giving a trial up", constants(GIVE_UP_LOG_RATIO=-math.inf), measures.time_to_call),
    ("Suspecting a call early", constants(SUSPECTED_LOG_RATIO=math.inf), measures.time_to_call),
    (
        "The limit on a confirming flash",
        constants(CONFIRMING_FLASH_LIMIT=math.inf),
        measures.false_calls,
    ),
    ("Late attention", constants(P_LATE=0), measures.slow_reader),
    ("A pause that adapts", constants(PACE_STEP_SECONDS=0), measures.slow_reader),
    ("Discounting flashes in flight", constants(IN_FLIGHT_DISCOUNT=0), measures.adaptive_typing),
]


def measured(measure, switched_off):
    with switched_off():
        return measure()


def main(words):
    parts = [part for part in PARTS if not words or any(word in part[0] for word in words)]
    runs = [(name, each, switched_off) for name, switched_off, *own in parts for each in own]
    used = list(dict.fromkeys(measure for _, measure, _ in runs))
    for make in (cases.short_calibrations, cases.resting, cases.weeks):
        make()  # here, so that both processes inherit them
    with ProcessPoolExecutor(2) as pool:
        whole = dict(zip(used, pool.map(measured, used, [nullcontext] * len(used)), strict=True))
        without = pool.map(measured, *zip(*(run[1:] for run in runs), strict=True))
        rows = [
            (name, measure.__name__.replace("_", " "), whole[measure], result)
            for (name, measure, _), result in zip(runs, without, strict=True)
        ]
    print(tabulate([("Part", "Measure", "With it", "Without it"), *rows]))


if __name__ == "__main__":
    main(sys.argv[1:])
