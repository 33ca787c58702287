"""Tables that say little of themselves, and what is said of their trigger."""

import numpy as np
import pytest

from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.refusals import MissingHint
from tests.tools import lab_files as lab

N_ROWS = 800
EEG, LINE = lab.EEG[:N_ROWS], lab.line()[:N_ROWS]
ONSETS = lab.ONSETS[lab.ONSETS < N_ROWS].tolist()
# The number of electrodes, numpy's format, the delimiter and the decimal mark.
LAYOUTS = {
    "numpy's": (4, "%.18e", " ", "."),
    "MATLAB's": (4, "%16.7e", "", "."),
    "two columns": (1, "%g", ",", "."),
    "two columns, spaced": (1, "%g", " ", "."),
    "two columns, with decimal commas": (1, "%.2f", ";", ","),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_of_bare_numbers_is_asked_about_and_then_read(tmp_path, layout):
    n_channels, form, delimiter, mark = LAYOUTS[layout]
    path = tmp_path / "x.txt"
    np.savetxt(path, np.column_stack([EEG[:, :n_channels], LINE]), form, delimiter)
    path.write_text(path.read_text().replace(".", mark))
    with pytest.raises(MissingHint, match=f"no header row and {n_channels + 1} columns"):
        read_recording(path)
    names = [*lab.NAMES[:n_channels], "trigger"]
    recording = read_recording(path, names=names, rate=250, targets="2")
    assert np.allclose(recording.microvolts, EEG[:, :n_channels])
    assert [flash.sample for flash in recording.flashes] == ONSETS


def test_the_trigger_in_use_is_not_said_to_be_left_out(tmp_path):
    signals = [*lab.named(), ("Trigger", lab.line()), ("Battery", lab.TIMES)]
    short = [(name, cells[:N_ROWS]) for name, cells in [("time", lab.TIMES), *signals]]
    for path in (lab.table(tmp_path / "x.csv", short), lab.edf(tmp_path / "x.edf", signals, [])):
        assert "marked bad: Battery." in read_recording(path, targets="2").notices[0]


def test_a_column_with_no_heading_is_not_said_to_be_left_out(tmp_path):
    path = lab.table(tmp_path / "x.csv", [("timestamps", lab.TIMES[:N_ROWS]), *lab.named(eeg=EEG)])
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *map("{},{:g}".format, rows, LINE), ""]))
    recording = read_recording(path, targets="2")
    assert recording.flashes and "Marker0" not in "".join(recording.notices)
