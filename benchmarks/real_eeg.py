"""Each person's training files against their test files, beside the peers."""

from collections import Counter
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks import peers
from benchmarks.people import people
from speller_models.fitting.validation import area_under_curve
from speller_runtime.decoding.stopping import Stopping
from speller_runtime.loop.replay import score_flashes
from speller_runtime.loop.replayed_trials import decide_trials
from speller_tools.analysis.bit_rate import practical_bits_a_minute
from speller_tools.training.adaptation import self_labelled
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.dataset import collect
from speller_tools.training.fitting import Recipe, fit_model

PAUSE_SECONDS = 2


def flash_auc(recordings, scores):
    """Over attended trials. A flash that got no score counts as the worst."""
    flashes = [flash for recording in recordings for flash in recording.flashes]
    attended = np.array([flash.target != "idle" for flash in flashes])
    values = np.array([-np.inf if score is None else score for each in scores for score in each])
    return area_under_curve(values[attended], np.array([f.is_target for f in flashes])[attended])


def our_auc(model, recordings):
    scores = [[s and s.reported for s in score_flashes(model, each)] for each in recordings]
    return flash_auc(recordings, scores)


def tally(recordings, decide):
    """Counts of outcomes, and the practical bit rate if the keys are known."""
    counts, seconds = Counter(), 0.0
    for recording in recordings:
        soa = np.median(np.diff([flash.sample for flash in recording.flashes])) / recording.rate
        for trial, (selected, n_flashes) in zip(recording.trials(), decide(recording), strict=True):
            if trial.keys and trial.target == "idle":
                counts.update(idle=1, unwanted=selected is not None)
            elif trial.keys:
                right, n_keys = selected == trial.target, len(trial.keys)
                counts.update(attended=1, right=right, wrong=selected is not None and not right)
                seconds += n_flashes * soa + PAUSE_SECONDS
    if not (n_made := counts["right"] + counts["wrong"]):
        return counts, 0.0 if seconds else None
    return counts, practical_bits_a_minute(n_keys, counts["right"] / n_made, seconds / n_made)


def measure(training, testing):
    model = fit_model(collect(training)).model

    def ours(recording):
        scores = score_flashes(model, recording)
        results = decide_trials(model.likelihood, recording, scores, Stopping())
        return [(result.selected, result.flashes_used) for result in results]

    toeplitz = peers.toeplitz_lda(len(model.channels)).fit(training).calibrate(training)
    shrinkage = peers.shrinkage_lda().fit(training)
    aucs = [flash_auc(testing, map(peer.scores, testing)) for peer in (toeplitz, shrinkage)]
    return [our_auc(model, testing), *aucs], tally(testing, ours), tally(testing, toeplitz.decide)


def tables():
    """Rows by person, and rows of totals."""
    results = {name: measure(training, testing) for name, training, testing in people()}
    by_person = [("Person", "AUC", "toeplitzlda", "shrinkage LDA", "Bits/min", "toeplitzlda")]
    for name, (aucs, *tallies) in results.items():
        rates = ("-" if rate is None else f"{rate:.1f}" for _, rate in tallies)
        by_person.append((name, *(f"{auc:.3f}" for auc in aucs), *rates))
    aucs, *sides = zip(*results.values(), strict=True)
    ours, toeplitz, shrinkage = (f"{mean(column):.3f}" for column in zip(*aucs, strict=True))
    sums = [sum((counts for counts, _ in side), Counter()) for side in sides]
    rates = (f"{mean(rate for _, rate in side if rate is not None):.1f}" for side in sides)
    return by_person, [
        ("Mean flash AUC", ours, f"{toeplitz} (shrinkage LDA {shrinkage})"),
        ("Practical bits/min, no language model", *rates),
        (
            f"Right / wrong of {sums[0]['attended']}",
            *(f"{c['right']} / {c['wrong']}" for c in sums),
        ),
        (f"Selections in {sums[0]['idle']} idle trials", *(c["unwanted"] for c in sums)),
    ]


def other_decoders():
    everyone = [(collect(training), testing) for _, training, testing in people()]
    for name in CLASSIFIERS:
        models = (fit_model(data, recipe=Recipe(name)).model for data, _ in everyone)
        aucs = map(our_auc, models, (testing for _, testing in everyone))
        yield name, f"{mean(aucs):.3f}"


def adaptation():
    """Learn from the first half of the test trials without their labels; score the second."""
    before, after = [], []
    for _, training, testing in people():
        trials = [(index, t.number) for index, each in enumerate(testing) for t in each.trials()]
        early = set(trials[: len(trials) // 2])
        halves = [
            [
                replace(each, flashes=flashes)
                for index, each in enumerate(testing)
                if (
                    flashes := tuple(
                        f for f in each.flashes if ((index, f.trial) in early) == first
                    )
                )
            ]
            for first in (True, False)
        ]
        late_targets = any(flash.is_target for each in halves[1] for flash in each.flashes)
        if testing[0].flashes[0].symbols and late_targets:
            model = fit_model(collect(training)).model
            labelled = [self_labelled(model, each) for each in halves[0]]
            labelled = [each for each in labelled if any(flash.target for flash in each.flashes)]
            before.append(our_auc(model, halves[1]))
            after.append(our_auc(fit_model(collect(training + labelled)).model, halves[1]))
    return len(before), mean(before), mean(after)
