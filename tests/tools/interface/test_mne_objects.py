from dataclasses import replace

import mne
import numpy as np
import pytest

from speller_runtime.training.dataset import collect
from speller_tools import (
    InputError,
    from_raw,
    load_model,
    read_recording,
    replay,
    report,
    to_epochs,
    to_raw,
    train_model,
)
from tests.test_released import FIRST


def with_gap(recording):
    microvolts = recording.microvolts.copy()
    microvolts[recording.flashes[30].sample + 10 :][:100] = np.nan
    return replace(recording, microvolts=microvolts)


def test_mne_finds_the_events_and_volts(later):
    raw = to_raw(with_gap(later))
    events, names = mne.events_from_annotations(raw)
    assert events[:, 0].tolist() == [flash.sample for flash in later.flashes]
    assert (events[:, 2] == names["target"]).tolist() == [f.is_target for f in later.flashes]
    assert raw.get_data("Pz")[0, 5] == pytest.approx(later.microvolts[5, 3] * 1e-6)
    assert np.isfinite(raw.get_data()).all()


def test_the_way_there_and_back_loses_nothing(later):
    recording = with_gap(later)
    raw = to_raw(recording)
    volts, back = raw.get_data().copy(), from_raw(raw)
    assert (back.rate, back.channels, back.flashes) == (250, later.channels, later.flashes)
    assert np.allclose(back.microvolts, recording.microvolts, atol=1e-9, equal_nan=True)
    assert np.array_equal(raw.get_data(), volts)


def test_a_live_run_replays_alike_from_a_raw_and_from_its_fif_file(tmp_path):
    recording, model = read_recording(FIRST / "spelling.csv"), load_model(FIRST / "linear.speller")
    assert recording.priors
    to_raw(recording).save(tmp_path / "a_raw.fif", fmt="double")
    for back in (from_raw(to_raw(recording)), read_recording(tmp_path / "a_raw.fif")):
        assert (back.priors, back.conditions) == (recording.priors, recording.conditions)
        assert replay(model, back) == replay(model, recording)


def test_flashes_follow_cropping_and_resampling(later):
    first = later.flashes[120].sample
    back = from_raw(to_raw(later).crop(first / 250 - 1).resample(500))
    moved = [replace(f, sample=2 * (f.sample - first + 250)) for f in later.flashes[120:]]
    assert list(back.flashes) == moved


def test_joined_recordings_keep_their_trials_apart(calibration, later):
    joined = from_raw(mne.concatenate_raws([to_raw(later), to_raw(calibration)]))
    assert "".join(trial.target for trial in joined.trials()) == "WATERQUICK_BROWN_FOX"


def test_an_empty_channel_is_bad_and_left_out(later):
    microvolts = later.microvolts.copy()
    microvolts[:, 1] = np.nan
    recording = replace(later, microvolts=microvolts)
    assert to_raw(recording).info["bads"] == ["Cz"]
    assert from_raw(to_raw(recording)).channels == tuple(to_epochs(recording).ch_names)
    assert "Cz" not in to_epochs(recording).ch_names


@pytest.mark.parametrize("way", ["stimulus channel", "events", "annotations"])
def test_a_raw_from_elsewhere(later, way):
    onsets = [flash.sample for flash in later.flashes]
    codes = [7 if flash.is_target else 4 for flash in later.flashes]
    trigger = np.zeros(len(later.microvolts))
    trigger[onsets] = codes
    info = mne.create_info([*later.channels, "STI"], 250, ["eeg"] * 8 + ["stim"])
    raw = mne.io.RawArray([*later.microvolts.T * 1e-6, trigger], info, first_samp=1000)
    events, hints = mne.find_events(raw), {"targets": 7}
    if way != "stimulus channel":
        raw.pick("eeg")
        hints["events"] = events
    if way == "annotations":
        names, hints = {7: "Target", 4: "NonTarget"}, {}
        raw.set_annotations(mne.annotations_from_events(events, 250, names, first_samp=1000))
    recording = from_raw(raw, **hints)
    assert recording.channels == later.channels
    expected = [(flash.sample, flash.trial, flash.is_target) for flash in later.flashes]
    assert [(flash.sample, flash.trial, flash.is_target) for flash in recording.flashes] == expected


def test_epochs_are_those_that_training_sees(later):
    recording = with_gap(later)
    epochs, data = to_epochs(recording), collect([recording])
    assert epochs.selection.tolist() == data.origins[:, 1].tolist() != list(range(len(epochs)))
    assert np.allclose(epochs.get_data(units="uV").transpose(0, 2, 1) * 128, data.counts)
    assert (epochs.events[:, 2] == 2).tolist() == data.is_target.tolist()
    assert (epochs.times[0], epochs.times[-1]) == (0, 0.8)
    assert epochs["target"].average().nave == data.is_target.sum()


def test_what_is_not_a_raw_or_has_no_flashes_is_refused(later):
    with pytest.raises(InputError, match="not EpochsArray"):
        from_raw(to_epochs(later))
    with pytest.raises(InputError, match="rows of three"):
        from_raw(to_raw(later), events=[1, 2, 3])
    with pytest.raises(InputError, match="has no flashes"):
        to_epochs(replace(later, flashes=()))


def test_edits_to_the_annotations_count(later):
    raw, flashes = to_raw(later), later.flashes
    raw.annotations.rename({"target": "nontarget", "nontarget": "target"})
    assert [not f.is_target for f in from_raw(raw).flashes] == [f.is_target for f in flashes]
    raw.annotations.rename({"nontarget": "BAD"})
    raw.annotations.append(flashes[-1].sample / 250 + 0.2, 0, "target")
    assert [flash.is_target for flash in from_raw(raw).flashes] == [True] * 501


def test_a_bad_span_and_a_bad_channel_are_left_out_even_through_a_file(later, tmp_path):
    raw = to_raw(later)
    raw.annotations.append(0, later.flashes[120].sample / 250 - 2, "BAD_movement")
    raw.info["bads"] = ["Fz"]
    raw.save(tmp_path / "a_raw.fif")
    for recording in (from_raw(raw), read_recording(tmp_path / "a_raw.fif")):
        assert to_epochs(recording).selection.tolist() == list(range(120, 600))
        assert recording.channels == later.channels[1:]


def test_naming_the_targets_keeps_the_keys(later):
    raw = to_raw(later)
    events, codes = mne.events_from_annotations(raw)
    assert from_raw(raw, targets="target").flashes == later.flashes
    assert from_raw(raw, events=events, targets=codes["target"]).flashes == later.flashes


def test_eeg_that_the_device_would_not_get_is_remarked_on(later):
    assert from_raw(to_raw(later).resample(125)).notices == ()
    for raw in (to_raw(later).set_eeg_reference(), to_raw(later).filter(1, None)):
        assert "filtered or re-referenced" in from_raw(raw).notices[0]


@pytest.mark.long
def test_a_recording_is_known_again_after_the_way_through_mne(later, capsys):
    back = from_raw(to_raw(later))
    model = train_model(back)
    assert report(later, model=model).auc == model.expected.auc
    assert "was trained on the EEG in later.csv" in capsys.readouterr().err
    with pytest.raises(InputError, match="holds the same EEG"):
        train_model([later, from_raw(to_raw(later), name="copy")])
