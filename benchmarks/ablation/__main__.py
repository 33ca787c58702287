"""Leaves each part out in turn. Takes words from the parts' names, to try only those."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

from benchmarks.ablation import cases, measures
from speller_models.decoding import tuning
from speller_runtime.text.console import tabulate

NEVER, ENDLESS = 1e-12, 1e12
# Each part, the constants that switch it off, and the measures that it is meant to improve.
PARTS = [
    (
        "Latency and polarity",
        {"P_AS_CALIBRATED": 1 - NEVER, "P_CHANGE_A_SESSION": NEVER, "P_CHANGE_A_TRIAL": NEVER},
        measures.restarts,
        measures.another_screen_or_amplifier,
    ),
    ("Waiting at an unexpected latency", {"UNEXPECTED_SHIFT_FLASHES": 0}, measures.restarts),
    ("The latency's random walk", {"P_LATENCY_STEP": 0}, measures.simulated_week),
    ("Gain as well as noise", {"P_LARGER_RESPONSE": NEVER}, measures.another_screen_or_amplifier),
    ("The response's size", {"GAIN_PRIOR_WEIGHT": ENDLESS}, measures.simulated_week),
    (
        "The scores' variance",
        {"VARIANCE_FLASHES": ENDLESS, "IDLE_VARIANCE_FLASHES": ENDLESS},
        measures.simulated_week,
        measures.resting,
    ),
    ("The variance's floor", {"LEAST_VARIANCE": 0.01}, measures.after_a_short_calibration),
    (
        "Refitting",
        {"CALIBRATION_TARGETS": ENDLESS},
        measures.after_a_short_calibration,
        measures.simulated_week,
    ),
    ("Carrying over which weights are better", {"LEAST_P_WEIGHTS": 0.5}, measures.simulated_week),
    ("Pending selections", {"PENDING_SELECTIONS": 0}, measures.after_a_short_calibration),
    ("A threshold that rises", {"HALVING_SEQUENCES": ENDLESS}, measures.restarts),
    (
        "The startle guard",
        {"LEAST_CORROBORATION": -math.inf},
        measures.restarts,
        measures.startle,
        measures.resting,
    ),
    ("The guard's waiver", {"DECISIVE_LOG_RATIO": math.inf}, measures.restarts, measures.startle),
    ("No waiver for an outlier", {"OUTLIER_SIGMAS": math.inf}, measures.startle),
    (
        "The prior after empty trials",
        {"IDLE_PRIORS_AFTER_EMPTY_TRIALS": (tuning.ADAPTIVE_IDLE_PRIOR,)},
        measures.idle_minutes,
    ),
    (
        "The prior for chosen flashes",
        {"ADAPTIVE_IDLE_PRIOR": tuning.IDLE_PRIOR},
        measures.startle,
        measures.adaptive_typing,
    ),
    ("Giving a trial up", {"GIVE_UP_LOG_RATIO": -math.inf}, measures.time_to_call),
    ("Suspecting a call early", {"SUSPECTED_LOG_RATIO": math.inf}, measures.time_to_call),
    ("The limit on a confirming flash", {"CONFIRMING_FLASH_LIMIT": math.inf}, measures.false_calls),
    ("Late attention", {"P_LATE": 0}, measures.slow_reader),
    ("A pause that adapts", {"PACE_STEP_SECONDS": 0}, measures.slow_reader),
    ("Discounting flashes in flight", {"IN_FLIGHT_DISCOUNT": 0}, measures.adaptive_typing),
]


def measured(measure, constants):
    with patch.multiple(tuning, **{"THRESHOLD": tuning.THRESHOLD, **constants}):
        return measure()


def main(words):
    parts = [part for part in PARTS if not words or any(word in part[0] for word in words)]
    runs = [(name, each, constants) for name, constants, *own in parts for each in own]
    used = list(dict.fromkeys(measure for _, measure, _ in runs))
    for make in (cases.short_calibrations, cases.resting, cases.weeks):
        make()  # here, so that both processes inherit them
    with ProcessPoolExecutor(2) as pool:
        whole = dict(zip(used, pool.map(measured, used, [{}] * len(used)), strict=True))
        without = pool.map(measured, *zip(*(run[1:] for run in runs), strict=True))
        rows = [
            (name, measure.__name__.replace("_", " "), whole[measure], result)
            for (name, measure, _), result in zip(runs, without, strict=True)
        ]
    print(tabulate([("Part", "Measure", "With it", "Without it"), *rows]))


if __name__ == "__main__":
    main(sys.argv[1:])
