"""For each refusal of a file, a case that meets it and then follows its advice."""

import gzip
import os
import shutil
import sys
import tarfile
import zipfile
from unittest.mock import patch

import mne
import numpy as np
import pytest

from speller_runtime.cli import main
from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.plain_reader import events_path
from speller_tools.conversion import write_plain
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, ONSETS, RATE, TIMES, events_beside, line, named, table

CASES = []
TWO = {"targets": "2"}


def refusal(advice):
    """A case yields the file that is refused, follows the advice, and yields what to open then."""
    return lambda case: CASES.append(pytest.param(advice, case, id=case.__name__))


def plain(path, time=("time", TIMES), eeg=None, between=","):
    return events_beside(table(path, [time, *(eeg or named())], between=between))


def edit(path, old, new, count=-1):
    path.write_text(path.read_text().replace(old, new, count))
    return path


def written(path, content):
    path.write_bytes(content)
    return path


@refusal("Give its rate with --rate")
def no_times(path):
    yield events_beside(table(path, named()))
    yield path, {"rate": RATE}


@refusal("Give every column a heading")
def a_heading_too_few(path):
    yield edit(plain(path), ",Oz", "")
    yield edit(path, ",Pz", ",Pz,Oz")


@refusal("save it with semicolons")
def decimal_commas_between_commas(path):
    yield edit(plain(path), ".", ",")
    yield edit(plain(path, between=";"), ".", ",")


@refusal("the column Fz holds values such as .* Give them as plain numbers")
def a_unit_in_every_cell(path):
    yield plain(path, eeg=[("Fz", [f"{value} uV" for value in EEG[:, 0]]), *named()[1:]])
    yield edit(path, " uV", "")


@refusal("line 3: .* Correct it, and any line like it")
def one_bad_cell(path):
    yield edit(plain(path), "\n0.004,", "\n0.oo4,")
    yield edit(path, "0.oo4", "0.004")


@refusal("is '2', not 1 or 0. Correct it, and any line like it")
def labels_of_one_and_two(path):
    yield edit(events_path(plain(path)), "\t1\n", "\t2\n") and path
    yield edit(events_path(path), "\t2\n", "\t1\n") and path


@refusal("Give the time in seconds")
def sample_numbers_for_times(path):
    yield plain(path, ("time", np.arange(len(TIMES))))
    yield plain(path)


@refusal("Export it again with all decimals")
def rounded_times(path):
    yield plain(path, ("time", TIMES.round(1)))
    yield plain(path)


@refusal("without sorting its rows")
def sorted_by_a_channel(path):
    order = EEG[:, 0].argsort()
    yield table(path, [("timestamps", TIMES[order]), *named(eeg=EEG[order])])
    yield plain(path, ("timestamps", TIMES))


@refusal("export the raw EEG, with every sample")
def one_row_a_second(path):
    yield table(
        path, [("TimeStamp", [f"10:00:{n:02}.000" for n in range(60)]), *named(eeg=EEG[:60])]
    )
    yield plain(path, ("TimeStamp", [f"10:{t // 60:02.0f}:{t % 60:06.3f}" for t in TIMES + 0]))


@refusal("states 500 Hz, but its times give 250 Hz. Give the true one with --rate")
def a_rate_that_the_times_belie(path):
    yield events_beside(table(path, [("timestamp", TIMES), *named()], "Sampling rate: 500\n"))
    yield path, {"rate": RATE}


@refusal("Rename or remove one")
def two_columns_of_a_name(path):
    yield edit(plain(path), "Pz", "Cz")
    yield edit(path, "Cz,Oz", "Pz,Oz")


@refusal("Give EEG in µV, mV or V")
def an_unknown_unit(path):
    yield edit(plain(path), "Pz", "Pz (counts)")
    yield edit(path, "counts", "uV")


@refusal("Give the onsets in seconds on the same axis")
def events_on_another_clock(path):
    yield plain(path, ("time", TIMES + 1000))
    table(events_path(path), [("onset", ONSETS / RATE + 1000), ("is_target", lab.WORDS)])
    yield path


