"""`P300Classifier` beside scikit-learn's shrinkage LDA, by the number of epochs and of points.

By default, thirds of each person's training recordings are held out in turn. `--test` scores the
test recordings instead, and is not for choosing anything.
"""

import argparse
from typing import NamedTuple

import numpy as np
from scipy import signal

from tests.rigs.coarse_epochs import NOISES, both_aucs, simulated_aucs
from tests.rigs.people import people

_EPOCH_SECONDS = 0.8
_BASELINE_SECONDS = 0.1
_N_FOLDS = 3
_AMOUNTS = (150, 400, 1400, None)  # epochs to train on; None for all that there are
_SIMULATED_AMOUNTS = (150, 1400, 10_000)
_SIMULATED_PEOPLE = range(100, 104)  # seeds


class Recipe(NamedTuple):
    """A way to cut epochs, after a zero-phase filter."""

    n_points: int
    band: tuple[float, float]  # Hz
    averaged: bool = False  # block means, rather than plain decimation
    baseline: bool = False

    def __str__(self):
        steps = "block means" if self.averaged else "decimated"
        steps += ", baseline" if self.baseline else ""
        return f"{self.n_points} points, {self.band[0]:g}-{self.band[1]:g} Hz, {steps}"


_RECIPES = (
    Recipe(14, (0.5, 16)),
    Recipe(14, (1, 8)),
    Recipe(14, (0.1, 20), averaged=True, baseline=True),
    Recipe(20, (0.5, 10), baseline=True),
    Recipe(33, (0.5, 12)),
)


def cut(recordings, recipe):
    """The attended epochs, `(n_epochs, n_channels, n_points)`, their labels and their trials."""
    epochs, labels, trials = [], [], []
    for number, recording in enumerate(recordings):
        band = signal.butter(4, recipe.band, "bandpass", fs=recording.rate, output="sos")
        filtered = signal.sosfiltfilt(band, recording.microvolts, axis=0)
        edges = np.linspace(0, _EPOCH_SECONDS * recording.rate, recipe.n_points + 1)
        edges = np.rint(edges).astype(int)
        before = round(_BASELINE_SECONDS * recording.rate)
        for flash in recording.flashes:
            if flash.target == "idle" or not before <= flash.sample <= len(filtered) - edges[-1]:
                continue
            epoch = filtered[flash.sample : flash.sample + edges[-1]]
            if recipe.baseline:
                epoch = epoch - filtered[flash.sample - before : flash.sample].mean(axis=0)
            if recipe.averaged:
                epochs.append(np.add.reduceat(epoch, edges[:-1]).T / np.diff(edges))
            else:
                epochs.append(epoch[edges[:-1]].T)
            labels.append(bool(flash.is_target))
            trials.append(number * 10_000 + flash.trial)
    return np.array(epochs), np.array(labels), np.unique(trials, return_inverse=True)[1]


def splits(train, test, recipe):
    """Each is the epochs and labels to train on, and then those to score."""
    X, y, trials = cut(train, recipe)
    if test:
        return [(X, y, *cut(test, recipe)[:2])]
    fold_of = trials * _N_FOLDS // (trials.max() + 1)
    masks = [fold_of == fold for fold in range(_N_FOLDS)]
    return [(X[~held], y[~held], X[held], y[held]) for held in masks]


def person_aucs(person_splits, amount):
    """Both classifiers' mean AUC, or None if the person has fewer epochs than `amount`."""
    aucs = [
        both_aucs(X[:amount], y[:amount], *unseen)
        for X, y, *unseen in person_splits
        if len(y) >= (amount or 0)
    ]
    return np.mean(aucs, axis=0) if aucs else None


def cell(aucs):
    """Ours, LDA's, and for how many of the people ours is no lower."""
    ours, lda = np.array([pair for pair in aucs if pair is not None]).T
    return f"{ours.mean():.3f} / {lda.mean():.3f} ({(ours >= lda).sum()} of {len(ours)})"


def print_row(name, cells):
    print(f"{name:46}", *(f"{each!s:25}" for each in cells), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--test", action="store_true", help="score the test recordings")
    on_test = parser.parse_args().test
    everyone = [(train, test if on_test else None) for _, train, test in people()]
    print("Mean AUC of P300Classifier / shrinkage LDA (people for whom it is no lower)")
    print_row("Real EEG; epochs to train on:", (amount or "all" for amount in _AMOUNTS))
    for recipe in _RECIPES:
        by_person = [splits(train, test, recipe) for train, test in everyone]
        cells = [cell(person_aucs(each, amount) for each in by_person) for amount in _AMOUNTS]
        print_row(str(recipe), cells)
    print_row("Simulated, 14 points; epochs to train on:", _SIMULATED_AMOUNTS)
    for noise in NOISES:
        cells = [
            cell(simulated_aucs(seed, amount, noise) for seed in _SIMULATED_PEOPLE)
            for amount in _SIMULATED_AMOUNTS
        ]
        print_row(f"{noise} noise", cells)


if __name__ == "__main__":
    main()
