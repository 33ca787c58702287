import shutil
from contextlib import closing

import numpy as np
import pytest

from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools import read_recording, replay, train_model
from tests.rigs.lost_samples import outcomes, with_loss
from tests.rigs.real_ward import real_ward


@pytest.mark.parametrize(
    ("person", "words"), [("guger-8", ["WATER"]), ("competition2", ["HAM", "PIE"])]
)
def test_one_recording_spells_another(speller, real_recordings, tmp_path, person, words):
    folder, model = real_recordings / "plain" / person, tmp_path / "m.speller"
    speller.text("train", *sorted(folder.glob("train*.csv")), "-o", model, "--no-report")
    replayed = speller.json("replay", model, *sorted(folder.glob("test*.csv")), "--sequences", 15)
    trials = [recording["trials"] for recording in replayed["recordings"]]
    assert ["".join(trial["selected"] for trial in each) for each in trials] == words
    assert {trial["flashes_used"] for each in trials for trial in each} == {180}


def test_selections_outlast_the_loss_of_one_sample_in_a_hundred(real_recordings):
    folder, rng = real_recordings / "plain" / "guger-8", np.random.default_rng(0)
    model = fit_model(collect([read_recording(folder / "train01.csv")])).model
    recording = read_recording(folder / "test01.csv")
    for packet in (1, 4, 12, 20):
        counts = outcomes(model, [with_loss(recording, 0.01, packet, rng)])
        assert (counts["right"], counts["wrong"]) == (5, 0)


def test_flashes_without_keys_are_scored_but_select_nothing(speller, real_recordings, tmp_path):
    folder, model = real_recordings / "plain" / "gtec-1", tmp_path / "m.speller"
    speller.text("train", folder / "train01.csv", "-o", model, "--no-report")
    (replayed,) = speller.json("replay", model, folder / "test01.csv")["recordings"]
    assert sum(flash["score"] is not None for flash in replayed["flashes"]) == 480
    assert {trial["selected"] for trial in replayed["trials"]} == {None}


@pytest.mark.parametrize(
    ("name", "flags", "truth", "targets"),
    [
        ("eeg3_1.dat", "", (256, 8, 720, 120), "T3OF"),
        ("AAS010R01.mat", "", (240, 64, 540, 90), "CAT"),
        ("AAS012R03.mat", "", (240, 64, 540, 0), ""),
        ("B2112.mat", "", (256, 8, 980, 70), None),
        ("J_01_SE001_RC_Train01.edf", "", (256, 16, 432, 72), "CAUSES"),
        ("DoD_2015_02.vhdr", "--targets 6", (1000, 3, 114, 16), "s6"),
        ("emotiv_raw.fif", "--targets 1", (256, 14, 200, 32), ""),
        ("muse.csv", "--targets 2", (256, 4, 197, 32), ""),
        ("checkerboard.xdf", "", (256, 16, 39, 6), "1"),
    ],
)
def test_other_software_s_files_under_any_name(
    speller, real_recordings, tmp_path, name, flags, truth, targets
):
    for path in real_recordings.glob(f"native/{name.split('.')[0]}.*"):
        shutil.copy(path, tmp_path / ("renamed.txt" if path.name == name else path.name))
    facts = speller.json("inspect", tmp_path / "renamed.txt", *flags.split())
    assert (
        facts["rate"],
        len(facts["channels"]),
        facts["flashes"],
        facts["target_flashes"],
    ) == truth
    assert targets in (None, "".join(filter(None, facts["targets"])))


@pytest.mark.parametrize(
    ("native", "plain"),
    [("AAS010R01.mat", "competition2"), ("J_01_SE001_RC_Train01.edf", "bigp3-j1")],
)
def test_a_native_file_equals_its_plain_copy(real_recordings, native, plain):
    copy = read_recording(real_recordings / "plain" / plain / "train01.csv")
    original = read_recording(real_recordings / "native" / native, channels=copy.channels)
    assert [(f.sample, set(f.symbols), f.is_target) for f in original.flashes] == [
        (f.sample, set(f.symbols), f.is_target) for f in copy.flashes
    ]
    assert np.abs(original.microvolts[: len(copy.microvolts)] - copy.microvolts).max() < 0.011


@pytest.mark.parametrize(
    ("training", "testing", "text"),
    [
        ("eeg3_1.dat", "eeg3_2.dat", "6MK?"),
        ("J_01_SE001_RC_Train01.edf", "J_01_SE001_RC_Test01.edf", "PULLED"),
    ],
)
def test_one_native_file_spells_another(
    speller, real_recordings, tmp_path, training, testing, text
):
    native, model = real_recordings / "native", tmp_path / "m.speller"
    speller.text("train", native / training, "-o", model, "--no-report")
    (replayed,) = speller.json("replay", model, native / testing, "--sequences", 15)["recordings"]
    wrong = sum(t["selected"] != key for t, key in zip(replayed["trials"], text, strict=True))
    assert wrong <= (text == "PULLED")


@pytest.mark.long
def test_the_report_notices_near_duplicate_channels(speller, real_recordings, tmp_path):
    recording = real_recordings / "plain" / "bigp3-j1" / "train01.csv"
    assert len(speller.json("report", recording, "-o", tmp_path / "r.html")["near_duplicates"]) == 8


@pytest.mark.parametrize("name", ["eeg3_1.dat", "B2112.mat", "emotiv_raw.fif", "checkerboard.xdf"])
def test_a_stump_of_a_file_gets_one_message(speller, real_recordings, tmp_path, name):
    (tmp_path / name).write_bytes((real_recordings / "native" / name).read_bytes()[:900])
    assert name in speller.refusal("inspect", tmp_path / name)


