"""Each person's training files against their test files, beside the peers."""

from collections import Counter
from statistics import mean
from typing import NamedTuple

import numpy as np

from benchmarks import peers
from speller_models.fitting.validation import area_under_curve
from speller_runtime.replay.replaying import Sitting, replay
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.recipes import recipe_for
from tests.rigs.people import people
from tests.rigs.restarts import adapting_restarts, bits_a_minute, counted, restarts

DECODERS = ("Ours", "With adaptation off", "toeplitzlda")


def flash_auc(recordings, scores):
    """Over attended trials. A flash that got no score counts as the worst."""
    flashes = [flash for recording in recordings for flash in recording.flashes]
    attended = np.array([flash.target != "idle" for flash in flashes])
    values = np.array([-np.inf if score is None else score for each in scores for score in each])
    return area_under_curve(values[attended], np.array([f.is_target for f in flashes])[attended])


def our_auc(model, recordings, adapts=True):
    sitting = Sitting() if adapts else False
    replays = [replay(model, each, follow=sitting) for each in recordings]
    return flash_auc(recordings, [[flash.score for flash in each.flashes] for each in replays])


class Result(NamedTuple):
    """One decoder on one person's test files."""

    auc: float
    counts: Counter
    bits_a_minute: float | None  # None if the trials are too short to restart

    @classmethod
    def of(cls, auc, starts, testing):
        return cls(auc, counted(starts), bits_a_minute(starts, testing[0]) if starts else None)


def measure(training, testing):
    """A Result for each of DECODERS, and the AUC of shrinkage LDA."""
    model = fit_model(collect(training)).model
    toeplitz = peers.toeplitz_lda(len(model.channels)).fit(training).calibrate(training)
    shrinkage = peers.shrinkage_lda().fit(training)
    peer_starts = [start for each in testing for start in toeplitz.restarts(each)]
    results = (
        Result.of(our_auc(model, testing), adapting_restarts(model, testing), testing),
        Result.of(our_auc(model, testing, False), restarts(model, testing, None), testing),
        Result.of(flash_auc(testing, map(toeplitz.scores, testing)), peer_starts, testing),
    )
    return results, flash_auc(testing, map(shrinkage.scores, testing))


def tables():
    """Rows by person, and rows of totals."""
    everyone = {name: measure(training, testing) for name, training, testing in people()}
    by_person = [("AUC, bits/min, wrong", *DECODERS)]
    for name, (results, _) in everyone.items():
        cells = (f"{r.auc:.3f}, {r.bits_a_minute or 0:.1f}, {r.counts['wrong']}" for r in results)
        by_person.append((name, *cells))
    columns = list(zip(*(results for results, _ in everyone.values()), strict=True))
    sums = [sum((each.counts for each in column), Counter()) for column in columns]
    rates = [
        mean(each.bits_a_minute for each in column if each.bits_a_minute is not None)
        for column in columns
    ]
    return by_person, [
        ("", *DECODERS),
        ("Mean flash AUC", *(f"{mean(each.auc for each in column):.3f}" for column in columns)),
        ("The same of shrinkage LDA", "", "", f"{mean(auc for _, auc in everyone.values()):.3f}"),
        ("Practical bits/min", *(f"{rate:.1f} ({rate / rates[-1]:.2f}×)" for rate in rates)),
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
