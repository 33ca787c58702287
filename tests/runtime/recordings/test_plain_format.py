import numpy as np
import pytest

from speller_bridge import StreamInfo
from speller_models.filtering import to_counts
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import events_path, read_plain
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions, RecordedFlash

VALUES = np.random.default_rng(0).normal(1500, 20, (1000, 2)).round(2)
EVENTS = (
    "onset\ttrial\tsymbols\ttarget\n"
    "0.5\t1\tA É\tÉ\n0.7\t1\tB _\tÉ\n0.9\t1\tA B\tÉ\n1.1\t1\tÉ _\tÉ\n2.5\t2\tA É\tidle\n"
)


def eeg_text(values=VALUES, start=0, header="time,Fz,Pz"):
    rows = (f"{start + n / 250:.6f},{a:.10g},{b:.10g}\n" for n, (a, b) in enumerate(values))
    return header + "\n" + "".join(rows)


@pytest.fixture
def saved(tmp_path):
    def save(eeg=None, events=EVENTS, encoding="utf-8"):
        path = tmp_path / "ward3.csv"
        path.write_bytes((eeg_text() if eeg is None else eeg).encode(encoding))
        events_path(path).write_bytes(events.encode(encoding))
        return path

    return save


def assert_is_the_sample(recording):
    assert recording.rate == 250
    assert [name.casefold() for name in recording.channels] == ["fz", "pz"]
    assert np.allclose(recording.microvolts, VALUES)
    assert [flash.sample for flash in recording.flashes] == [125, 175, 225, 275, 625]
    assert [flash.is_target for flash in recording.flashes] == [True, False, False, True, False]
    assert [trial.target for trial in recording.trials()] == ["É", "idle"]


def with_purpose(purpose, prior):
    header = "onset\ttrial\tsymbols\tpurpose\tprior\n"
    return f"{header}0.5\t1\tA\t{purpose}\t{prior}\n0.7\t1\tB\t{purpose}\t\n"


def european(text):
    return text.replace(",", ";").replace("\t", ";").replace(".", ",")


def with_header(change):
    return lambda text: change(text.split("\n", 1)[0]) + "\n" + text.split("\n", 1)[1]


def each_row(change):
    def apply(text):
        mark = "\t" if "\t" in text else ","
        return "".join(mark.join(change(row.split(mark))) + "\n" for row in text.splitlines())

    return apply


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(saved, encoding):
    assert_is_the_sample(read_plain(saved(encoding=encoding)))


@pytest.mark.parametrize(
    "resave",
    [
        european,
        lambda text: "sep=;\n" + european(text),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: "Ward 3, Tuesday\n\n" + text + ",,\n".replace(",", text[4:6].strip("tF")),
        lambda text: text.rstrip("\n"),
        with_header(str.upper),
        each_row(lambda cells: [f'"{cell}"' for cell in cells]),
        each_row(lambda cells: [f" {cell} " for cell in cells]),
        each_row(lambda cells: [*cells[1:], cells[0], ""]),
    ],
)
def test_files_as_people_save_them(saved, resave):
    assert_is_the_sample(read_plain(saved(resave(eeg_text()), resave(EVENTS))))


@pytest.mark.parametrize(("factor", "unit"), [(1e-6, "volts"), (1e-3, "millivolts")])
def test_other_units_are_converted_and_said(saved, factor, unit):
    recording = read_plain(saved(eeg_text(VALUES * factor)))
    assert_is_the_sample(recording)
    assert f"read as {unit}" in recording.notices[0]


def test_stated_units_and_decorated_names(saved):
    header = "Time (s),EEG Fz-Ref (mV),EEG Pz-Ref [µV]"
    assert_is_the_sample(read_plain(saved(eeg_text(VALUES * [1e-3, 1], header=header))))


def test_unix_time_in_both_files(saved):
    events = EVENTS.replace("\n0.", "\n1700000000.").replace("\n1.", "\n1700000001.")
    events = events.replace("\n2.", "\n1700000002.")
    assert_is_the_sample(read_plain(saved(eeg_text(start=1.7e9), events)))


def test_empty_cells_and_missing_rows_are_lost_samples(saved):
    lines = eeg_text().splitlines(keepends=True)
    lines[11] = "0.040000,,\n"
    del lines[101:104]
    lost = np.isnan(read_plain(saved("".join(lines))).microvolts).all(axis=1)
    assert np.flatnonzero(lost).tolist() == [10, 100, 101, 102]