def test_the_python_interface_spells_from_bci2000s_files(real_recordings):
    model = train_model([read_recording(real_recordings / "native/eeg3_1.dat")])
    recording = read_recording(real_recordings / "native/eeg3_2.dat")
    for follow in (False, True):
        result = replay(model, recording, follow=follow)
        assert "".join(trial.selected or "-" for trial in result.trials) == "6MK?"


def test_the_whole_device_spells_calls_and_keeps_still_on_real_background_eeg(
    real_recordings, tmp_path
):
    folder = real_recordings / "plain" / "guger-10"
    model = train_model([read_recording(folder / "train01.csv")])
    background = read_recording(folder / "test01.csv")
    with closing(real_ward(tmp_path / "data", model, background)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 30
        ward.types("JO")
        ward.person.attending = False
        ward.wait(60)
        assert (ward.message.draft.text, ward.calling) == ("JO", False)
        ward.person.attending = True
        ward.selects("help")
        assert ward.calling


@pytest.mark.parametrize(
    ("name", "rate", "n_channels", "n_flashes", "letters"),
    [
        ("openvibe-p300.ov", 250, 11, 288, "2W"),
        ("openvibe.gdf", 512, 1, 100, ""),
        ("openvibe-v1.csv", 512, 4, 0, ""),
        ("openvibe-v2.csv", 512, 4, 0, ""),
        ("openbci-2016.txt", 250, 8, 0, ""),
        ("openbci-v5.txt", 250, 8, 0, ""),
        ("openbci-v6.txt", 250, 8, 0, ""),
        ("unicorn.csv", 250, 8, 0, ""),
        ("bcipy-rawdata.csv", 300, 21, 0, ""),
        ("eeglab_data.set", 128, 30, 154, ""),  # and two of EOG
        ("eeglab-v73.set", 128, 32, 154, ""),
        ("guger-s8.mat", 256, 8, 1800, "LUKASWATER"),
        ("gtec-S1.mat", 250, 8, 1200, ""),
    ],
)
def test_other_softwares_files(
    speller, real_recordings, name, rate, n_channels, n_flashes, letters
):
    facts = speller.json("inspect", real_recordings / "other-software" / name)
    assert (facts["rate"], len(facts["channels"]), facts["flashes"]) == (
        rate,
        n_channels,
        n_flashes,
    )
    assert "".join(filter(None, facts["targets"])) == letters
    assert "cut short" not in speller.notices and "read as" not in speller.notices


def test_a_patient_in_whom_no_response_was_found_gets_no_model(speller, real_recordings, tmp_path):
    path = real_recordings / "other-software/gtec-touch.mat"
    assert not speller.json("train", path, "-o", tmp_path / "m.speller", "--no-report")["usable"]


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_muses_jittery_timestamps_lose_no_sample(real_recordings, number):
    path = real_recordings / f"listening/muse-{number}.csv"
    recording = read_recording(path, targets="2")
    assert (recording.rate, len(recording.microvolts), recording.n_lost) == (256, 30_732, 0)
    codes = np.loadtxt(path, delimiter=",", skiprows=1, usecols=-1)
    marked = [(row, codes[row] == 2) for row in np.flatnonzero(codes)]
    assert [(flash.sample, flash.is_target) for flash in recording.flashes] == marked


@pytest.mark.parametrize("eyes", ["closed", "open"])
def test_a_unicorns_table_with_no_header_row(speller, real_recordings, eyes):
    path = real_recordings / f"listening/unicorn-eyes-{eyes}.csv"
    assert "with --names" in speller.refusal("inspect", path)
    names = ["--names", "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8,trigger"]
    assert "with --rate" in speller.refusal("inspect", path, *names)
    facts = speller.json("inspect", path, *names, "--rate", 250, "--targets", 1)
    assert (len(facts["channels"]), facts["flashes"], facts["target_flashes"]) == (8, 90, 10)


@pytest.mark.parametrize("patient", [1, pytest.param(2, marks=pytest.mark.long)])
def test_locked_in_patients_with_no_response_to_touch(real_recordings, patient):
    paths = sorted(real_recordings.glob(f"listening/touch-patient{patient}-*.mat"))
    recordings = list(map(read_recording, paths))
    labels = [flash.is_target for each in recordings for flash in each.flashes]
    assert (labels.count(True), labels.count(False), len(labels)) == (120, 120, 240)
    assert not fit_model(collect(recordings)).model.expected.usable


def test_a_public_file_is_known_for_its_plain_copy(speller, real_recordings, tmp_path):
    both = (
        real_recordings / each
        for each in ("other-software/guger-s8.mat", "plain/guger-8/train01.csv")
    )
    assert "holds the same EEG" in speller.refusal("train", *both, "-o", tmp_path / "m.speller")


@pytest.mark.long
@pytest.mark.parametrize("person", ["bigp3-j1", "competition2"])
def test_made_up_sleep_and_a_cap_that_is_off_are_told_apart(real_recordings, tmp_path, person):
    folder = real_recordings / "plain" / person
    background, *training = map(read_recording, sorted(folder.glob("train*.csv")))
    with closing(real_ward(tmp_path / "data", train_model(training), background)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 30
        ward.passes_the_check()
        ward.menu("Night screen")
        ward.headset.fall_asleep(45)
        ward.wait(200)
        assert ward.ears.chimes == []
        ward.headset.come_off(10, shared=0.7)
        ward.until(lambda: ward.ears.chimes, 60)
