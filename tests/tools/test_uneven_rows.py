"""Tables whose rows gain or lose columns, as muse-lsl's do."""

import re

import pytest

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from tests.tools import lab_files as lab
from tests.tools.lab_files import FLASHES, N_SAMPLES, TIMES, is_right, line, named

MARKERS = line(width=1).astype(int)


def muse(path, narrow, header="timestamps,Fz,Cz,Pz,Oz\n", last=MARKERS):
    """A table in which the rows numbered in `narrow` lack their last cell."""
    rows = lab.table(path, [("", TIMES), *named(""), ("", last)]).read_text().splitlines()
    cut = (row.rpartition(",")[0] if n in narrow else row for n, row in enumerate(rows))
    path.write_text(header + "\n".join(cut) + "\n")
    return path


def flashes_of(recording):
    return [(flash.sample, flash.is_target) for flash in recording.flashes]


@pytest.mark.parametrize("header", ["time,Fz,Cz,Pz,Oz", "timestamps,Fz,Cz,Pz,Oz,"])
def test_markers_that_the_header_and_the_first_rows_lack(tmp_path, header):
    path = muse(tmp_path / "x.csv", range(12), f"{header}\n")
    assert is_right(recording := read_recording(path, targets="2"))
    assert "beyond its headings are read as markers" in recording.notices[0]


@pytest.mark.long
def test_markers_that_begin_after_most_of_the_rows(tmp_path):
    recording = read_recording(muse(tmp_path / "x.csv", range(9000)), targets="2")
    assert flashes_of(recording) == [flash for flash in FLASHES if flash[0] >= 9000]


@pytest.mark.long
def test_short_rows_whose_cells_are_quoted(tmp_path):
    path = muse(tmp_path / "x.csv", range(12))
    path.write_text(re.sub(r"[^,\n]+", r'"\g<0>"', path.read_text()))
    assert is_right(read_recording(path, targets="2"))


@pytest.mark.long
def test_markers_on_their_own_rows_alone(tmp_path):
    path = muse(tmp_path / "x.csv", set(range(N_SAMPLES)) - set(lab.ONSETS.tolist()))
    assert is_right(read_recording(path, targets="2"))


@pytest.mark.long
def test_rows_that_grow_in_a_table_with_no_header(tmp_path):
    path = muse(tmp_path / "x.csv", range(12), "")
    assert is_right(read_recording(path, names=["time", *lab.NAMES, "trigger"], targets="2"))


def test_rows_that_lose_their_markers_are_told(tmp_path):
    path = muse(tmp_path / "x.csv", range(6000, N_SAMPLES), "timestamps,Fz,Cz,Pz,Oz,Marker\n")
    recording = read_recording(path, targets="2")
    assert flashes_of(recording) == [flash for flash in FLASHES if flash[0] < 6000]
    assert "10,000 rows, the first on line 6002, have fewer cells" in recording.notices[0]


def test_a_channel_that_appears_is_not_taken_for_markers(tmp_path):
    with pytest.raises(InputError, match="line 1002: it has 6 cells under 5 headings"):
        read_recording(muse(tmp_path / "x.csv", range(1000), last=lab.NOISE[:, 0].round()))
