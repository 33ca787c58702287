"""Formats of which there is no public sample, written here from their specifications."""

import subprocess
import sys
from dataclasses import replace

import mne
import numpy as np
import pytest
from brainflow import data_filter

from speller_bridge.drivers.brainflow_board import files
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from speller_tools.conversion import write_edf, write_plain
from tests.tools import lab_files

EEG = np.random.default_rng(0).normal(0, 20, (2500, 8)).round(2)


@pytest.mark.parametrize(
    ("name", "step"), [("x.csv", 0.01), ("sub-1_eeg.bdf", 0.01), ("x.edf", 0.02)]
)
def test_a_conversion_keeps_samples_gaps_and_events(later, tmp_path, name, step):
    microvolts = later.microvolts.copy()
    microvolts[1000:1010] = np.nan
    write = write_plain if name.endswith("csv") else write_edf
    write(replace(later, microvolts=microvolts), tmp_path / name)
    back = read_recording(tmp_path / name)
    assert (back.rate, back.channels, back.flashes) == (later.rate, later.channels, later.flashes)
    assert np.allclose(back.microvolts, microvolts, atol=step, equal_nan=True)


def test_mne_opens_it_and_its_annotations_explain_themselves(speller, later_file, later, tmp_path):
    speller.text("convert", later_file, tmp_path / "x.bdf")
    events, names = mne.events_from_annotations(mne.io.read_raw(tmp_path / "x.bdf"))
    assert events[:, 0].tolist() == [flash.sample for flash in later.flashes]
    assert (events[:, 2] == names["target"]).sum() == 100
    assert "exists already" in speller.refusal("convert", later_file, tmp_path / "x.bdf")
    assert "being read" in speller.refusal(
        "convert", later_file, later_file.with_suffix(".edf"), "--force"
    )
    (tmp_path / "x_events.tsv").unlink()
    assert speller.json("inspect", tmp_path / "x.bdf")["target_flashes"] == 100


def test_a_resampled_recording_spells_the_same(speller, later_file, model_file, tmp_path):
    speller.text("convert", later_file, tmp_path / "fast.csv", "--resample", 512)
    assert speller.json("inspect", tmp_path / "fast.csv")["rate"] == 512
    assert "WATER" in speller.text("replay", model_file, tmp_path / "fast.csv", "--sequences", 10)


def test_a_formula_stays_text(later, tmp_path):
    names = ("=SUM(A1)x", "@b", *later.channels[2:])
    write_plain(replace(later, channels=names, microvolts=EEG, flashes=()), tmp_path / "x.csv")
    assert (tmp_path / "x.csv").read_text().startswith("time,'=SUM(A1)x,'@b,")
    assert read_recording(tmp_path / "x.csv").channels == names


def bci2000(path):
    header = (
        "[ State Vector Definition ]\r\nStimulusCode 8 0 0 3\r\nStimulusType 1 0 1 3\r\n"
        "[ Parameter Definition ]\r\nSource float SamplingRate= 0.25kHz // rate\r\n"
        "Source floatlist SourceChGain= { a b } 0.1muV 1e-3mV // gain\r\n"
        "Source floatlist SourceChOffset= 2 0 10\r\nSource list ChannelNames= 2 Cz EEG%20Pz\r\n"
        "App matrix TargetDefinitions= 4 { Display Enter } A A B B Sp %20 BS <BS> // keys\r\n"
        "App intlist NumMatrixColumns= 1 2\r\n\r\n"
    )
    first = f"BCI2000V= 1.1 HeaderLen= {len(header) + 99} SourceCh= 2 StatevectorLen= 2"
    first += " DataFormat= float32"
    records = np.zeros(2500, [("signal", "<f4", 2), ("states", "<u2")])
    records["signal"] = EEG[:, :2] * [10, 1] + [0, 10]
    for code in (1, 2, 3, 4):
        records["states"][100 * code :][:20] = code << 3 | (code in (2, 3)) << 11
    path.write_bytes(f"{first:97}\r\n{header}".encode() + records.tobytes())
    return path


def test_bci2000_with_units_labelled_lists_and_floats(tmp_path):
    recording = read_recording(bci2000(tmp_path / "x"))
    assert (recording.rate, recording.channels) == (250, ("Cz", "Pz"))
    assert recording.microvolts == pytest.approx(EEG[:, :2], abs=1e-4)
    assert [flash.symbols for flash in recording.flashes[:2]] == [("A", "B"), ("_", "BS")]
    assert recording.trials()[0].target == "_"