@refusal("Put its table of flashes, x_events.tsv, beside it")
def no_flashes(path):
    yield table(path, [("time", TIMES), *named()])
    yield events_beside(path)


@refusal("Add symbols, or is_target")
def a_target_with_no_symbols(path):
    yield edit(events_path(plain(path)), "is_target", "target") and path
    yield edit(events_path(path), "target", "is_target") and path


@refusal(r"It has: 1 \(160×\), 2 \(32×\). Name them with --targets")
def unexplained_markers(path):
    yield table(path, [("time", TIMES), *named(), ("Trigger", line())])
    yield path, TWO


@refusal("Name each column in order with --names: .* or time, trigger or other")
def no_header_row(path):
    columns = [("time", TIMES), *named(), ("other", 0 * TIMES), ("trigger", line())]
    yield table(path, [("", cells) for _, cells in columns])
    yield path, TWO | {"names": [name for name, _ in columns]}


@refusal("5 columns.* The last looks like a trigger.* If none is the time, give --rate too")
def no_header_row_and_no_times(path):
    yield table(path, [*named(""), ("", line())])
    yield path, TWO | {"names": [*lab.NAMES, "trigger"], "rate": RATE}


@refusal("5 columns, but --names gives 3")
def too_few_names_for_the_columns(path):
    yield table(path, [*named(""), ("", line())]), {"names": lab.NAMES[:3], "rate": RATE}
    yield path, TWO | {"names": lab.NAMES, "rate": RATE}


@refusal("delete it to read the EEG without it")
def damaged_conditions(path):
    (conditions := plain(path).with_name("x_conditions.json")).write_text("{")
    yield path
    conditions.unlink()
    yield path


@refusal("Unpack an archive")
def a_tar_file(path):
    with tarfile.open(archive := path.with_suffix(".tar.gz"), "w:gz", compresslevel=1) as file:
        file.add(plain(path), path.name)
    yield archive
    yield path


@refusal("is an archive, not a recording. Unpack it")
def a_zip_by_another_name(path):
    yield lab.zipped(lab.bcipy(path)).rename(path.with_name("x.bak"))
    yield path


@refusal("not a recording in any format .* export that from its own program as EDF")
def an_unknown_binary_format(path):
    yield written(path, b"ACME" + EEG.astype("<i2").tobytes()[::-1] + bytes(range(256)))
    yield lab.edf(path)


@refusal("has no header row with a time column. Check that it is the right file")
def a_short_table_of_something_else(path):
    yield written(path, b"day,weight\n1,70\n2,71\n")
    yield plain(path)


@refusal("line 5: it has 6 cells under 5 headings. Correct it")
def one_row_too_wide(path):
    yield edit(plain(path), "\n0.012,", "\n0.012,7,")
    yield edit(path, "\n0.012,7,", "\n0.012,")


@refusal("Unpack it, or else copy it again")
def gzipped_and_cut_short(path):
    packed = gzip.compress(plain(path).read_bytes(), 1)
    yield written(path, packed[:9000])
    yield written(path, packed)


@refusal("If it was cut short, copy it again")
def a_header_cut_short(path):
    path.write_bytes(lab.edf(path).read_bytes()[:700])
    yield path
    yield lab.edf(path)


@refusal("Give the continuous recording")
def epochs(path):
    info = mne.create_info(lab.NAMES, RATE, "eeg")
    raw = mne.io.RawArray(EEG.T * 1e-6, info, verbose=False)
    raw.set_annotations(mne.Annotations(ONSETS / RATE, 0, lab.WORDS))
    mne.Epochs(raw, verbose=False).save(cut := path.with_name("x-epo.fif"), verbose=False)
    yield cut
    raw.save(whole := path.with_name("x_raw.fif"), verbose=False)
    yield whole


@refusal("Put x.fdt beside it")
def a_set_alone(path):
    yield lab.eeglab(path.with_suffix(".set"), "old.fdt")
    EEG.astype("<f4").tofile(path.with_suffix(".fdt"))
    yield path.with_suffix(".set")


