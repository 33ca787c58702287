"""A BrainVision set is read as its header describes it, or refused if its data disagree."""

import numpy as np
import pytest
from scipy.signal import lfilter

from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.opening import read_recording
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, N_SAMPLES, is_right

WITH_A_SPARE = np.column_stack([EEG, np.zeros(N_SAMPLES)])
SMOOTH = lfilter([1], [1, -0.9], EEG, axis=0)  # as real EEG is
COUNTS = np.rint(100 * EEG)
VECTORIZED = {"MULTIPLEXED": "VECTORIZED"}
HUNDREDTHS = {",1,uV": ",0.01,uV"}


def stated(entry):
    return {"[Binary Infos]": f"{entry}\n[Binary Infos]"}


def number_type(name):
    return {"IEEE_FLOAT_32": name}


def floats(values):
    return values.astype("<f4").tobytes()


def text(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()


def written(folder, data, edits):
    header = lab.brainvision(folder / "x.vhdr", "x")
    content = header.read_text()
    for old, new in edits.items():
        content = content.replace(old, new)
    header.write_text(content, encoding="utf-8")
    (folder / "x.eeg").write_bytes(data)
    return header


@pytest.mark.parametrize("opened", ["x.ahdr", "x.amrk", "x.eeg", "."])
def test_a_v_amps_uncounted_channel_is_passed_over(tmp_path, opened):
    written(tmp_path, floats(WITH_A_SPARE), {"vmrk": "amrk"}).rename(tmp_path / "x.ahdr")
    (tmp_path / "x.vmrk").rename(tmp_path / "x.amrk")
    assert is_right(read_recording(tmp_path / opened))
    assert without_companions(sorted(tmp_path.iterdir())) == [tmp_path / "x.ahdr"]


V_AMP = {"Data Exchange Header": "V-Amp Data Header"}
SOUND = {
    "a V-Amp's, renamed": (floats(WITH_A_SPARE), V_AMP),
    "vectorized": (floats(EEG.T), VECTORIZED | stated(f"DataPoints={N_SAMPLES}")),
    "big-endian": (
        COUNTS.astype(">i2").tobytes(),
        number_type("INT_16\nUseBigEndianOrder=YES") | HUNDREDTHS,
    ),
    "32-bit counts": (COUNTS.astype("<i4").tobytes(), number_type("INT_32") | HUNDREDTHS),
    "after an offset": (bytes(12) + floats(EEG), number_type("IEEE_FLOAT_32\nDataOffset=12")),
    "a Greek mu": (floats(EEG), {"uV": "\u03bcV"}),
    "named with a folder": (floats(EEG), {"=x.": "=C:\\Raw\\old."}),
    "text": (text(EEG.tolist()), {"=BINARY": "=ASCII"}),
    "text by channel, with labels": (
        text([name, *row] for name, row in zip(lab.NAMES, EEG.T.tolist(), strict=True)),
        {"=BINARY": "=ASCII\nSkipColumns=1"} | VECTORIZED,
    ),
}


@pytest.mark.parametrize("case", SOUND)
@pytest.mark.long
def test_each_layout_is_read(tmp_path, case):
    assert is_right(read_recording(written(tmp_path, *SOUND[case])))


FAULTY = {
    "a channel more": (floats(WITH_A_SPARE), {}, "5 channels, not 4"),
    "a channel fewer": (floats(SMOOTH[:, :3]), {}, "3 channels, not 4"),
    "twice the channels": (floats(np.c_[SMOOTH, SMOOTH[::-1]]), {}, "8 channels, not 4"),
    "half the channels": (floats(SMOOTH[:, :2]), {}, "markers lie outside|2 channels, not 4"),
    "told by its length": (
        floats(np.c_[lab.NOISE, lab.NOISE[::-1, 0]]),
        stated(f"DataPoints={N_SAMPLES}"),
        "5 channels, not 4",
    ),
    "miscounted": (floats(EEG), {"Channels=4": "Channels=3"}, "counts 3 channels, but describes 4"),
    "really vectorized": (floats(SMOOTH.T), {}, "stored whole"),
    "really multiplexed": (floats(SMOOTH), VECTORIZED, "are multiplexed"),
    "vectorized and cut short": (
        floats(EEG.T)[:-1600],
        VECTORIZED | stated(f"DataPoints={N_SAMPLES}"),
        "not 16000 for each",
    ),
    "counts as floats": (COUNTS.astype("<i2").tobytes(), {}, "not IEEE_FLOAT_32"),
    "floats as short counts": (floats(SMOOTH), number_type("INT_16"), "not INT_16"),
    "floats as long counts": (floats(EEG), number_type("INT_32"), "not INT_32"),
    "long counts as short": (COUNTS.astype("<i4").tobytes(), number_type("INT_16"), "not INT_16"),
    "bytes swapped": (COUNTS.astype(">i2").tobytes(), number_type("INT_16"), "not INT_16"),
    "epochs": (floats(EEG), stated("SegmentationType=MARKERBASED"), "holds epochs"),
    "spectra": (floats(EEG), stated("DataType=FREQUENCYDOMAIN"), "holds spectra"),
}


@pytest.mark.parametrize("case", FAULTY)
@pytest.mark.long
def test_a_header_that_its_data_belie_is_refused(tmp_path, case):
    data, edits, cause = FAULTY[case]
    with pytest.raises(InputError, match=cause):
        read_recording(written(tmp_path, data, edits))


@pytest.mark.long
def test_strong_hum_on_every_channel_is_no_disagreement(tmp_path):
    hummed = SMOOTH + 2000 * np.sin(2 * np.pi * 50 * lab.TIMES + 1)[:, None]
    for data, edits in ((hummed, {}), (hummed.T, VECTORIZED)):
        read = read_recording(written(tmp_path, floats(data), edits))
        assert np.allclose(read.microvolts, hummed, atol=0.01)


def test_a_v_amps_set_whose_uncounted_channel_was_removed(tmp_path):
    read = read_recording(written(tmp_path, floats(SMOOTH), V_AMP))
    assert np.allclose(read.microvolts, SMOOTH, atol=0.01)


def test_half_a_recording_is_read_with_a_notice(tmp_path):
    read = read_recording(written(tmp_path, floats(SMOOTH[:8000]), {}))
    assert np.allclose(read.microvolts, SMOOTH[:8000], atol=0.01)
    assert f"{(lab.ONSETS >= 8000).sum()} markers lie after its end" in read.notices[0]


def test_absent_markers_and_a_choice_of_two_data_files_are_told(tmp_path):
    header = lab.brainvision(tmp_path / "new.vhdr", "old")
    (tmp_path / "old.eeg").write_bytes(floats(SMOOTH))
    (tmp_path / "new.vmrk").unlink()
    two_files, no_markers = read_recording(header).notices
    assert "names old.eeg, but new.eeg is read" in two_files
    assert "Put new.vmrk beside it" in no_markers


def test_a_v_amps_set_that_fits_either_count_is_refused(tmp_path):
    with pytest.raises(InputError, match="could hold 4 channels, or a V-Amp's 5"):
        read_recording(written(tmp_path, floats(lab.NOISE), V_AMP))