@pytest.mark.parametrize("labelled", [True, False])
def test_gdf_with_openvibe_s_codes(tmp_path, labelled):
    events = [(10, 0x8009), (20, 0x8102), (20, 0x8109), (90, 0x800A)]  # the cue: row 2, column 3
    for line in range(12):
        events += [(200 + 50 * line, code) for code in (0x8101 + line, 0x800B)]
        events += [(200 + 50 * line, 0x8205 if line in (1, 8) else 0x8206)] * labelled
    recording = read_recording(lab_files.gdf(tmp_path / "x.gdf", events))
    assert np.allclose(recording.microvolts, lab_files.EEG)
    assert [flash.sample for flash in recording.flashes] == list(range(200, 800, 50))
    assert recording.trials()[0].target == "I"


def cyton_rows():
    """As BrainFlow has them: upside down, with bunched times, three lost samples, and markers."""
    rows = np.zeros((2500, 24))
    rows[:, 0], rows[:, 1:9] = np.arange(2500) % 256, -EEG
    rows[:, 22] = 1.7e9 + np.arange(2500) // 12 * 12 / 250
    rows[[600, 700, 1500], 23] = 1, 2, 1
    return np.delete(rows, [1000, 1001, 1002], axis=0)


def check_cyton(path, **hints):
    recording = read_recording(path, **hints)
    assert (recording.rate, recording.n_lost, len(recording.channels)) == (250, 3, 8)
    assert recording.microvolts[1003:] == pytest.approx(EEG[1003:])
    assert recording.turned_upright
    flashes = [(flash.sample, flash.is_target) for flash in recording.flashes]
    assert flashes == [(600, False), (700, True), (1500, False)]


def test_a_file_that_brainflow_wrote(speller, tmp_path, monkeypatch):
    monkeypatch.setattr(data_filter, "files", lambda _: files("brainflow"), raising=False)
    data_filter.DataFilter.write_file(
        np.ascontiguousarray(cyton_rows().T), str(tmp_path / "x.csv"), "w"
    )
    check_cyton(tmp_path / "x.csv", targets=("2",))
    message = speller.refusal("train", tmp_path / "x.csv", "-o", tmp_path / "m.speller")
    assert "It has: 1 (2×), 2 (1×). Name them with --targets" in message


def test_openbci_s_gui(tmp_path):
    head = "%OpenBCI Raw EXG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\n"
    head += "%Board = OpenBCI_GUI$BoardCytonSerial\n"
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(8)), *["Other"] * 13, "Timestamp"]
    lines = [", ".join([*names, "Marker Channel", "Timestamp (Formatted)"])]
    lines += [
        ", ".join(map(str, [*row, "2023-11-14 22:13:20.000"])) for row in cyton_rows().tolist()
    ]
    (tmp_path / "x.txt").write_text(head + "\n".join(lines) + "\n")
    check_cyton(tmp_path / "x.txt", targets=("2",), nontargets=("1",))
    with pytest.raises(InputError, match="no marker '7'"):
        read_recording(tmp_path / "x.txt", targets=("7",))


def test_bids_events_on_another_clock_are_refused(later, tmp_path):
    write_edf(replace(later, microvolts=EEG, flashes=()), tmp_path / "x_eeg.edf")
    table = tmp_path / "x_events.tsv"
    table.write_text("onset\tduration\ttrial_type\n1.0\t0\tTarget\n2.0\t0\tNonTarget\n")
    assert [f.is_target for f in read_recording(tmp_path / "x_eeg.edf").flashes] == [True, False]
    table.write_text("onset\tduration\ttrial_type\n1000\t0\tTarget\n2000\t0\tNonTarget\n")
    with pytest.raises(InputError, match="another clock"):
        read_recording(tmp_path / "x_eeg.edf")


def test_a_header_that_promises_gigabytes_is_refused_at_once(speller, tmp_path):
    with (tmp_path / "x.dat").open("wb") as file:
        file.write(b"HeaderLen= 60 SourceCh= 64 StatevectorLen= 1\r\n")
        file.truncate(5 << 30)
    assert "more than the limit" in speller.refusal("inspect", tmp_path / "x.dat")


@pytest.mark.long
def test_spoilt_files_are_read_or_refused_within_the_caps():
    """`make test-fuzz` tries many more."""
    done = subprocess.run([sys.executable, "-m", "tests.tools.fuzzing", "6"], capture_output=True)
    assert (done.returncode, done.stdout) == (0, b""), done.stderr
