"""Telling a file that is no recording from a recording that needs an answer."""

import io
import zipfile

import numpy as np
import pytest

from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.refusals import MissingHint, NotARecording
from speller_tools.formats.other_files import refuse_other_file
from tests.tools import lab_files as lab
from tests.tools.lab_files import RATE, TIMES, is_right, line, named, table

BYTES = np.random.default_rng(0).bytes(5000)


def office_file(part):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr(part, "")
    return content.getvalue()


OTHERS = {
    "IMG_1.jpg": (b"\xff\xd8\xff\xe1" + BYTES, "a picture"),
    "renamed.edf": (b"\x89PNG\r\n\x1a\n" + BYTES, "a picture"),
    "IMG_2.heic": (b"\0\0\0\x18ftypheic" + BYTES, "a picture"),
    "referral.pdf": (b"%PDF-1.7\n1 0 obj\n" + BYTES, "a PDF document"),
    "letter": (office_file("word/document.xml"), "an office document"),
    "eeg.csv": (office_file("xl/workbook.xml"), "a workbook"),
    "old.xls": (b"\xd0\xcf\x11\xe0" + BYTES + "Workbook".encode("utf-16-le"), "a workbook"),
    "voice.wav": (b"RIFF\0\1\0\0WAVE" + BYTES, "a sound file"),
    "voice.mp3": (b"\xff\xfb\x90\0" + BYTES, "a sound file"),
    "ward.mov": (b"\0\0\0\x14ftypqt  " + BYTES, "a video"),
    "download.csv": (b"<!DOCTYPE html>\n<html>", "a web page"),
    "DA001.EEG": (b"EEG-1100C V01.00" + BYTES, "in Nihon Kohden's own format"),
    "notes.txt": (b"The cap sat well.\nShe was tired by 3 pm.\n", "text"),
}


@pytest.mark.parametrize("name", OTHERS)
def test_another_kind_of_file_is_told_what_it_is(tmp_path, name):
    content, kind = OTHERS[name]
    (path := tmp_path / name).write_bytes(content)
    for refuse in (read_recording, refuse_other_file):
        with pytest.raises(NotARecording, match=f"{name} is {kind}, ") as caught:
            refuse(path)
        assert caught.value.kind == kind


@pytest.mark.long
def test_no_part_of_a_recording_is_taken_for_another_kind_of_file(tmp_path):
    lab.brainvision(tmp_path / "a.vhdr", "a")
    lab.events_beside(lab.edf(tmp_path / "b.edf"))
    lab.bci2000(tmp_path / "c.dat")
    lab.ov(tmp_path / "d.ov")
    lab.zipped(lab.bids(tmp_path / "study"))
    paths = list(tmp_path.rglob("*"))
    assert len(paths) > 10 and [refuse_other_file(path) for path in paths] == [None] * len(paths)


def question_of(path, **hints):
    with pytest.raises(MissingHint) as caught:
        read_recording(path, **hints)
    assert "--" not in caught.value.question
    return caught.value


@pytest.mark.parametrize("above", ["", "Zeit,links,vorn,Mitte,hinten,Akku,Reiz\n"])
@pytest.mark.long
def test_a_table_with_no_known_header_asks_for_its_layout(tmp_path, above):
    columns = [("", TIMES), *named(""), ("", 0 * TIMES), ("", line())]
    asked = question_of(path := table(tmp_path / "x.csv", columns, above))
    assert asked.hint == "names"
    assert asked.suggested == ("time", "ch1", "ch2", "ch3", "ch4", "other", "trigger")
    assert asked.preview[1] == tuple(str(cells[1]) for _, cells in columns)
    assert is_right(read_recording(path, names=asked.suggested, targets="2"))


def test_a_wrong_answer_is_asked_again_and_then_the_rate(tmp_path):
    path = table(tmp_path / "x.csv", [*named(""), ("", line())])
    again = question_of(path, names="Fz,Fz,Pz,Oz,trigger")
    assert again.preview and again.suggested == ("Fz", "Fz", "Pz", "Oz", "trigger")
    assert "“other”" in again.question
    names = "Fz,Something else,Pz,skip,trigger"
    assert read_recording(path, names=names, rate=250).channels == ("Fz", "Pz")
    assert question_of(path, names=[*lab.NAMES, "trigger"]).hint == "rate"
    assert is_right(read_recording(path, names=[*lab.NAMES, "trigger"], rate=RATE, targets="2"))


def test_two_streams_are_offered_as_choices(tmp_path):
    streams = lab.eeg_stream(), lab.eeg_stream(name="other"), lab.marker_stream()
    asked = question_of(lab.xdf(tmp_path / "x.xdf", *streams))
    assert (asked.hint, asked.choices) == ("board", ("amplifier", "other"))
