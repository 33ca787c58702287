"""Recording a switch's presses, and replaying them."""

import json
from contextlib import closing

import pytest

from speller_models.decoding import tuning
from speller_runtime.errors import InputError
from speller_runtime.recordings.presses import presses_path, read_presses
from speller_runtime.settings.file import change_setting
from tests.rigs.bedside import live_scores
from tests.rigs.switch_ward import practises, presses, ward_with_switch, without_strays


def recording_ward(folder, *arguments, **options):
    change_setting(folder / "settings.toml", "storage", "record_spelling", True)
    return closing(ward_with_switch(folder, *arguments, **options))


def finish(ward):
    """Returns the recording's path."""
    ward.wait(3)
    ward.press()
    ward.edges.sessions.end().result()
    return ward.edges.sessions.last_recording


def record_without_eeg(folder, use):
    with recording_ward(folder, use) as ward:
        practises(ward)
        ward.selects("J", "Q", "X")
        return finish(ward)


def selected_in(replayed):
    return [trial["selected"] for trial in replayed["trials"] if trial["selected"]]


@pytest.fixture(scope="module")
def inferred_file(tmp_path_factory):
    return record_without_eeg(tmp_path_factory.mktemp("inferred") / "data", "inferred")


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_replay_selects_from_the_presses_and_not_from_the_record_of_the_key(speller, tmp_path, use):
    path = record_without_eeg(tmp_path / "data", use)
    live = [trial.selected for trial in read_presses(path)[1] if trial.selected]
    path.write_text(path.read_text().replace('"selected":"Q"', '"selected":"Z"'))
    for given in (path, path.parent):
        (replayed,) = speller.json("replay", given)["recordings"]
        assert selected_in(replayed) == live
    assert {"J", "Q", "X"} <= set(live)


def test_presses_beside_eeg_replay_exactly(speller, data, model_file, monkeypatch):
    monkeypatch.setattr(tuning, "WORTHWHILE_PRESS_SHARES", (0, 0))  # they are always asked for
    with recording_ward(data, "with-eeg", cap=True) as ward:
        practises(ward)
        ward.passes_the_check()
        ward.selects(*"JQXZV")
        path = finish(ward)
    trials = read_presses(presses_path(path))[1]
    (replayed,) = speller.json("replay", model_file, path)["recordings"]
    assert [flash["score"] for flash in replayed["flashes"]] == live_scores(path)
    assert selected_in(replayed) == [trial.selected for trial in trials if trial.selected]
    assert sum(trial["presses"] for trial in replayed["trials"]) >= 5


def test_a_cancelled_key_is_shown_in_brackets(speller, data, model_file):
    with recording_ward(data, "undo", cap=True) as ward:
        without_strays(ward)
        practises(ward)
        ward.passes_the_check()
        ward.selects("J")
        ward.wait(0.6)
        presses(ward)
        ward.selects("Q")
        path = finish(ward)
    assert " (J) " in speller.text("replay", model_file, path)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.rstrip().encode(),
        lambda text: (text + text.splitlines()[-1][:50]).encode(),  # a power cut
    ],
)
def test_the_file_reads_alike_however_it_was_saved(inferred_file, tmp_path, saved):
    path = tmp_path / inferred_file.name
    path.write_bytes(saved(inferred_file.read_text()))
    assert read_presses(path) == read_presses(inferred_file)


@pytest.mark.parametrize(
    ("line", "change", "cause"),
    [
        (0, {"format": 2}, "newer version"),
        (1, {"prior": [1]}, "line 2: .*prior"),
        (2, {"events": [{"kind": "flash", "time": 0, "keys": [99]}]}, "line 3: .*a key"),
        (1, {"way": "telepathy"}, "line 2"),
    ],
)
def test_a_damaged_file_is_refused(inferred_file, tmp_path, line, change, cause):
    lines = [json.loads(each) for each in inferred_file.read_text().splitlines()]
    lines[line] |= change
    path = tmp_path / inferred_file.name
    path.write_text("".join(json.dumps(each) + "\n" for each in lines))
    with pytest.raises(InputError, match=cause):
        read_presses(path)


def test_a_patients_presses_are_among_their_recordings(tmp_path):
    change_setting(tmp_path / "settings.toml", "patient", "name", "Ann")
    with recording_ward(tmp_path, "inferred") as ward:
        ward.selects("J")
        path = finish(ward)
        folder = ward.edges.sessions.folder
        assert (folder.of(["Ann"]), folder.of(["Bo"])) == ([path], [])
