"""Each person's training files against their test files, beside the peers."""

from collections import Counter
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks import peers
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.validation import area_under_curve
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.training.bit_rate import practical_bits_a_minute
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.training.adaptation import self_labelled
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.recipes import recipe_for
from tests.rigs.people import people
from tests.rigs.restarts import restarts, soa_of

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


def counted(outcomes):
    counts = Counter()
    for target, selected, _ in outcomes:
        if target == "idle":
            counts.update(idle=1, unwanted=selected is not None)
        else:
            counts.update(
                attended=1, right=selected == target, wrong=selected not in (None, target)
            )
    return counts


def rate_of(outcomes, recording):
    counts, attended = counted(outcomes), [each for each in outcomes if each.target != "idle"]
    if not (n_made := counts["right"] + counts["wrong"]):
        return 0.0
    seconds = sum(each.flashes * soa_of(recording) + PAUSE_SECONDS for each in attended)
    n_keys = len(recording.trials()[0].keys)
    return practical_bits_a_minute(n_keys, counts["right"] / n_made, seconds / n_made)


def plain_restarts(model, recordings):
    scores = [score_flashes(model, each) for each in recordings]
    return list(restarts(model.likelihood, recordings, scores, Stopping()))


def measure(training, testing):
    """The AUCs; and for us and the peer, the outcomes of the restarts and their rate."""
    model = fit_model(collect(training)).model
    toeplitz = peers.toeplitz_lda(len(model.channels)).fit(training).calibrate(training)
    shrinkage = peers.shrinkage_lda().fit(training)
    aucs = [flash_auc(testing, map(peer.scores, testing)) for peer in (toeplitz, shrinkage)]
    sides = plain_restarts(model, testing), [o for each in testing for o in toeplitz.restarts(each)]
    tallies = ((counted(own), rate_of(own, testing[0]) if own else None) for own in sides)
    return [our_auc(model, testing), *aucs], *tallies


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
        (f"Selections in {sums[0]['idle']} idle starts", *(c["unwanted"] for c in sums)),
    ]


def other_decoders():
    everyone = [(collect(training), testing) for _, training, testing in people()]
    for name in CLASSIFIERS:
        models = (fit_model(data, recipe=recipe_for(name)).model for data, _ in everyone)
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