@refusal("is larger than x.set describes. Put the .fdt that was saved with it there")
def a_set_with_another_ones_samples(path):
    np.c_[EEG, EEG[:, 0]].astype("<f4").tofile(path.with_suffix(".fdt"))
    yield lab.eeglab(path.with_suffix(".set"), "x.fdt")
    EEG.astype("<f4").tofile(path.with_suffix(".fdt"))
    yield path.with_suffix(".set")


@refusal("is a table of events. Give the recording that it belongs to")
def the_events_alone(path):
    yield events_path(plain(path))
    yield path


@refusal("Put x.eeg beside it")
def a_header_alone(path):
    header = lab.brainvision(path.with_suffix(".vhdr"), "x")
    away = path.with_suffix(".eeg").rename(path.with_name("away"))
    yield header
    away.rename(path.with_suffix(".eeg"))
    yield header


def brainvision_edit(advice, old, new):
    """Add a case of a header that is refused until its edit is undone."""

    def case(path):
        yield edit(lab.brainvision(path.with_suffix(".vhdr"), "x"), old, new)
        yield lab.brainvision(path.with_suffix(".vhdr"), "x")

    case.__name__ = f"a_header_with_{new.split()[-1]}"
    refusal(advice)(case)


brainvision_edit("does not state its SamplingInterval. Copy", "SamplingInterval", "Interval")
brainvision_edit("Use the header as it was recorded", "Channels=4", "Channels=5")
brainvision_edit("Use the header that was recorded with it", "IEEE_FLOAT_32", "INT_32")
brainvision_edit("cannot be read. Export it as EDF", "IEEE_FLOAT_32", "INT_24")
brainvision_edit("Give the continuous recording", "=BINARY", "=BINARY\nAveraged=YES")
brainvision_edit("Give the continuous recording", "=BINARY", "=BINARY\nDataType=FREQUENCYDOMAIN")


@refusal("or a V-Amp's 5, .* Export it from its own program as EDF")
def a_v_amps_set_that_fits_either_count(path):
    header = lab.brainvision(path.with_suffix(".vhdr"), "x")
    written(path.with_suffix(".eeg"), lab.NOISE.astype("<f4").tobytes())
    yield edit(header, "Data Exchange Header", "V-Amp Data Header")
    yield lab.edf(path.with_name("exported.edf"))


@refusal("x.eeg is empty: it holds no EEG. Copy it again")
def samples_that_were_not_copied(path):
    header = lab.brainvision(path.with_suffix(".vhdr"), "x")
    yield written(path.with_suffix(".eeg"), b"")
    yield lab.brainvision(header, "x")


@refusal("Put x.vhdr beside it")
def samples_alone(path):
    lab.brainvision(path.with_suffix(".vhdr"), "x").unlink()
    yield path.with_suffix(".eeg")
    yield lab.brainvision(path.with_suffix(".vhdr"), "x").with_suffix(".eeg")


@refusal(r"Save the EEG as y \(samples by channels\), its markers as trig")
def an_unknown_matlab_layout(path):
    yield lab.matlab(path, signals=EEG, codes=line())
    yield lab.matlab(path, y=EEG, trig=line(), fs=RATE), TWO


@refusal("Give it with --rate")
def matlab_with_no_rate(path):
    yield lab.matlab(path, y=EEG, trig=line(1, -1))
    yield path, {"rate": RATE}


@refusal("has the EEG streams amplifier, other. Name one with --board")
def two_eeg_streams(path):
    yield lab.xdf(path, lab.eeg_stream(), lab.eeg_stream(name="other"), lab.marker_stream())
    yield path, {"board": "amplifier"}


@refusal("Record again, with that stream ticked")
def no_eeg_stream(path):
    yield lab.xdf(path, lab.marker_stream())
    yield lab.xdf(path, lab.eeg_stream(), lab.marker_stream())


@refusal(r"\(32 targets and 160 others\), and no EEG. Give the folder")
def bcipys_triggers(path):
    yield lab.bcipy(path) / "triggers.txt"
    yield path


