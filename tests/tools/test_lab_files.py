"""Each kind of file gives the calibration that was put into it."""

import gzip

import edfio
import h5py
import numpy as np
import pytest

from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.opening import read_recording
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, N_SAMPLES, ONSETS, RATE, TIMES, is_right, line, named, table

COUNT = np.arange(N_SAMPLES)
ZEROS = np.zeros(N_SAMPLES)
UNIX = 1.7e9 + COUNT // 10 * 10 / RATE  # they arrive in bunches
CLOCK = [f"2026-01-02 10:{time // 60:02.0f}:{time % 60:06.3f}" for time in TIMES]
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 250.0 Hz\n"
UNNAMED = named("")
MUSE = ["TP9", "AF7", "AF8", "TP10"]
# Above the table, and its columns. The targets' marker is 2.
TABLES = {
    "OpenBCI, with no headings": (
        OPENBCI,
        [("", COUNT % 256), *UNNAMED, ("", line(0, 1)), ("", line(1, 0)), ("", UNIX * 1000)],
    ),
    "OpenBCI's pins": (
        OPENBCI,
        [
            *named("EXG Channel {}", names=range(4)),
            ("Digital Channel 0 (D11)", line(0, 1)),
            ("Digital Channel 1 (D12)", line(1, 0)),
            ("Timestamp", UNIX),
            ("Marker Channel", ZEROS),
        ],
    ),
    "Unicorn": (
        "",
        [
            *named("EEG {}", names=range(1, 5)),
            ("Gyroscope X", EEG[:, 0]),
            ("Battery Level", ZEROS + 93),
            ("Counter", COUNT + 1),
            ("Validation Indicator", ZEROS + 1),
            ("Trigger", line()),
        ],
    ),
    "EmotivPRO": (
        "title:a, sampling rate:eeg_250;mot_32\n",
        [
            ("Timestamp", UNIX),
            ("EEG.Counter", COUNT % 128),
            *named("EEG.{}"),
            ("EEG.RawCq", ZEROS),
            ("MarkerIndex", line(7, 7)),
            ("MarkerValueInt", [f"{code:g}" if code else "" for code in line(width=1)]),
            *named("CQ.{}"),
            *named("POW.{}.Theta"),
        ],
    ),
    "Emotiv's TestBench": (
        "title:a, sampling:250, labels:COUNTER Fz Cz Pz Oz CQ_Fz MARKER, chan:7\n",
        [("", COUNT % 129), *UNNAMED, ("", ZEROS), ("", line())],
    ),
    "Mind Monitor": (
        "",
        [
            ("TimeStamp", CLOCK),
            *named("Alpha_{}", names=MUSE),
            *named("RAW_{}", names=MUSE),
            ("HSI_TP9", ZEROS),
            ("Elements", [f"/Marker/{code:g}" if code else "" for code in line(width=1)]),
        ],
    ),
    "a count of samples above it": (
        "Samples: 16000\nStart time:10:15:00\n",
        [("timestamp", TIMES), *named(), ("Marker", line())],
    ),
    "zeros among blanks": (
        "",
        [("time", TIMES), *named(), ("Marker", [("", "0", "2")[int(c)] for c in line(width=1)])],
    ),
    "milliseconds and a trigger": ("", [("time", COUNT * 4), *named(), ("STI 014", line())]),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_gives_its_eeg_alone_and_its_markers(tmp_path, kind):
    above, columns = TABLES[kind]
    assert is_right(read_recording(table(tmp_path / "x.csv", columns, above), targets="2"))


@pytest.mark.parametrize(
    ("flash", "hit"), [("Trigger", "Target"), ("Marker", "Label"), ("StimulusCode", "StimulusType")]
)
def test_a_column_of_flashes_with_one_of_targets(tmp_path, flash, hit):
    motion = [(axis, EEG[:, 0] / 100) for axis in "XYZ"]
    columns = [("time", TIMES), *named(), *motion, (hit, line(1, 0)), (flash, line(1, 1))]
    assert is_right(read_recording(table(tmp_path / "x.csv", columns)))


def test_names_for_a_table_with_no_header_row_tell_what_is_not_eeg(tmp_path):
    path = table(tmp_path / "x.csv", [("", COUNT), *UNNAMED, ("", line())], between=";")
    path.write_text("Ward 3\n" + path.read_text().replace(".", ","))
    recording = read_recording(path, names=["counter", *lab.NAMES], rate=RATE, targets="2")
    assert is_right(recording) and recording.channels == tuple(lab.NAMES)
    assert "last column has no name, and is read as markers" in recording.notices[0]


def test_a_trigger_beside_a_faster_signal_and_many_remarks(tmp_path):
    signals = [(name, values, RATE) for name, values in (*named(), ("Trigger", line()))]
    signals.append(("ECG", EEG[:, 0].repeat(2), 2 * RATE))
    edfio.Edf(
        [edfio.EdfSignal(x, rate, label=n, physical_dimension="uV") for n, x, rate in signals],
        annotations=[edfio.EdfAnnotation(n, None, "blink") for n in range(30)],
    ).write(path := tmp_path / "x.edf")
    flashes = read_recording(path, targets="2").flashes
    assert [(flash.sample // 2, flash.is_target) for flash in flashes] == lab.FLASHES


def test_numbered_annotations_count_before_a_clock_on_the_trigger_line(tmp_path):
    signals = [*named(), ("Trigger", 1.0 * (TIMES % 0.1 < 0.05))]
    path = lab.edf(tmp_path / "x.edf", signals, words=[str(1 + hit) for hit in lab.IS_TARGET])
    assert is_right(read_recording(path, targets="2"))


@pytest.mark.parametrize(("odd", "n_odd"), [("deviant", 1), ("target_hit", 20)])
def test_a_second_kind_of_target_is_asked_about(tmp_path, odd, n_odd):
    path = lab.edf(tmp_path / "x.edf", words=[odd] * n_odd + lab.WORDS[n_odd:])
    assert read_recording(path).markers.keys() == {odd, "target", "nontarget"}


def test_a_code_that_ends_each_flash_is_none_and_other_guesses_are_told(tmp_path):
    def read(codes):
        return read_recording(lab.matlab(tmp_path / "x", y=EEG, trig=codes, fs=RATE), targets="2")

    assert is_right(recording := read(line() + line(9, 9, delay=25)))
    assert [each.partition(": ")[2] for each in recording.notices] == [
        "markers that are not used as flashes: 9 (192×)."
    ]
    assert "1, 7 are taken as non-targets" in read(line() + 7 * (COUNT // 5 == 9)).notices[0]


def test_annotations_that_give_way_to_a_trigger_line_are_told(tmp_path):
    path = lab.edf(tmp_path / "x", [*named(), ("Trigger", line())], words=["eyes shut"] * 3)
    assert is_right(recording := read_recording(path, targets="2"))
    assert recording.notices[-1].endswith("not used as flashes: eyes shut (3×).")


def test_markers_that_were_exported_as_comments(tmp_path):
    marks = lab.brainvision(tmp_path / "x.vhdr", "x").with_suffix(".vmrk")
    text = marks.read_text().replace("Stimulus", "Comment") + "\nMk999=Comment,cap moved,9,1,0"
    marks.write_text(text)
    assert is_right(read_recording(tmp_path / "x.vhdr", targets="target"))


def test_other_sensors_are_known_by_their_names(tmp_path):
    others = "x_dir Erg1 Plet HEO VEO SaO2 DC1 Diode DIN1 RSSI FwBufferSize SaturationFlag"
    signals = [*named(), *((name, EEG[::-1, 0]) for name in others.split())]
    assert is_right(read_recording(lab.edf(tmp_path / "x.edf", signals)))


def test_the_offset_of_bcipys_first_version(tmp_path):
    triggers = lab.bcipy(folder := tmp_path / "old") / "triggers.txt"
    lines = ["calibration_trigger calib 78.5", *triggers.read_text().splitlines()[1:]]
    triggers.write_text("\n".join([*lines, "offset offset_correction 1.5"]))
    assert is_right(read_recording(folder))


def test_a_restarted_stream_and_one_with_many_short_dropouts(tmp_path):
    halves = [lab.eeg_stream(kept=COUNT < 7000), lab.eeg_stream(kept=COUNT >= 7400)]
    mouse = "mouse", "Position", 0, ["x"], 90 + TIMES[::9], EEG[::9, :1]
    recording = read_recording(lab.xdf(tmp_path / "a", *halves, mouse, lab.marker_stream()))
    assert is_right(recording, COUNT >= 7400) and recording.n_lost == 400
    streams = lab.eeg_stream(kept=(kept := COUNT % 300 < 275)), lab.marker_stream()
    assert is_right(read_recording(lab.xdf(tmp_path / "b", *streams)), kept)


def test_a_unicorns_electrodes_go_by_their_numbers_in_any_order(tmp_path):
    columns = [(f"EEG {n}", EEG[:200, 0] + 100 * n) for n in range(8, 0, -1)]
    path = table(tmp_path / "x.csv", [*columns, ("Validation Indicator", ZEROS[:200] + 1)])
    recording = read_recording(path, channels="Fz,PO8")
    assert recording.microvolts.mean(axis=0) == pytest.approx([100, 800], abs=3)


def test_rows_for_other_sensors_are_no_lost_samples(tmp_path):
    rows = ["timestamps,eeg_1,eeg_2,eeg_3,eeg_4,eeg_5,acc_1"]
    messages = []
    for time, sample in zip(UNIX[:1000], EEG, strict=False):
        cells = ",".join(map(str, sample))
        rows += [f"{time},{cells},0,", f"{time},,,,,,0.9"]
        messages += [f"{time}, /muse/eeg, {cells}", f"{time}, /muse/acc, 0, 0, 1"]
    for lines in (rows, messages):
        (tmp_path / "x.csv").write_text("\n".join(lines) + "\n")
        recording = read_recording(tmp_path / "x.csv")
        assert (recording.rate, recording.channels) == (RATE, tuple(MUSE))
        assert np.array_equal(recording.microvolts, EEG[:1000])


@pytest.mark.parametrize(
    "write",
    [
        lab.ov,
        lab.openvibe_csv,
        lambda path: lab.gdf(path, lab.stimulations()),
        lambda path: lab.gdf(path, lab.stimulations(), count_bytes=8),
    ],
)
def test_openvibes_letters_stay_whole_with_their_keys(tmp_path, write):
    recording = read_recording(write(tmp_path / "x"))
    assert is_right(recording)
    assert "".join(trial.target for trial in recording.trials()) == lab.WORD
    assert not any("cut short" in notice for notice in recording.notices)


def test_a_gdf_with_no_event_table_and_openvibes_first_csv_take_a_table(tmp_path):
    columns = [("Time (s)", TIMES), *named(), ("Sampling Rate", [250] + [""] * (N_SAMPLES - 1))]
    for path in (lab.gdf(tmp_path / "a.gdf", []), table(tmp_path / "b.csv", columns, between=";")):
        assert read_recording(path).flashes == ()
        assert is_right(read_recording(lab.events_beside(path)))


def test_a_gdf_that_claims_a_million_signals_is_refused(tmp_path):
    content = lab.gdf(path := tmp_path / "x.gdf", []).read_bytes()
    path.write_bytes(content[:254] + b"\x10" + content[255:])
    with pytest.raises(InputError, match="header does not fit its signals"):
        read_recording(path)


@pytest.mark.parametrize(
    ("place", "odd"),
    [(0, b"20160817"), (0, b"0" + bytes(7)), (168, b" " * 16), (8, b"J\xf6rg\n"), (236, b"-1 \0")],
)
def test_an_odd_edf_header_does_not_matter(tmp_path, place, odd):
    content = lab.edf(path := tmp_path / "x.rec").read_bytes()
    path.write_bytes(content[:place] + odd + content[place + len(odd) :])
    assert is_right(read_recording(path))


def test_edf_annotations_in_latin_1_and_after_a_pause(tmp_path):
    content = lab.edf(
        path := tmp_path / "x.edf", words=["Zielxreiz"] * 3 + lab.WORDS[3:]
    ).read_bytes()
    content = content.replace(b"Zielxreiz", b"Ziel\xe4reiz").replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+63\x14\x14", b"+73\x14\x14"))
    recording = read_recording(path, targets="Zieläreiz", nontargets="nontarget")
    assert [flash.sample for flash in recording.flashes if flash.is_target] == ONSETS[:3].tolist()
    assert recording.n_lost == 10 * RATE
    assert np.allclose(recording.microvolts[-RATE:], EEG[-RATE:], atol=0.01)


@pytest.mark.parametrize(("name", "idle"), [("MARKER", 0), ("Status", -(1 << 23) + (1 << 20))])
def test_a_trigger_among_edf_signals(tmp_path, name, idle):
    signals = [("COUNTER", COUNT % 128.0), *named(), ("CQ_Fz", ZEROS + 4), (name, line() + idle)]
    path = lab.edf(tmp_path / "x", signals, words=["start"], kind=edfio.Bdf if idle else edfio.Edf)
    assert is_right(read_recording(path, targets="2"))


@pytest.mark.parametrize(("factor", "unit", "scale"), [(10, "uV", 0.1), (1, "mV", 0.001)])
def test_an_implausible_scale_is_named_with_its_remedy(tmp_path, factor, unit, scale):
    path = lab.edf(tmp_path / "x.edf", named(eeg=EEG * factor), unit=unit)
    assert read_recording(path).notices[0].endswith(f"--scale {scale}.")
    assert is_right(recording := read_recording(path, scale=scale))
    assert recording.notices == ()


JITTER = np.random.default_rng(0).exponential(0.002, N_SAMPLES)
DROPOUTS = (COUNT // 30 != 101) & (COUNT // 150 != 60)


@pytest.mark.parametrize(
    "streams",
    [
        (lab.eeg_stream(), lab.marker_stream(rate=10_000)),
        (lab.eeg_stream(), lab.marker_stream(), lab.marker_stream(ONSETS / RATE + 0.05)),
        (lab.eeg_stream(TIMES * 1.002), lab.marker_stream(ONSETS / RATE * 1.002)),
        (lab.eeg_stream(TIMES + 2e5 * (COUNT > 7777)), lab.marker_stream()),
        (lab.eeg_stream(TIMES - 500 * (COUNT > 7777)), lab.marker_stream()),
        (lab.eeg_stream(kept=DROPOUTS), lab.marker_stream()),
        (lab.eeg_stream(TIMES + JITTER, DROPOUTS), lab.marker_stream(ONSETS / RATE + 0.0014)),
    ],
    ids=["rate", "repeat", "drift", "jump", "reset", "dropouts", "dropouts in jitter"],
)
def test_xdf_markers_stay_on_their_samples(tmp_path, streams):
    recording = read_recording(lab.xdf(tmp_path / "x.xdf", *streams))
    assert recording.n_lost == N_SAMPLES - len(streams[0][-1])
    assert is_right(recording, DROPOUTS)


@pytest.mark.parametrize("packet", [2, 10, 60])
def test_frequent_dropouts_among_late_timestamps_move_no_marker(tmp_path, packet):
    rng = np.random.default_rng(packet)
    kept = (rng.random(N_SAMPLES) > 0.04)[COUNT // packet]
    times = TIMES + rng.exponential(0.006, N_SAMPLES)[COUNT // 10]
    streams = lab.eeg_stream(times, kept), lab.marker_stream(ONSETS / RATE + 0.004)
    recording = read_recording(lab.xdf(tmp_path / "x.xdf", *streams))
    if packet > 2:
        assert recording.n_lost == pytest.approx((~kept).sum(), rel=0.1)
    else:  # they are smaller than the jitter
        assert "declares 250 Hz, but 240" in recording.notices[0]
    true_row = {tuple(sample): row for row, sample in enumerate(EEG)}
    rows = [true_row.get(tuple(recording.microvolts[flash.sample])) for flash in recording.flashes]
    errors = [abs(row - onset) for row, onset in zip(rows, ONSETS, strict=True) if row]
    assert len(errors) > 170 and np.percentile(errors, 95) <= 0.02 * RATE


def test_a_dropout_of_over_a_minute_is_no_jump_of_the_clock(tmp_path):
    times = TIMES + 70 * (COUNT >= 7000)
    unseen = np.arange(28.1, 40, 0.2)  # flashes that went on during it
    markers = "markers", "Markers", 0, [], 90 + np.r_[times[ONSETS], unseen]
    quiet_end = np.r_[times, times[-1] + TIMES[1:], times[-1] + 64 + TIMES]
    eeg = "amplifier", "EEG", RATE, lab.NAMES, 90 + quiet_end, np.r_[EEG, EEG[1:], EEG]
    words = [*lab.WORDS, *["nontarget"] * len(unseen)]
    recording = read_recording(lab.xdf(tmp_path / "x.xdf", eeg, (*markers, words)))
    targets = [flash.sample for flash in recording.flashes if flash.is_target]
    assert np.array_equal(recording.microvolts[targets], EEG[ONSETS[lab.IS_TARGET]])


def test_streams_that_say_little_of_themselves(tmp_path):
    def read(*streams, **hints):
        return read_recording(lab.xdf(tmp_path / "x.xdf", *streams), **hints)

    assert is_right(read(("a", "EEG", 0, lab.NAMES, 90 + TIMES, EEG), lab.marker_stream()))
    twice = read(lab.eeg_stream(), lab.eeg_stream(kept=COUNT < 9000), lab.marker_stream())
    assert is_right(twice) and "Only the longest is read" in twice.notices[0]
    codes = np.c_[lab.LINES, lab.IS_TARGET] * 1.0
    pairs = "m", "Markers", 0, ["line", "Target"], 90 + ONSETS / RATE, codes
    assert is_right(read(lab.eeg_stream(), pairs, targets="1"))
    cued = *pairs[:-1], np.c_[1 + lab.IS_TARGET, np.arange(len(ONSETS)) // 24] * 1.0
    assert is_right(read(lab.eeg_stream(), cued, targets="2"))
    unicorn = np.c_[EEG, EEG, EEG / 99, EEG[:, :2] / 9, ZEROS + 90, COUNT + 1, ZEROS + 1]
    recording = read(("UN-2021", "Data", RATE, [""] * 17, 90 + TIMES, unicorn))
    assert recording.channels == ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


def test_samples_that_come_in_bunches_to_the_end_are_not_lost(tmp_path):
    times = np.ceil(COUNT / 120) * 120 / RATE
    assert read_recording(lab.xdf(tmp_path / "x.xdf", lab.eeg_stream(times))).n_lost == 0


def test_matlab_layouts(tmp_path):
    lines = ZEROS.copy()
    lines[ONSETS[:, None] + np.arange(5)] = lab.LINES[:, None]
    run = {"X": EEG, "y": line(), "y_stim": lines, "trial": ONSETS[::96] + 1}
    assert is_right(read_recording(lab.matlab(tmp_path / "a", y=EEG, trig=line(1, -1, 1), fs=RATE)))
    assert is_right(bnci := read_recording(lab.matlab(tmp_path / "b", data=run)))
    assert "".join(trial.target for trial in bnci.trials()) == lab.WORD
    for labels in (line(1, 0), line(1, -1)):
        assert is_right(read_recording(lab.matlab(tmp_path / "e", data=run | {"y": labels})))
    assert is_right(read_recording(lab.matlab(tmp_path / "f", X=EEG, y=line(1, -1), fs=RATE)))
    twice = read_recording(lab.matlab(tmp_path / "c", data=np.array([run, run], object)))
    assert "".join(trial.target for trial in twice.trials()) == lab.WORD * 2
    assert is_right(read_recording(lab.eeglab(tmp_path / "d.set")))


def test_matlab_7_3(tmp_path):
    with h5py.File(path := tmp_path / "x.mat", "w", userblock_size=512) as file:
        for name, value in {"y": EEG.T, "trig": line(1, -1, 1)[None], "fs": [[250.0]]}.items():
            file.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert is_right(read_recording(path))


def test_a_set_of_files_that_was_renamed(tmp_path):
    assert is_right(read_recording(lab.brainvision(tmp_path / "new.vhdr", "old")))
    EEG.astype("<f4").tofile(tmp_path / "later.fdt")
    assert is_right(read_recording(lab.eeglab(tmp_path / "later.set", "old.fdt")))


def gzipped(path, suffix=".gz"):
    (packed := path.with_name(path.name + suffix)).write_bytes(gzip.compress(path.read_bytes(), 1))
    path.unlink()
    return packed


def test_gzipped_files_keep_their_companions_and_their_place(tmp_path):
    plain = lab.events_beside(table(tmp_path / "a.csv", [("time", TIMES), *named()]))
    assert is_right(recording := read_recording(gzipped(plain)))
    assert recording.name == str(plain) and recording.notices[0].startswith(str(tmp_path))
    xdf = lab.xdf(tmp_path / "b.xdf", lab.eeg_stream(), lab.marker_stream())
    assert is_right(read_recording(gzipped(xdf, "z")))
    (lab.bcipy(folder := tmp_path / "bcipy") / "log.txt").write_text("It went well.")
    for file in list(folder.iterdir()):
        gzipped(file)
    assert is_right(read_recording(folder))


def test_a_folder_with_a_log_of_key_presses_and_samples_in_a_dat_file(tmp_path):
    header = lab.brainvision(tmp_path / "x.vhdr", "x")
    header.write_text(header.read_text().replace("x.eeg", "x.dat"))
    samples = (tmp_path / "x.eeg").rename(tmp_path / "x.dat")
    log = [("trials.thisN", COUNT[:300]), ("stim.started", TIMES[:300]), ("who", ["P1"] * 300)]
    table(tmp_path / "psychopy.csv", log)
    assert is_right(read_recording(tmp_path))
    assert without_companions([samples, header]) == [header]


def test_folders_and_their_zips(tmp_path):
    bcipy, bids = lab.bcipy(tmp_path / "bcipy"), lab.bids(tmp_path / "bids")
    assert is_right(read_recording(bcipy)) and is_right(read_recording(lab.zipped(bcipy)))
    assert read_recording(bids).markers == {"stimulus/1": 160, "stimulus/2": 32, "response": 1}
    assert is_right(read_recording(lab.zipped(bids), targets="2"))


def test_a_time_column_that_counts_samples_from_one_starts_at_no_second(tmp_path):
    path = table(tmp_path / "x.csv", [("timestamp", COUNT + 1), *named()])
    assert is_right(read_recording(lab.events_beside(path), rate=RATE))
