import pickle

import mne
import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import cross_val_score

from speller_tools import InputError, P300Classifier, replay, to_epochs, to_raw
from tests.rigs.coarse_epochs import NOISES, simulated_aucs


def arrays(recording):
    epochs = to_epochs(recording)
    return epochs.get_data(), epochs.events[:, 2] == 2


@pytest.fixture(scope="module")
def fitted(calibration):
    return P300Classifier().fit(*arrays(calibration))


def test_it_scores_as_the_devices_model_does(fitted, model, later):
    X, y = arrays(later)
    on_device = [flash.score for flash in replay(model, later).flashes]
    restored = pickle.loads(pickle.dumps(fitted))
    assert np.corrcoef(restored.decision_function(X), on_device)[0, 1] > 0.98
    assert balanced_accuracy_score(y, fitted.predict(X)) > 0.75


def test_neither_the_unit_nor_the_names_of_the_classes_matter(fitted, calibration, later):
    (X, y), (unseen, _) = arrays(calibration), arrays(later)
    other = P300Classifier().fit(1e6 * X, np.where(y, "attended", "ignored"))
    scores = -other.decision_function(1e6 * unseen)  # the target's name sorts first
    assert scores == pytest.approx(fitted.decision_function(unseen), abs=0.02)
    assert ((other.predict(1e6 * unseen) == "attended") == (scores > 0)).all()


@pytest.mark.long
def test_mnes_own_epochs_at_the_full_rate_cross_validate(later):
    raw = to_raw(later).filter(1, 24)
    epochs = mne.Epochs(
        raw, *mne.events_from_annotations(raw), tmin=0, tmax=1, baseline=None, preload=True
    )
    aucs = cross_val_score(P300Classifier(), epochs, epochs.events[:, 2], cv=3, scoring="roc_auc")
    assert aucs.mean() > 0.8


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("n_training", "margin"), [(1400, 0.0), (6000, 0.003)])
def test_on_coarse_epochs_it_is_no_worse_than_shrinkage_lda(noise, n_training, margin):
    """With thousands of epochs LDA is nearly the best possible, so it can only be tied."""
    ours, lda = np.mean([simulated_aucs(seed, n_training, noise) for seed in (10, 11)], axis=0)
    assert ours > lda - margin


def test_channels_are_matched_by_name(calibration, later):
    seen, unseen = to_epochs(calibration), to_epochs(later)
    classifier = P300Classifier().fit(seen, seen.events[:, 2])
    scores = classifier.decision_function(unseen)
    unseen.reorder_channels(unseen.ch_names[::-1])
    assert (classifier.decision_function(unseen) == scores).all()
    with pytest.raises(InputError, match="no channel Pz"):
        classifier.predict(unseen.drop_channels("Pz"))


def test_bad_input_is_refused(fitted, later):
    X, y = arrays(later)
    for given, labels, cause in (
        (X.reshape(len(X), -1), y, "n_epochs, n_channels, n_times"),
        (X * np.nan, y, "not numbers"),
        (X * 0, y, "flat"),
        (X, y[1:], "label each of the 600"),
        (X, np.arange(len(y)) % 3, "one of two classes"),
    ):
        with pytest.raises(InputError, match=cause):
            P300Classifier().fit(given, labels)
    with pytest.raises(InputError, match="same channels and times"):
        fitted.predict(X[:, 1:])
    for factor in (1e6, 1e-3):
        with pytest.raises(InputError, match="the same unit"):
            fitted.predict(X * factor)
    with pytest.raises(NotFittedError):
        P300Classifier().predict(X)