@refusal("Give one person's folder, such as sub-01")
def two_people(path):
    yield lab.bids(lab.bids(path), "02")
    yield path / "sub-01", TWO


@refusal("holds 2 recordings: a.edf, b.edf. Give one of them")
def two_recordings(path):
    path.mkdir()
    yield shutil.copy(lab.edf(path / "a.edf"), path / "b.edf") and path
    yield path / "a.edf"


@refusal("Unpack it, and give its folder")
def a_zip_that_python_cannot_unpack(path):
    content = (archive := lab.zipped(lab.bcipy(path))).read_bytes()
    archive.write_bytes(content.replace(b"PK\1\2\x14\3\x14\0\0\0\0", b"PK\1\2\x14\3\x14\0\0\0\x09"))
    yield archive
    yield path


@refusal("is too large. Unpack it, and give one person's folder")
def a_zip_of_a_whole_study(path):
    with zipfile.ZipFile(archive := lab.zipped(lab.bids(path)), "a") as file:
        for number in range(10_000):
            file.writestr(f"stimuli/{number}.png", "")
    yield archive
    yield path / "sub-01", TWO


@refusal("holds no recording. Give the folder or the file that has the EEG")
def the_folder_next_door(path):
    (stimuli := lab.bids(path) / "stimuli").mkdir()
    yield stimuli
    yield path, TWO


@refusal("holds a trend, and no EEG. Give a recording as well")
def a_trend_alone(path):
    yield [trend := written(path.with_name("x_trend.json"), b"{}")]
    yield [trend, plain(path)]


@refusal("No such file or directory. Check its name")
def a_mistyped_name(path):
    yield plain(path).with_suffix(".cvs")
    yield path


@refusal("it is not a file. Check its name")
def a_pipe(path):
    os.mkfifo(pipe := path.with_name("x"))
    yield pipe
    yield plain(path)


@refusal("larger than the limit of 256 MB. Check that it is the right file")
def a_film_in_place_of_the_events(path):
    os.truncate(events_path(plain(path)), 257 << 20)
    yield path
    yield events_beside(path)


@refusal("is text, not a recording. Give the file that holds the EEG")
def the_notes_in_place_of_the_eeg(path):
    yield written(path.with_name("notes.txt"), b"The cap sat well.\n")
    yield plain(path)


@refusal("is empty. Copy it again")
def nothing_was_copied(path):
    yield written(path, b"")
    yield plain(path)


@refusal("it holds no EEG. Copy it again")
def only_the_headings_were_copied(path):
    yield written(path, plain(path).read_bytes()[:17])
    yield plain(path)


@refusal("looks truncated.* Copy the whole recording again")
def half_was_copied(path):
    yield written(path, plain(path).read_bytes()[:200_000])
    yield plain(path)


@refusal("has no channel beside its time column. Export it again")
def only_remarks_were_exported(path):
    yield plain(path, eeg=[("Remark", ["fine"] * len(TIMES))])
    yield plain(path)


@refusal("holds no EEG. Export the raw EEG, with a column for each channel")
def only_the_motion_was_exported(path):
    yield plain(path, eeg=[("Accel X", EEG[:, 0])])
    yield plain(path, eeg=[("Accel X", EEG[:, 0]), *named()])


@refusal("it holds no EEG. Export it with its EEG channels")
def an_edf_of_the_heart_alone(path):
    yield lab.edf(path, [("ECG", EEG[:, 0])])
    yield lab.edf(path, [("ECG", EEG[:, 0]), *named()])


@refusal("sample 2 has no time. Correct or remove that row")
def a_row_with_no_time(path):
    yield edit(plain(path), "\n0.004,", "\n,1,2,3,4\n0.004,")
    yield edit(path, "\n,1,2,3,4", "")


@refusal("gives the time in 'min'. Give it in seconds")
def times_in_minutes(path):
    yield plain(path, ("time (min)", TIMES / 60))
    yield plain(path, ("time (s)", TIMES))


