"""Calibrations that end when they have enough: how long, at what cost, and what noise gets by."""

from dataclasses import replace
from statistics import mean, median

import numpy as np

from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.fitting.toeplitz import fit_refined
from speller_models.fitting.validation import cross_validate, is_usable
from speller_runtime.paradigms.presets import preset
from speller_runtime.spelling.copy_spelling import seconds_a_cue
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from tests.rigs.other_conditions import PLAN, as_letters, ending
from tests.rigs.people import people
from tests.rigs.restarts import (
    N_SEQUENCES,
    adapting_restarts,
    bits_a_minute,
    in_succession,
    restarts,
)

SECONDS_A_LETTER = seconds_a_cue(preset("matrix"), PLAN.sequences)
N_SELECTIONS = 20
N_NOISES = 3000


def parted(training, origins):
    """The recordings up to the last of these epochs, and the trials that begin after it."""
    last, row = origins[-1].tolist()
    flashes = training[last].flashes
    before = [*training[:last], replace(training[last], flashes=flashes[: row + 1])]
    rest = tuple(flash for flash in flashes[row:] if flash.trial != flashes[row].trial)
    return before, [replace(training[last], flashes=rest)] * bool(rest) + training[last + 1 :]


def shortened():
    rows, seconds, rates = (
        [("Person", "Seconds", "Ends with", "Selections", "Bits/min", "Full")],
        [],
        [],
    )
    for name, training, testing in people():
        data = collect(training)
        letters = as_letters(data.counts, data.is_target)
        n_letters, outlook = ending(letters)
        # Where the recordings run out first, it is counted as going on to the end.
        seconds.append(SECONDS_A_LETTER * (len(PLAN.text) if outlook == "more" else n_letters))
        row = [name, f"{seconds[-1]:.0f}", outlook]
        if any(len(t.sequence_ends) >= N_SEQUENCES for each in testing for t in each.trials()):
            used, left = parted(training, data.origins[: sum(map(len, letters[:n_letters]))])
            model = fit_model(collect(used)).model
            typed, state = in_succession(model, left, AdaptationState.initial(model), N_SELECTIONS)
            row.append(sum(each.selected is not None for each in typed))
            both = (
                restarts(model, testing, state),
                adapting_restarts(fit_model(data).model, testing),
            )
            rates.append([bits_a_minute(starts, testing[0]) for starts in both])
            row += [f"{rate:.1f}" for rate in rates[-1]]
        rows.append((*row, "-", "-", "-")[:6])
    short, full = map(mean, zip(*rates, strict=True))
    summary = (
        f"Median {median(seconds):.0f} s; {short:.1f} bits/min, {short / full:.0%} of {full:.1f}"
    )
    return f"{tabulate(rows)}\n{summary}"


def noise():
    """Real EEG on four channels with made-up labels. Each is tested whether or not it gave up,
    as if the caregiver always chose to keep trying, and to stop at a letter drawn at random."""
    rng, pool = np.random.default_rng(1), [collect(each).counts for _, each, _ in people()]
    pool, n_passed, endings = [each for each in pool if len(each) >= 720], 0, []
    for number in range(N_NOISES):
        counts, n_flashes = (
            pool[number % len(pool)],
            720 if number < 300 else 120 * rng.integers(3, 7),
        )
        start, channels = (
            rng.integers(len(counts) - n_flashes + 1),
            rng.permutation(counts.shape[2]),
        )
        counts = np.ascontiguousarray(counts[start : start + n_flashes][:, :, channels[:4]])
        is_target = rng.permuted(np.tile(np.arange(12) < 2, (n_flashes // 12, 1)), axis=1).ravel()
        ones, trials = np.ones(n_flashes), np.arange(n_flashes) // 120
        outputs = cross_validate(fit_refined, counts, is_target, trials, ones)[2]
        n_passed += is_usable(outputs, is_target)
        if number < 300:
            endings.append(ending(as_letters(counts, is_target))[1])
    n_early, n_enough = endings.count("no response"), endings.count("enough")
    return (
        f"Noise passed for a response {n_passed} times in {N_NOISES}. Within six letters, of "
        f"{len(endings)}, {n_early} were given up and {n_enough} were taken for enough."
    )


if __name__ == "__main__":
    print(shortened(), noise(), sep="\n\n")
