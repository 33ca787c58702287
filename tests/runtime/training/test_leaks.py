"""Noise must not pass for a response, whatever lies beside it or however often it is given."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from speller_runtime.training.dataset import collect
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, NAMES, NOISE, TIMES, line, named

HISS = np.random.default_rng(9).normal(0, 3, len(TIMES))


def plain(tmp_path, eeg=NOISE, *more):
    return lab.events_beside(
        lab.table(tmp_path / "x.csv", [("time", TIMES), *named(eeg=eeg), *more])
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Trigger", line(width=25)),
        ("Counter", TIMES * 250),
        ("P4", 100 * line(width=25)),
        ("P4", TIMES * 250 % 256),
    ],
)
def test_a_column_of_the_machines_is_left_out_whatever_it_is_called(tmp_path, name, values):
    data = collect([recording := read_recording(plain(tmp_path, NOISE, (name, values)))])
    assert data.channels == tuple(NAMES)
    assert any("not EEG" in each and name in each for each in (*recording.notices, *data.notices))


@pytest.mark.parametrize(
    ("leak", "how"),
    [
        (20 * line(width=1), "at the very instant"),
        (30 * line(1, 0, 50, -25), "at the very instant"),
        (50 * line(1, 0, 25, 75), "too perfectly"),
    ],
)
def test_a_response_that_no_brain_could_give_is_refused_and_the_remedy_works(
    speller, tmp_path, leak, how
):
    words = "train", plain(tmp_path, NOISE, ("P4", HISS + leak)), "-o", tmp_path / "m.speller"
    message = speller.refusal(*words)
    assert f"P4 tells the targets {how}" in message
    assert not speller.json(*words, *message.split()[-2:], "--no-report")["usable"]


def test_a_faint_leak_into_every_channel_is_refused_but_a_strong_response_is_not(tmp_path):
    with pytest.raises(InputError, match="Record again"):
        collect([read_recording(plain(tmp_path, NOISE + 9 * line(1, 0, 3)[:, None]))])
    assert collect([read_recording(plain(tmp_path, 2 * EEG - NOISE))]).channels == tuple(NAMES)


def test_the_same_eeg_is_known_in_another_format_scale_or_cut_and_with_its_markers_moved(tmp_path):
    first = read_recording(plain(tmp_path))
    later = tuple(replace(flash, sample=flash.sample - 5000) for flash in first.flashes[80:])
    resampled = resample_poly(resample_poly(NOISE, 128, 250), 250, 128)
    for copy in (
        read_recording(lab.edf(tmp_path / "y.edf", named(eeg=-3 * NOISE + 500)[::-1])),
        replace(first, name="cut", microvolts=NOISE[5000:], flashes=later),
        replace(first, name="referenced", microvolts=NOISE - NOISE[:, :2].mean(axis=1)[:, None]),
        replace(first, name="resampled", microvolts=resampled),
        replace(first, name="repaired", microvolts=np.c_[99 * HISS, NOISE[:, 1:]]),
        replace(first, name="reordered", microvolts=np.roll(NOISE, 1, axis=1)),
        replace(first, name="levelled", microvolts=NOISE * [1, 9, 0.2, -4]),
        *(replace(first, name="moved", microvolts=NOISE[shift:]) for shift in (6, 33, 250)),
    ):
        with pytest.raises(InputError, match="holds the same EEG as"):
            collect([first, copy])
    with pytest.raises(InputError, match="holds the same EEG as"):
        collect([first] * 12)
    again = (replace(f, sample=f.sample + len(NOISE), trial=f.trial + 50) for f in first.flashes)
    with pytest.raises(InputError, match="the same EEG twice over"):
        collect([replace(first, microvolts=np.r_[NOISE, NOISE], flashes=(*first.flashes, *again))])
    other = replace(first, microvolts=NOISE[::-1])
    assert len(collect([first, other]).counts) == 2 * len(first.flashes)


@pytest.mark.parametrize(
    "rhythm",
    [
        5000 * np.sin(2 * np.pi * 50.4 * TIMES),
        300.0 * (TIMES % 0.92 < 0.04),
        np.resize(50 * HISS[:997], len(TIMES)),
    ],
    ids=["hum", "heartbeat", "ventilator"],
)
def test_a_steady_rhythm_is_no_copy(tmp_path, rhythm):
    recording = read_recording(plain(tmp_path, NOISE + rhythm[:, None] * [1, 0, 0, 0]))
    assert len(collect([recording]).counts) == len(recording.flashes)


def test_a_practice_recording_is_no_copy_of_the_next_but_is_of_itself(later):
    turned = tuple(replace(flash, symbols=flash.symbols[::-1]) for flash in later.flashes)
    assert len(collect([later, replace(later, flashes=turned)]).counts) == 2 * len(turned)
    with pytest.raises(InputError, match="holds the same EEG as"):
        collect([later, replace(later, name="copy")])