@refusal("gives onsets in 'samples'. Give them in seconds")
def onsets_in_samples(path):
    table(events_path(plain(path)), [("onset (samples)", ONSETS), ("is_target", lab.WORDS)])
    yield path
    table(events_path(path), [("onset (s)", ONSETS / RATE), ("is_target", lab.WORDS)])
    yield path


@refusal("has two is_target columns. Remove one")
def two_columns_of_labels(path):
    columns = [("onset", ONSETS / RATE), ("is_target", lab.WORDS), ("Is target", lab.WORDS)]
    table(events_path(plain(path)), columns)
    yield path
    table(events_path(path), columns[:2])
    yield path


def cut_after(path, seconds):
    header, *rows = path.read_text().splitlines(keepends=True)
    path.write_text(header + "".join(row for row in rows if float(row.split(",")[0]) <= seconds))
    return path


def with_more_at(path, times):
    with plain(path).open("a") as file:
        file.writelines(f"{time},1,2,3,4\n" for time in times)
    return path


@refusal("the time jumps by 86,336 s after 63.996 s. Split the file there")
def two_days_in_one_file(path):
    yield with_more_at(path, 86_400 + TIMES)
    yield cut_after(path, 63.996)


@refusal("more than the limit of 2,000,000,000 values. Split it into shorter recordings")
def a_month_in_one_file(path):
    yield with_more_at(path, np.arange(1, 800) * 3500)
    yield cut_after(path, 3000)


@refusal("not evenly spaced.* Export it with the amplifier's own clock")
def a_clock_that_wanders(path):
    yield plain(path, ("time", TIMES + 0.1 * np.sin(TIMES / 5)))
    yield plain(path)


@refusal("has times too coarse to give a rate. Export it with all decimals")
def timestamps_that_a_spreadsheet_rounded(path):
    yield table(path, [("timestamp", ["1.70E+09"] * len(TIMES)), *named(), ("Marker", line())])
    yield table(path, [("timestamp", 1.7e9 + TIMES), *named(), ("Marker", line())]), TWO


