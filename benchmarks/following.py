"""Following the patient, on real EEG: other timings, gains, rates and leads, and a later day."""

from collections import Counter
from dataclasses import replace
from itertools import combinations
from statistics import mean

import numpy as np

from benchmarks import real_eeg
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.epochs import cut_epochs
from speller_models.misfit import find_misfit
from speller_runtime.replay.replaying import Sitting, replay
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from tests.rigs.other_conditions import altered, resampled
from tests.rigs.people import people
from tests.rigs.restarts import bits_a_minute, counted, restarts

CASES = {
    "As recorded": (0, 1),
    "Flashes 60 ms early": (-0.06, 1),
    "60 ms late": (0.06, 1),
    "150 ms early": (-0.15, 1),
    "150 ms late": (0.15, 1),
    "The screen 300 ms late": (-0.3, 1),
    "400 ms late": (-0.4, 1),
    "500 ms late": (-0.5, 1),
    "700 ms late": (-0.7, 1),
    "Half the gain": (0, 0.5),
    "Twice the gain": (0, 2),
    "Upside down": (0, -1),
}
RATES = (125, 250, 256, 500, 2048)


def replayed(model, recordings, follow):
    sitting = Sitting() if follow else False
    trials = [trial for each in recordings for trial in replay(model, each, follow=sitting).trials]
    return counted((trial.target, trial.selected, 0) for trial in trials)


def restart_row(label, model, testing, state):
    starts = restarts(model, testing, state)
    c, rate = counted(starts), bits_a_minute(starts, testing[0])
    return label, f"{rate:.1f}", c["right"], c["wrong"], f"{c['unwanted']} of {c['idle']}"


def misfits(everyone):
    """How often each fault is named, in each person's first test file."""
    found, tried = Counter(), Counter()
    for model, testing in everyone:
        for recording in testing:
            tried["No fault"] += 1
            found["No fault"] += replay(model, recording).misfit is not None
        first, n_channels = testing[0], len(testing[0].channels)
        epochs = cut_epochs(model.path, first.microvolts, [f.sample for f in first.flashes[:144]])
        for gain in (0.1, 10):
            tried[label := "Ten times the scale, either way"] += 1
            found[label] += " times " in (replay(model, altered(first, 0, gain)).misfit or "")
        for pair in combinations(range(n_channels), 2) if n_channels == 8 else ():
            order = np.arange(n_channels)
            order[list(pair)] = pair[::-1]
            misfit = find_misfit(
                model, [e and replace(e, counts=e.counts[:, order]) for e in epochs]
            )
            tried[label := "Two leads of eight swapped"] += 1
            found[label] += bool(misfit and "swapped" in misfit.advice)
    return [(label, f"{found[label]} of {tried[label]}") for label in tried]


def models(folder="plain"):
    return {name: (fit_model(collect(own)).model, test) for name, own, test in people(folder)}


def main():
    everyone = list(models().values())
    keyed = [(model, testing) for model, testing in everyone if testing[0].flashes[0].symbols]
    rows = [("Right, wrong, idle", "Fixed", "Adapting")]
    for label, change in CASES.items():
        changed = [(model, [altered(each, *change) for each in test]) for model, test in keyed]
        sums = (sum((replayed(*each, f) for each in changed), Counter()) for f in (False, True))
        rows.append((label, *(f"{c['right']}, {c['wrong']}, {c['unwanted']}" for c in sums)))
    print(tabulate(rows), end="\n\n")
    rows = [("Restarts", "Bits/min", "Right", "Wrong", "Idle selections")]
    for name, (model, testing) in models("more").items():
        rows.append(restart_row(f"{name}, fixed", model, testing, None))
        rows.append(
            restart_row(f"{name}, adapting", model, testing, AdaptationState.initial(model))
        )
    print(tabulate(rows), tabulate([("Misfit", "Reported"), *misfits(everyone)]), sep="\n\n")
    rows, usual = (
        [("\nRate", "Mean loss of AUC", "Worst")],
        [real_eeg.our_auc(*e) for e in everyone],
    )
    for rate in RATES:
        aucs = (real_eeg.our_auc(m, [resampled(r, rate) for r in test]) for m, test in everyone)
        losses = [before - after for before, after in zip(usual, aucs, strict=True)]
        rows.append((rate, f"{mean(losses):.4f}", f"{max(losses):.4f}"))
    print(tabulate(rows))


if __name__ == "__main__":
    main()
