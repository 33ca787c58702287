"""The papers' analyses, on flashes whose right result is known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_runtime.training.histories import histories
from speller_tools.analysis import letters, responses
from speller_tools.training.recipes import recipe_for


def flashes_like(pattern, n_trials=40):
    """T is a target, t one whose signal was lost, and a dot any other flash."""
    marks = np.array(list(pattern * n_trials))
    flashes = tuple(
        RecordedFlash(row, row // len(pattern), is_target=mark != ".")
        for row, mark in enumerate(marks)
    )
    rows = np.flatnonzero(marks != "t")
    return SimpleNamespace(
        recordings=[Recording("", 10, ("Pz",), np.zeros((1, 1)), flashes)],
        origins=np.c_[0 * rows, rows],
        is_target=marks[rows] == "T",
        histories=np.tile(histories(marks[: len(pattern)] != "."), n_trials)[rows],
        path=SimpleNamespace(offsets=np.arange(1), rate=10),
        soa=0.1,
    )


@pytest.mark.parametrize(
    ("pattern", "clear_flashes", "places"),
    [
        ("....T.......t....", 3, [0, 8, 16]),
        ("T.....", 3, [4, 5]),  # the next trial's target is seconds away
        ("T...T.", 1, [2]),
        ("TT...T", 0, [2, 3, 4]),  # the middle ones are too few beside so many targets
        ("T..T", 0, [1, 2]),
    ],
)
def test_plots_leave_out_the_non_targets_beside_a_target(pattern, clear_flashes, places):
    data = flashes_like(pattern)
    epochs = 2.0 ** (data.origins[:, 1] % len(pattern))[:, None, None]
    found = responses.mean_responses(data, epochs)
    assert (found.clear_flashes, found.n_nontargets) == (clear_flashes, 40 * len(places))
    assert found.nontarget.item() == pytest.approx(np.mean(2.0 ** np.array(places)))


def test_each_class_has_its_own_accuracy_by_interval():
    data = flashes_like("TT..T.")
    scores = np.tile([1.0, -1, -1, 1, 1, -1], 40)
    scores[2:60:6] = 1  # a quarter of one of the two non-targets that follow a target
    assert responses.detection_by_interval(data, scores) == [
        (0.1, False, 40, 0, 80, 7 / 8),
        (0.2, False, 0, None, 40, 0),
        (pytest.approx(0.3), False, 40, 1, 0, None),
        (1.0, True, 40, 1, 0, None),
    ]


def test_each_letter_is_predicted_by_a_classifier_that_has_not_seen_it(calibration):
    flashes = [flash for flash in calibration.flashes if flash.trial <= 5]
    attended = flashes[0].target
    for row, flash in enumerate(flashes):
        if flash.trial == 1:  # said to be another key than the one that was attended
            flashes[row] = replace(flash, target="Z", is_target="Z" in flash.symbols)
    data = collect([replace(calibration, flashes=tuple(flashes))])
    trained, seen = fit_model(data, recipe=recipe_for("toeplitz")), []

    def refit(examples):
        seen.append(set(examples.trials.tolist()))
        return trained.refit(examples)

    found = letters.leave_one_out(trained._replace(refit=refit))
    assert seen == [set(range(5)) - {left_out} for left_out in range(5)]
    assert (found.steps[-1].mistakes, found.steps[-1].accuracy) == ([("Z", attended)], 0.8)