@pytest.mark.parametrize(
    ("eeg", "events", "cause"),
    [
        ("", EVENTS, "is empty"),
        ("time,Fz,Pz\n", EVENTS, "is empty"),
        (eeg_text()[:4000], EVENTS, "truncated"),
        (eeg_text(start=1.7e9), EVENTS, "clock"),
        (eeg_text(header="when,Fz,Pz"), EVENTS, "no header row with a time column"),
        (eeg_text(header="time,Pz,PZ"), EVENTS, "two columns"),
        (eeg_text(header="time,Fz"), EVENTS, "has 3 cells in a row, under 2 headings"),
        (eeg_text().replace("0.400000,", "0.400000,x"), EVENTS, "line 102: .* under Fz"),
        (eeg_text().replace("0.400000,", "0.100000,"), EVENTS, "does not advance"),
        (None, EVENTS.replace("2.5", "2500"), "clock"),
        (None, EVENTS.replace("idle", "Q"), "line 6: its target, 'Q', is never lit"),
        (None, EVENTS + "2.5\t2\tA É\tidle\n", "same onset"),
        (None, "", "is empty"),
        (None, with_purpose("guessing", "A=0.5 idle=0.5"), "line 2: its purpose is 'guessing'"),
        (None, with_purpose("choosing", "A=0.5 B=0.5 idle=0"), "line 2: its prior is not"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_name_the_cause(saved, eeg, events, cause):
    with pytest.raises(InputError, match=rf"ward3.*{cause}"):
        read_plain(saved(eeg, events))


@pytest.mark.parametrize(
    ("stated", "prior", "purpose"),
    [
        ("Confirming ", "A=0.01 B=0 idle=0.99", "confirming"),
        ("choosing", "A=0.1 B=0.1 idle=0.8", "choosing"),
        # Recordings from before format 6 state none.
        ("", "A=0.01 B=1e-200 idle=0.99", "confirming"),
        ("", "A=0.1 B=0.1 idle=0.8", "resting"),
        ("", "A=0.3 B=0.3 idle=0.4", "choosing"),
    ],
)
def test_a_trials_purpose_is_as_stated_or_else_as_its_prior_tells(saved, stated, prior, purpose):
    (trial,) = read_plain(saved(events=with_purpose(stated, prior))).trials()
    assert trial.purpose == purpose


def test_a_sequence_is_found_without_being_marked(saved):
    first, second = read_plain(saved()).trials()
    assert first.sequence_ends == {3}
    assert second.keys == first.keys == ("A", "B", "_", "É")


@pytest.fixture
def recorded(tmp_path):
    path = tmp_path / "live.csv"
    microvolts = np.random.default_rng(1).normal(0, 50_000, (900, 2))
    microvolts[40:43] = np.nan
    recorder = Recorder(path, StreamInfo("test", ("Fz", "Pz"), 256), Conditions(rate=256))
    recorder.add_samples(microvolts)
    for sample in (100, 200, 300):
        recorder.add_flash(RecordedFlash(sample, 1, ('"', "A"), "A", True), 0.123, None)
    recorder.close()
    return path, microvolts


def test_a_recording_gives_back_the_counts_that_the_filter_saw(recorded):
    path, microvolts = recorded
    recording = read_plain(path)
    assert np.array_equal(np.isnan(recording.microvolts), np.isnan(microvolts))
    assert np.array_equal(to_counts(recording.microvolts[43:]), to_counts(microvolts[43:]))
    assert recording.flashes[0] == RecordedFlash(100, 1, ('"', "A"), "A", True)


@pytest.mark.parametrize("cut", range(1, 24, 2))
def test_a_recording_cut_mid_row_loses_only_that_row(recorded, cut):
    path, microvolts = recorded
    for file in (path, events_path(path)):
        file.write_bytes(file.read_bytes()[:-cut] + b"\0" * 40)
    recording = read_plain(path)
    assert np.allclose(recording.microvolts, microvolts[:-1], atol=0.01, equal_nan=True)
    assert [flash.sample for flash in recording.flashes] == [100, 200]


def test_remarks_are_no_channel_and_a_spreadsheet_error_is_no_comment(tmp_path):
    rows = [f"{n / 250},{n % 7}.5,checked" for n in range(500)]
    (path := tmp_path / "x.csv").write_text("\n".join(["time,Cz,Remarks", *rows]))
    assert read_plain(path).channels == ("Cz",)
    path.write_text("\n".join(["time,Cz,Remarks", "#DIV/0!,1,", *rows]))
    with pytest.raises(InputError, match="line 2"):
        read_plain(path)
