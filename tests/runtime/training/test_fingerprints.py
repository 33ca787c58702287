import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from speller_models import Model, load_model
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.training.fingerprints import fingerprint_of, has_namesake, was_trained_on


def as_real(recording, **changes):
    """Without the mark of the simulated person, whose labels would tell recordings apart."""
    return replace(recording, conditions=type(recording.conditions)(), **changes)


def halved(recording):
    microvolts = resample_poly(recording.microvolts - recording.microvolts[0], 1, 2)
    flashes = tuple(replace(flash, sample=flash.sample // 2) for flash in recording.flashes)
    return {"rate": recording.rate / 2, "microvolts": microvolts, "flashes": flashes}


CHANGES = {
    "renamed": lambda r: {},
    "scaled, inverted and rounded": lambda r: {"microvolts": np.round(-2 * r.microvolts)},
    "resampled": halved,
    "to the average": lambda r: {"microvolts": r.microvolts - r.microvolts.mean(1, keepdims=True)},
    "to one electrode": lambda r: {"microvolts": r.microvolts - r.microvolts[:, :1]},
    "two channels": lambda r: {
        "channels": r.channels[4:2:-1],
        "microvolts": r.microvolts[:, 4:2:-1],
    },
    "its second half": lambda r: {"flashes": r.flashes[len(r.flashes) // 2 :]},
}


@pytest.mark.parametrize("change", CHANGES)
def test_training_eeg_is_known_again(model_file, calibration, change):
    copy = as_real(calibration, name="copy.edf", **CHANGES[change](calibration))
    assert was_trained_on(load_model(model_file), copy) is True


def test_the_same_name_on_other_eeg_is_a_new_recording(model, calibration, later):
    assert was_trained_on(model, as_real(later, name=calibration.name)) is False


def test_another_part_of_the_same_file_is_a_new_recording(model, calibration):
    third = len(calibration.flashes) // 3
    first = as_real(calibration, flashes=calibration.flashes[:third])
    last = as_real(calibration, flashes=calibration.flashes[-third:])
    model = replace(model, fingerprints=(fingerprint_of(first, model.channels),))
    assert [was_trained_on(model, each) for each in (first, last)] == [True, False]


@pytest.mark.parametrize("size", [0, 500])
def test_flat_channels_and_steady_rhythms_are_not_taken_for_the_same_eeg(model, later, size):
    wave = size * np.sin(2 * np.pi * 3 * np.arange(len(later.microvolts)) / later.rate)
    steady = as_real(later, microvolts=np.tile(wave[:, None], len(later.channels)))
    model = replace(model, fingerprints=(fingerprint_of(steady, model.channels),))
    assert was_trained_on(model, steady) is False


@pytest.mark.parametrize("fingerprints", [(), ("0:damaged",)])
def test_a_model_with_only_names_does_not_claim_to_know(model, calibration, later, fingerprints):
    old = replace(model, fingerprints=fingerprints)
    assert [was_trained_on(old, each) for each in (calibration, later)] == [None, False]


def test_the_file_gains_no_field_that_earlier_releases_would_refuse(model_file):
    saved = json.loads(model_file.read_bytes().partition(b"\n")[2])
    assert set(saved) == {field.name for field in fields(Model)} - {"fingerprints"}
    assert saved["trained_on"][0] == "simulated.csv"
    assert load_model(model_file).trained_on == ("simulated.csv",)


def test_a_released_fingerprint_still_matches():
    released = Path(__file__).parents[2] / "released"
    recording = as_real(read_plain(released / "1-cyton" / "cyton.csv"), name="renamed.csv")
    assert was_trained_on(load_model(released / "3-fingerprints" / "cyton.speller"), recording)


def test_the_same_name_and_labels_prove_nothing_but_may_leave_a_doubt(model, calibration):
    other_eeg = as_real(calibration, microvolts=calibration.microvolts[::-1])
    assert has_namesake(model, other_eeg) and was_trained_on(model, other_eeg) is False
    renamed = as_real(calibration, channels=tuple(f"{name}-Cz" for name in calibration.channels))
    answers = [was_trained_on(model, replace(renamed, name=n)) for n in ("simulated.edf", "x.csv")]
    assert answers == [None, False]
