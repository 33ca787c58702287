"""Each refusal of a file gives advice. Here it is followed, and the right result comes."""

import gzip
import shutil
import tarfile

import mne
import numpy as np
import pytest

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from speller_tools.training.dataset import collect
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, ONSETS, RATE, TIMES, events_beside, line, named, table

CASES = []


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


def events_of(path):
    return path.with_name(f"{path.stem}_events.tsv")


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
    yield edit(events_of(plain(path)), "\t1\n", "\t2\n") and path
    yield edit(events_of(path), "\t2\n", "\t1\n") and path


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
    table(events_of(path), [("onset", ONSETS / RATE + 1000), ("is_target", lab.WORDS)])
    yield path


@refusal("Put its table of flashes, x_events.tsv, beside it")
def no_flashes(path):
    yield table(path, [("time", TIMES), *named()])
    yield events_beside(path)


@refusal("Add symbols, or is_target")
def a_target_with_no_symbols(path):
    yield edit(events_of(plain(path)), "is_target", "target") and path
    yield edit(events_of(path), "target", "is_target") and path


@refusal(r"It has: 1 \(160×\), 2 \(32×\). Name them with --targets")
def unexplained_markers(path):
    yield table(path, [("time", TIMES), *named(), ("Trigger", line())])
    yield path, {"targets": "2"}


@refusal("Add a first row that names each column")
def no_header_row(path):
    columns = [("time", TIMES), *named(), ("other", 0 * TIMES), ("trigger", line())]
    yield table(path, [("", cells) for _, cells in columns])
    yield table(path, columns), {"targets": "2"}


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


@refusal("Put x.eeg beside it")
def a_header_alone(path):
    header = lab.brainvision(path.with_suffix(".vhdr"), "x")
    away = path.with_suffix(".eeg").rename(path.with_name("away"))
    yield header
    away.rename(path.with_suffix(".eeg"))
    yield header


@refusal("Put x.vhdr beside it")
def samples_alone(path):
    lab.brainvision(path.with_suffix(".vhdr"), "x").unlink()
    yield path.with_suffix(".eeg")
    yield lab.brainvision(path.with_suffix(".vhdr"), "x").with_suffix(".eeg")


@refusal(r"Save the EEG as y \(samples by channels\), its markers as trig")
def an_unknown_matlab_layout(path):
    yield lab.matlab(path, signals=EEG, codes=line())
    yield lab.matlab(path, y=EEG, trig=line(), fs=RATE), {"targets": "2"}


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
    yield path / "sub-01", {"targets": "2"}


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


@pytest.mark.parametrize(("advice", "case"), CASES)
def test_the_advice_works(tmp_path, advice, case):
    steps = case(tmp_path / "x.csv")
    with pytest.raises(InputError, match=advice):
        collect([read_recording(next(steps))])
    path, hints = mended if isinstance(mended := next(steps), tuple) else (mended, {})
    assert lab.is_right(read_recording(path, **hints))
