"""Flash AUC on real auditory oddballs, beside scikit-learn's shrinkage LDA on the same folds.

Each of a person's files is held out in turn. These files are not for choosing anything.
"""

from dataclasses import replace

import numpy as np

from benchmarks import peers
from speller_models.fitting.validation import area_under_curve
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.text.console import tabulate
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools import read_recording
from tests.rigs.people import recordings_folder

_UNICORN = {"names": "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8,trigger", "rate": 250, "targets": "1"}
_HEADSETS = {"Muse": ("muse-*.csv", {"targets": "2"}), "Unicorn": ("unicorn-*.csv", _UNICORN)}
_EPOCH_SECONDS = 1.0  # both classifiers' epochs end within this
_N_RESAMPLES = 5000


def with_whole_epochs(recording):
    """The recording without flashes so near its end that the peer could not cut their epochs."""
    last = len(recording.microvolts) - _EPOCH_SECONDS * recording.rate
    return replace(recording, flashes=tuple(f for f in recording.flashes if f.sample < last))


def held_out(training, testing):
    """Our scores and the peer's as `(2, n_flashes)`, the labels, and whether our model is usable.

    A flash that we give no score counts as the worst.
    """
    model = fit_model(collect(training)).model
    ours = [-np.inf if score is None else score.reported for score in score_flashes(model, testing)]
    theirs = peers.shrinkage_lda().fit(training).scores(testing)
    is_target = np.array([flash.is_target for flash in testing.flashes])
    return np.array([ours, theirs]), is_target, model.expected.usable


def both_aucs(scores, is_target):
    return np.array([area_under_curve(each, is_target) for each in scores])


def resampled_aucs(scores, is_target, rng):
    """Both AUCs, on the same bootstrap sample of the targets and of the other flashes."""
    classes = np.flatnonzero(is_target), np.flatnonzero(~is_target)
    drawn = np.concatenate([rng.choice(rows, len(rows)) for rows in classes])
    return both_aucs(scores[:, drawn], is_target[drawn])


def rows_for(headset, paths, hints):
    """A row for each held-out file, and one of means with their 95% intervals."""
    recordings = [with_whole_epochs(read_recording(path, **hints)) for path in paths]
    folds = [held_out([r for r in recordings if r is not each], each) for each in recordings]
    aucs = np.array([both_aucs(scores, is_target) for scores, is_target, _ in folds])
    for path, (scores, is_target, usable), (ours, lda) in zip(paths, folds, aucs, strict=True):
        figures = f"{ours:.3f}", f"{lda:.3f}", f"{ours - lda:+.3f}"
        counts = f"{is_target.sum()} of {len(is_target)}", np.isinf(scores[0]).sum()
        yield path.name, *figures, *counts, "yes" if usable else "no"
    rng = np.random.default_rng(0)
    by_fold = [[resampled_aucs(*fold[:2], rng) for _ in range(_N_RESAMPLES)] for fold in folds]
    drawn = np.mean(by_fold, axis=0)
    ours, lda = aucs.mean(axis=0)
    yield (
        f"{headset}, mean",
        with_interval(ours, drawn[:, 0]),
        with_interval(lda, drawn[:, 1]),
        with_interval(ours - lda, drawn[:, 0] - drawn[:, 1], "+.3f"),
        *[""] * 3,
    )


def with_interval(value, drawn, form=".3f"):
    low, high = np.percentile(drawn, [2.5, 97.5])
    return f"{value:{form}} ({low:{form}} to {high:{form}})"


def main():
    folder = recordings_folder("listening")
    rows = [("Held out", "Ours", "Shrinkage LDA", "Difference", "Targets", "Unscored", "Usable")]
    for headset, (pattern, hints) in _HEADSETS.items():
        rows += rows_for(headset, sorted(folder.glob(pattern)), hints)
    print(tabulate(rows))


if __name__ == "__main__":
    main()