@refusal("is nearly all gaps.* Export it again, with every sample")
def a_few_samples_of_each_minute(path):
    yield plain(path, ("timestamp", TIMES + 59 * (np.arange(len(TIMES)) // 200)))
    yield plain(path, ("timestamp", TIMES))


@refusal("Give each a name of its own with --names")
def two_signals_of_a_name(path):
    yield lab.edf(path, named(names=["Fz", "Cz", "EEG Cz", "Oz"]))
    yield path, {"names": lab.NAMES}


@refusal("has no channel P3. It has: Fz, Cz, Pz, Oz")
def a_channel_that_it_lacks(path):
    yield plain(path), {"channels": "Fz,P3"}
    yield path, {"channels": "Fz,Cz,Pz,Oz"}


@refusal("has no marker '7'. It has: 1, 2")
def a_marker_that_it_lacks(path):
    yield lab.matlab(path, y=EEG, trig=line(), fs=RATE), {"targets": "7"}
    yield path, TWO


@refusal("--targets must name the targets' markers, and --nontargets other ones")
def one_marker_for_both(path):
    yield lab.matlab(path, y=EEG, trig=line(), fs=RATE), {"targets": "2", "nontargets": "1,2"}
    yield path, {"targets": "2", "nontargets": "1"}


@refusal("markers lie outside its EEG.* Export both again from one recording")
def markers_of_another_recording(path):
    yield lab.xdf(path, lab.eeg_stream(), lab.marker_stream(ONSETS / RATE + 900))
    yield lab.xdf(path, lab.eeg_stream(), lab.marker_stream())


@refusal("Save the continuous EEG as y, its markers as trig")
def matlab_epochs(path):
    yield lab.matlab(path, X=EEG[ONSETS[:, None] + np.arange(200)], y=lab.IS_TARGET * 1)
    yield lab.matlab(path, y=EEG, trig=line(), fs=RATE), TWO


@refusal("Give the continuous recording")
def eeglab_epochs(path):
    yield lab.matlab(path, EEG={"srate": RATE, "nbchan": 4, "trials": len(ONSETS)})
    yield lab.eeglab(path)


@refusal("Have OpenViBE write its signal stream as well")
def openvibes_stimulations_alone(path):
    yield lab.ov(path, starts=None)
    yield lab.ov(path)


@refusal("it holds no EEG. Record anew")
def openvibe_stopped_at_once(path):
    yield lab.ov(path, starts=())
    yield lab.ov(path)


@refusal("holds epochs that overlap. Have OpenViBE write the raw signal")
def openvibes_epochs(path):
    yield lab.ov(path, starts=ONSETS)
    yield lab.ov(path)


@refusal("has a gain or a rate of 'auto'. Export it with numbers")
def a_gain_that_bci2000_left_open(path):
    yield lab.bci2000(path, gain="auto")
    yield lab.bci2000(path)


@refusal("could be from: brainbit, .* Name the board with --board")
def columns_that_fit_two_boards(path):
    count, spare = np.arange(len(TIMES)) % 256, np.zeros((5, len(TIMES)))
    columns = (count, *EEG.T, *spare, 1.7e9 + TIMES, line(width=1))
    yield table(path, [("", column) for column in columns], between="\t")
    yield path, {"board": "brainbit"} | TWO


@refusal("needs the laptop tools .* or convert it to the plain format on a laptop")
def an_edf_on_the_device(path):
    write_plain(read_recording(edf := lab.edf(path.with_name("y.edf"))), path)
    with patch.dict(sys.modules, {"speller_tools.formats.edf": None}):
        yield edf
        yield path


@refusal("does not say which key was attended.* add a target or is_target column")
def flashes_with_no_labels(path):
    columns = [("onset", ONSETS / RATE), ("symbols", lab.LINES), ("is_target", lab.WORDS)]
    table(events_path(plain(path)), columns[:2])
    yield path
    table(events_path(path), columns)
    yield path


@refusal("only 2 target and 10 other flashes .* Record a longer calibration")
def one_sequence(path):
    yield lab.edf(path, words=lab.WORDS[:12])
    yield lab.edf(path)


@refusal("every channel is flat or railed.* record again")
def no_reference(path):
    yield plain(path, eeg=named(eeg=0 * EEG + 187_500))
    yield plain(path)


@refusal("has a sampling rate of 50 Hz. Record at")
def too_slow_an_amplifier(path):
    yield plain(path, ("time", TIMES[::5]), named(eeg=EEG[::5]))
    yield plain(path)


@refusal("Bring them to one rate with `speller convert --resample`")
def two_rates(path):
    fast = named(eeg=EEG[::-1].repeat(2, axis=0))
    other = plain(path.with_name("y.csv"), ("time", np.arange(2 * len(TIMES)) / 2 / RATE), fast)
    yield [plain(path), other]
    assert main(["convert", str(other), str(path.with_name("z.csv")), "--resample", "250"]) == 0
    yield [path, path.with_name("z.csv")]


@refusal("Train on recordings with the same channels")
def two_caps(path):
    other = plain(path.with_name("y.csv"), eeg=[*named(eeg=EEG[::-1]), ("P3", EEG[:, 0])])
    yield [plain(path), other]
    yield [path, other], {"channels": lab.NAMES}


@refusal("Leave it out with --channels Fz,Cz,Pz,Oz")
def a_trigger_that_leaks_into_one_channel(path):
    yield plain(path, eeg=[*named(), ("P4", EEG[::-1, 0] + 99 * line(width=1))])
    yield path, {"channels": "Fz,Cz,Pz,Oz"}


@refusal("holds the same EEG as .* Give each recording once")
def a_recording_and_its_copy(path):
    yield [plain(path), lab.edf(path.with_name("y.edf"))]
    yield [path]


@refusal("the same EEG twice over.* Give the recording that it was made from")
def a_recording_joined_to_itself(path):
    twice = named(eeg=np.r_[EEG[:8000], EEG[:8000]])
    yield plain(path.with_name("twice.csv"), eeg=twice)
    yield plain(path)
