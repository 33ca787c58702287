"""Which of the files that are dropped into the studio make up one recording."""

import io
from contextlib import closing

import pytest

from speller_tools.studio.content import Content
from speller_tools.studio.patients import Description
from speller_tools.studio.reading import Reader
from speller_tools.studio.roster import UNSORTED
from speller_tools.studio.workbench import Workbench


@pytest.fixture
def workbench(tmp_path, monkeypatch):
    """One that reads nothing, so that a file's content can be a word."""
    monkeypatch.setattr(Reader, "describe", lambda reader, item: Description())
    with closing(Content(tmp_path)) as content:
        yield Workbench(content)


def drop(workbench, words):
    """Each word is a file's name, then = and its content. Returns the refusals."""
    files = [word.split("=", 1) for word in words.split()]
    content = io.BytesIO("".join(text for _, text in files).encode())
    workbench.add_files([(name, len(text)) for name, text in files], content.read)
    return " ".join(refusal.message for refusal in workbench.last_intake.refusals)


def held(workbench):
    read = workbench.content.read
    return [
        " ".join(sorted(f"{file.name}={read(file).decode()}" for file in item.files))
        for item in workbench.roster.get(UNSORTED).items
    ]


@pytest.mark.parametrize(
    ("drops", "recordings"),
    [
        (["a.csv=1", "a_events.tsv=1"], ["a.csv=1 a_events.tsv=1"]),
        (["a_events.tsv=1", "A.csv=1"], ["A.csv=1 a_events.tsv=1"]),
        (["a_eeg.edf=1", "a_events.tsv=1"], ["a_eeg.edf=1 a_events.tsv=1"]),
        (["a.csv=1 a.csv=1", "A.CSV=1", "a.csv=1 a_events.tsv=1"], ["a.csv=1 a_events.tsv=1"]),
        (["a.csv=1", "a.csv=2", "a.csv=2 a_events.tsv=2"], ["a.csv=1", "a.csv=2 a_events.tsv=2"]),
        (["\u00e9.csv=1", "e\u0301.csv=1"], ["\u00e9.csv=1"]),
        (["a.csv=1 A.csv=2 A_events.tsv=2"], ["a.csv=1", "A.csv=2 A_events.tsv=2"]),
        (["a.csv=1", "a_events.tsv=2 a.csv=2"], ["a.csv=1", "a.csv=2 a_events.tsv=2"]),
        (["a.csv=1", "a.edf=2 a_events.tsv=2"], ["a.csv=1", "a.edf=2 a_events.tsv=2"]),
        (["a.csv=1 a_events.tsv=1", "A.csv=2"], ["a.csv=1 a_events.tsv=1", "A.csv=2"]),
        (["old.fdt=1 new.set=1"], ["new.set=1 old.fdt=1"]),
        (["a.eeg=1 a.vmrk=1 b.vhdr=1 c.set=1"], ["a.eeg=1 a.vmrk=1 b.vhdr=1", "c.set=1"]),
        (
            ["a.vhdr==d. b.vhdr==c. c.eeg=1 d.eeg=2"],
            ["a.vhdr==d. d.eeg=2", "b.vhdr==c. c.eeg=1"],
        ),
        (["a.fdt=1 a.set=1 b.fdt=2"], ["a.fdt=1 a.set=1", "b.fdt=2"]),
        (["a.dat=1 a.vhdr=1 a.vmrk=1"], None),
        (["a.csv=1 a.edf=2 a_events.tsv=3"], ["a.csv=1 a_events.tsv=3", "a.edf=2 a_events.tsv=3"]),
        (["a.fif.gz=1", "a_events.tsv=1"], ["a.fif.gz=1 a_events.tsv=1"]),
        (["a.eeg=1 a.vhdr=0 a.vmrk=0", "a.eeg=2 a.vhdr=0 a.vmrk=0"], None),
        (["a.eeg=1 a.vhdr=0 a.vmrk=1", "b.eeg=2 b.vhdr=0 b.vmrk=2"], None),
    ],
)
def test_each_recording_keeps_its_own_files(workbench, drops, recordings):
    for words in drops:
        assert not drop(workbench, words)
    assert held(workbench) == (recordings or drops)


@pytest.mark.parametrize(
    "words",
    [
        "a_events.tsv=3",
        "A_events.csv=3",
        "b_events.tsv=3",
        "c.csv=3 c.csv=4",
    ],
)
def test_a_file_whose_recording_is_in_doubt_is_refused(workbench, words):
    for earlier in (before := ["a.csv=1 a_events.tsv=1", "b.csv=1", "b.csv=2"]):
        drop(workbench, earlier)
    assert drop(workbench, words)
    assert held(workbench) == before


def test_a_companion_that_one_namesake_has_and_one_lacks_is_not_dropped_unsaid(workbench):
    drop(workbench, "a.csv=1 a_events.tsv=1")
    drop(workbench, "a.csv=2")
    assert "more than one recording" in drop(workbench, "a_events.tsv=1")
