"""The studio sorts files by patient, and never says anything of one that is out of date."""

import shutil
import threading
from dataclasses import replace
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from speller_models import load_model, save_model
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.storage import patient_file
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.fingerprints import fingerprint_of
from speller_tools.interface.reporting import Report
from speller_tools.studio import assessing, reading, workbench
from tests.tools import lab_files
from tests.tools.studio_rig import (
    JPEG,
    in_this_process,
    put_on_stick,
    put_trend,
    short_recording,
    wait_for,
    without_charts,
)

RELEASED = Path(__file__).parents[1] / "released"
UNSORTED = {"id": "unsorted"}


@pytest.fixture
def studio(tmp_path):
    with in_this_process(tmp_path) as client:
        yield client


@pytest.fixture
def stick(tmp_path):
    """Two days of Anna, with her trend, and one of Bob."""
    stick = tmp_path / "stick"
    days = ("Anna", "2030-01-01"), ("Bob", "2030-01-01"), ("ANNA", "2030-02-01")
    for serial, (person, day) in enumerate(days):
        put_on_stick(stick, short_recording(tmp_path, serial), person, day, serial)
    put_trend(stick, "Anna", "2030-01-20")
    return stick


@pytest.fixture
def no_charts(monkeypatch):
    without_charts(monkeypatch)


def ids(items):
    return [item["id"] for item in items]


@pytest.mark.parametrize(("day", "serial"), [("2030-01-01", 2), ("2030-03-01", 1)])
def test_a_name_whose_recordings_two_spellers_numbered_is_doubted(
    studio, stick, tmp_path, day, serial
):
    other = put_on_stick(stick, short_recording(tmp_path, 7), "Anna", day, serial)
    (notice,) = studio.add(stick)["added"]["notices"]
    assert "two people" in notice and other.name in notice


def test_a_name_in_two_folders_is_asked_about_for_each(studio, tmp_path):
    for serial, ward in enumerate("ab"):
        recording = short_recording(tmp_path, serial)
        put_on_stick(tmp_path / "stick" / ward, recording, "Anna", "2030-01-01", serial)
    state = studio.add(tmp_path / "stick")
    assert not state["patients"] and "two people" in state["added"]["notices"][0]
    assert [each["folder"].split("/")[1] for each in state["unsorted"]] == ["a", "b"]


def test_a_stick_is_sorted_by_patient_and_by_day(studio, stick, model, tmp_path):
    put_on_stick(stick, short_recording(tmp_path, 7), "", "2030-01-01", 7)
    put_on_stick(stick, short_recording(tmp_path, 8), "Anna B", "2030-01-01", 8)
    put_on_stick(stick, short_recording(tmp_path, 9), "Bob", "2030-01-01", 9).write_bytes(JPEG)
    save_model(replace(model, person="Bob"), stick / "bob.speller")
    (stick / "holiday.jpg").write_bytes(JPEG)
    state = studio.add(stick)
    anna, other_anna, bob = state["patients"]
    assert [each["name"] for each in state["patients"]] == ["Anna", "Anna B", "Bob"]
    assert [each["day"] for each in anna["recordings"]] == ["2030-02-01", "2030-01-01"]
    assert [len(each["trends"]) for each in (anna, other_anna, bob)] == [1, 0, 0]
    assert (anna["to_judge"], bob["to_judge"]) == ([], ids(bob["models"]))
    assert len(bob["models"]) == len(bob["recordings"]) == 1
    assert [(each["person"], len(each["items"])) for each in state["unsorted"]] == [("", 1)]
    assert state["added"]["passed_over"] == ["holiday.jpg"]
    assert not state["added"]["notices"]
    (refusal,) = state["added"]["refusals"]
    assert refusal.startswith("stick/speller-recordings/calibration-~000009")

    again = studio.add(stick / "speller-recordings")
    assert (again["patients"], again["unsorted"]) == (state["patients"], state["unsorted"])
    assert again["added"]["n_known"] == 6


def test_a_known_name_is_asked_about_since_two_may_share_it(studio, stick, tmp_path):
    anna, bob = studio.add(stick)["patients"]
    put_on_stick(tmp_path / "other", short_recording(tmp_path, 5), "Anna", "2030-03-01")
    (asked,) = studio.add(tmp_path / "other")["unsorted"]
    assert asked["namesakes"] == [anna["id"]]
    items = ids(asked["items"])
    assert "Confirm" in studio.do("move", UNSORTED, items=items, to=bob["id"])["error"]
    assert "Add a surname" in studio.do("move", UNSORTED, items=items, name=" anna")["error"]
    studio.do("move", UNSORTED, items=items, name="Anna K")
    assert "changed meanwhile" in studio.do("move", UNSORTED, items=items, name="Anna L")["error"]
    assert [len(each["recordings"]) for each in studio.state["patients"]] == [2, 1, 1]


def test_a_name_that_arrives_after_its_recording_is_heeded(studio, tmp_path):
    path = put_on_stick(tmp_path, short_recording(tmp_path), "Bob", "2030-01-01")
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Anna")
    anna, bob = studio.add(conditions_path(path))["patients"]
    assert (anna["n_chosen"], bob["n_chosen"]) == (0, 1)


def test_wrong_files_are_refused_as_they_are_added(studio, tmp_path):
    good = short_recording(tmp_path)
    wrong = {
        "a.jpg": JPEG,
        "b.csv": b"time,Cz\n",
        "c.speller": b"x",
        "d_trend.json": b"{",
        "e": b"",
    }
    studio.send([*wrong.items(), ("f.zip", b"PK"), (good.name, good.read_bytes())])
    state = studio.state
    assert sorted(each[0] for each in state["added"]["refusals"]) == list("abcdef")
    assert "`" not in str(state["added"])
    assert [item["name"] for item in state["unsorted"][0]["items"]] == [good.name]


def test_a_set_is_completed_file_by_file(studio, tmp_path):
    header = lab_files.brainvision(tmp_path / "a.vhdr", "a")
    for suffix in (".vhdr", ".eeg", ".vmrk"):
        ((item,),) = (each["items"] for each in studio.add(header.with_suffix(suffix))["unsorted"])
        assert item["usable"] == (suffix == ".vmrk")


def test_settings_stay_with_their_patient_and_a_move_takes_consent(studio, stick):
    anna, bob = studio.add(stick)["patients"]
    assert "not a number" in studio.do("settings", anna, scale="x")["error"]
    studio.do("settings", anna, channels="Pz")
    assert "(Pz)" in studio.patient("Anna")["recordings"][0]["summary"]
    assert studio.patient("Bob") == bob
    first, second = ids(anna["recordings"])
    assert "Confirm" in studio.do("move", anna, items=[first], to=bob["id"])["error"]
    studio.do("move", anna, items=[first], to=bob["id"], knowingly=True)
    assert ["(Cz, Pz)" in each["summary"] for each in studio.patient("Bob")["recordings"]] == [1, 1]
    studio.do("remove", anna, items=[second])
    assert studio.patient("Anna")["recordings"] == []


def test_a_table_with_no_header_is_asked_about(studio, tmp_path):
    columns = np.column_stack([lab_files.EEG, lab_files.line()])
    np.savetxt(tmp_path / "bare.csv", columns, "%.2f", ",")
    (asked,) = studio.add(tmp_path / "bare.csv")["unsorted"]
    studio.do("move", UNSORTED, items=(items := ids(asked["items"])), name="Cy")
    for hint, answer in (("names", "Fz,Cz,Pz,Oz,trigger"), ("rate", "250")):
        cy = studio.patient("Cy")
        assert cy["recordings"][0]["question"]["hint"] == hint
        studio.do("answer", cy, items=items, **{hint: answer})
    studio.do("settings", cy, **{"marker-0": "nontargets", "marker-1": "targets"})
    assert "192 flashes with 32 targets" in studio.patient("Cy")["recordings"][0]["summary"]
    studio.do("forget-answers", cy, items=items)
    assert studio.patient("Cy")["recordings"][0]["question"]["hint"] == "names"


def test_a_patient_who_was_copied_to_a_stick_gives_their_model(studio):
    (zoe,) = studio.add(RELEASED / "5" / "zoe.patient")["patients"]
    assert zoe["name"].startswith("Zo") and len(zoe["models"]) == 1


def test_a_new_name_with_only_a_model_is_asked_about(studio, stick, model):
    save_model(replace(model, person="Anna Smith"), stick / "anna.speller")
    state = studio.add(stick)
    anna, _ = state["patients"]
    (asked,) = state["unsorted"]
    assert (asked["person"], asked["namesakes"]) == ("Anna Smith", [])
    studio.do("move", UNSORTED, items=ids(asked["items"]), to=anna["id"], knowingly=True)
    assert studio.patient("Anna")["to_judge"] == ids(asked["items"])


@pytest.mark.long
def test_a_model_is_judged_only_on_what_came_after_its_training(
    studio, model, calibration_file, later_file, later, tmp_path
):
    def visit(recording, day, installed):
        device.install(installed)
        put_on_stick(stick, recording, "Anna", day, serial=int(day[5:7]))
        (stick / "anna.patient").write_bytes(patient_file.pack(device))
        state = studio.add(stick)
        for asked in state["unsorted"]:
            studio.do("move", UNSORTED, items=ids(asked["items"]), to=state["patients"][0]["id"])
        return studio.patient("Anna")

    def days_to_judge(patient):
        days = {each["id"]: each["day"] for each in patient["models"]}
        return [days[each] for each in patient["to_judge"]]

    stick, device = tmp_path / "stick", PatientFolder(tmp_path / "data", "Anna")
    first = replace(model, created="2030-01-01T10:10:00+00:00")
    anna = visit(calibration_file, "2030-01-01", first)
    assert len(anna["models"]) == 1 and anna["to_judge"] == []

    studio.do("delete", anna)
    prints = (fingerprint_of(later, model.channels),)
    second = replace(model, created="2030-02-01T10:10:00+00:00", fingerprints=prints)
    anna = visit(later_file, "2030-02-01", second)
    assert len(anna["models"]) == 2 and days_to_judge(anna) == ["2030-01-01"]
    studio.do("choose", anna, items=ids(anna["recordings"])[:1], used=False)
    assert studio.patient("Anna")["to_judge"] == []

    anna = visit(short_recording(tmp_path), "2030-03-01", second)
    assert days_to_judge(anna) == ["2030-02-01", "2030-01-01"]


@pytest.mark.parametrize("action", ["move", "remove"])
def test_what_was_made_from_an_item_goes_with_it(action, tmp_path):
    def take_out(items):
        studio.do(action, zoe, items=ids(items), name=items[0]["kind"], knowingly=True)
        return studio.patient(zoe["name"])

    shutil.copytree(RELEASED / "studio-1", tmp_path / "patients")
    with in_this_process(tmp_path) as studio:
        (zoe,) = studio.state["patients"]
        assert zoe["recordings"][0]["its_models"] == ids(zoe["models"])
        assert zoe["trends"][0]["its_reports"] == ids([zoe["result"]])
        without_trend = take_out(zoe["trends"])
        assert (without_trend["result"], without_trend["earlier"]) == (None, [])
        assert ids(without_trend["models"]) == ids(zoe["models"])
        assert take_out(zoe["recordings"])["models"] == []
        assert "error" in studio.ask(zoe["models"][0]["address"])


@pytest.fixture
def trains_on_the_last(model, monkeypatch):
    """Spare the studio its training: each new model is said to be from the last recording alone."""

    seconds = count()

    def train(recordings, person):
        made = replace(model, trained_on=(Path(recordings[-1].name).name,), fingerprints=())
        made = replace(made, person=person, created=f"2030-01-01T10:00:{next(seconds):02}")
        report = Report("", "", (), True, 0.9, 1.0, (), "page", model=made)
        return SimpleNamespace(notices=(), report=lambda trend: report)

    monkeypatch.setattr(assessing, "train", train)


@pytest.mark.usefixtures("trains_on_the_last")
def test_a_model_outlives_a_recording_that_did_not_go_into_it(studio, stick):
    studio.do("assess", studio.add(stick)["patients"][0])
    anna = studio.settled("Anna")
    used, unused = anna["recordings"]
    assert (used["its_models"], unused["its_models"]) == (ids(anna["models"]), [])
    studio.do("remove", anna, items=[unused["id"]])
    assert len(studio.patient("Anna")["models"]) == 1


@pytest.mark.usefixtures("trains_on_the_last")
def test_a_name_that_arrives_late_is_disputed_until_the_clinician_decides(studio, tmp_path):
    path = put_on_stick(tmp_path, short_recording(tmp_path), "Bob", "2030-01-01")
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Anna")
    studio.do("assess", studio.patient("Anna"))
    studio.settled("Anna")
    state = studio.add(conditions_path(path))
    (anna,) = state["patients"]
    assert (len(anna["models"]), len(anna["earlier"]), anna["n_chosen"]) == (1, 1, 0)
    assert "now name Bob" in state["added"]["notices"][0]

    studio.do("choose", anna, items=(items := ids(anna["recordings"])), used=True)
    put_on_stick(tmp_path / "next", short_recording(tmp_path, 2), "Bob", "2030-02-01", 2)
    anna, bob = studio.add(tmp_path / "next")["patients"]
    assert (anna["n_chosen"], bob["n_chosen"]) == (0, 1)
    doubted = (*anna["recordings"], *anna["models"], *anna["earlier"])
    assert [each["other_names"] for each in doubted] == [["Bob"]] * 3
    details = {"basis": anna["basis"], "model": anna["models"][0]["id"], "stick": ""}
    assert "Bob" in studio.do("write", anna, **details)["error"]
    studio.do("claim", anna, items=items)
    anna = studio.patient("Anna")
    assert anna["n_chosen"] == 1 and anna["models"][0]["other_names"] == []


@pytest.mark.usefixtures("trains_on_the_last")
def test_a_report_on_a_disputed_model_is_not_the_current_one(studio, tmp_path, monkeypatch):
    def judge(days, recordings, model, *rest):
        follow_up = SimpleNamespace(use="existing", new_model=None, recommendation="Keep it.")
        return Report("", "", (), True, 0.9, 1.0, (), "page", follow_up=follow_up)

    monkeypatch.setattr(assessing, "report_knowing", judge)
    path = put_on_stick(tmp_path, short_recording(tmp_path), "Bob", "2030-01-01")
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Anna")
    studio.do("assess", studio.patient("Anna"))
    anna = studio.settled("Anna")
    put_on_stick(tmp_path / "next", short_recording(tmp_path, 2), "Anna", "2030-02-01", 2)
    (asked,) = studio.add(tmp_path / "next")["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), to=anna["id"])
    studio.do("assess", anna, model=anna["models"][0]["id"])
    judged = studio.settled("Anna")["result"]
    (anna,) = studio.add(path, events_path(path), conditions_path(path))["patients"]
    assert anna["result"] is None
    assert (anna["earlier"][0]["id"], anna["earlier"][0]["other_names"]) == (judged["id"], ["Bob"])


def test_ticking_a_recording_whose_name_now_fits_ends_its_dispute(studio, tmp_path, monkeypatch):
    path = short_recording(tmp_path)
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=(items := ids(asked["items"])), name="Anna")
    monkeypatch.setattr(reading, "person_of", lambda recording: "Bob")
    studio.do("settings", anna := studio.patient("Anna"), channels="Pz")
    studio.do("rename", anna, name="Bob")
    studio.do("choose", anna, items=items, used=True)
    studio.do("rename", anna, name="Robert")
    robert = studio.patient("Robert")
    assert (robert["n_chosen"], robert["recordings"][0]["other_names"]) == (1, [])


def test_a_name_that_an_answer_brings_to_light_is_disputed(studio, tmp_path, monkeypatch):
    path = short_recording(tmp_path)
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Anna")
    monkeypatch.setattr(reading, "person_of", lambda recording: "Bob")
    studio.do("settings", studio.patient("Anna"), channels="Pz")
    anna = studio.patient("Anna")
    assert (anna["n_chosen"], anna["recordings"][0]["other_names"]) == (0, ["Bob"])


@pytest.mark.usefixtures("trains_on_the_last")
def test_a_corrected_name_leaves_one_model_and_is_the_patients_no_more(studio, tmp_path):
    path = short_recording(tmp_path)
    (asked,) = studio.add(path, events_path(path))["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Bob")
    studio.do("assess", studio.patient("Bob"))
    studio.do("rename", before := studio.settled("Bob"), name="Anna")
    anna = studio.settled("Anna")
    assert ids(anna["models"]) == ids(before["models"]) == [anna["result"]["recommended"]]
    put_on_stick(tmp_path / "next", short_recording(tmp_path, 2), "Bob", "2030-02-01")
    assert [each["name"] for each in studio.add(tmp_path / "next")["patients"]] == ["Anna", "Bob"]


@pytest.mark.usefixtures("trains_on_the_last")
def test_only_later_recordings_untick_those_that_a_report_covered(studio, tmp_path):
    def ticked_after(day, serial):
        put_on_stick(tmp_path / day, short_recording(tmp_path, serial), "Anna", day, serial)
        (asked,) = studio.add(tmp_path / day)["unsorted"]
        studio.do("move", UNSORTED, items=ids(asked["items"]), to=anna["id"])
        return [each["day"] for each in studio.patient("Anna")["recordings"] if each["used"]]

    put_on_stick(tmp_path / "first", short_recording(tmp_path), "Anna", "2030-02-01", 5)
    studio.do("assess", studio.add(tmp_path / "first")["patients"][0])
    anna = studio.settled("Anna")
    assert ticked_after("2030-01-01", 1) == ["2030-02-01", "2030-01-01"]
    assert ticked_after("2030-03-01", 9) == ["2030-03-01", "2030-01-01"]


@pytest.mark.long
@pytest.mark.usefixtures("no_charts")
def test_the_dates_of_unticked_training_recordings_count_and_can_be_overruled(
    studio, model, calibration_file, later_file, tmp_path
):
    def judged():
        studio.do("assess", anna, model=anna["models"][0]["id"])
        return studio.settled("Anna")["result"]

    stick = tmp_path / "stick"
    put_on_stick(stick, calibration_file, "Anna", "2030-02-01", 5)
    old = put_on_stick(stick, later_file, "Anna", "2030-01-01", 1)
    save_model(replace(model, person="Anna"), stick / "anna.speller")
    (anna,) = studio.add(stick)["patients"]
    assert (anna["to_judge"], anna["to_judge_all_the_same"]) == ([], ids(anna["models"]))
    studio.do("choose", anna, items=ids(anna["recordings"])[:1], used=False)
    result = judged()
    assert result["recommended"] == result["judged"] != ""
    assert "date may have been wrong" in " ".join(result["notices"])

    new = put_on_stick(tmp_path / "next", later_file, "Anna", "2030-03-01", 9)
    (asked,) = studio.add(tmp_path / "next")["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), to=anna["id"])
    studio.do("choose", anna, items=ids(anna["recordings"])[1:], used=True)
    assert f"on {new.name}." in studio.fetch((result := judged())["report"]).decode()
    assert old.name in result["notices"][0]


def test_a_models_row_is_in_its_own_terms(model):
    assert (
        "answers a minute" in reading.describe_model(replace(model, paradigm="listening")).summary
    )
    assert not reading.describe_model(model).notices
    assert "earlier version" in reading.describe_model(replace(model, fingerprints=())).notices[0]


def test_a_files_notices_are_on_the_page_and_not_in_the_terminal(studio, tmp_path, capsys):
    columns = np.column_stack([lab_files.EEG, lab_files.line()])
    np.savetxt(tmp_path / "bare.csv", columns, "%.2f", ",")
    (asked,) = studio.add(tmp_path / "bare.csv")["unsorted"]
    studio.do("move", UNSORTED, items=ids(asked["items"]), name="Cy")
    studio.do("settings", studio.patient("Cy"), names="Fz,Cz,Pz,Oz", rate="250")
    assert studio.patient("Cy")["recordings"][0]["notices"]
    assert not capsys.readouterr().err


@pytest.mark.parametrize("serial", [1, 2])
def test_a_model_can_be_judged_though_the_devices_date_went_back(studio, model, tmp_path, serial):
    stick = tmp_path / "stick"
    first = put_on_stick(stick, short_recording(tmp_path, 1), "Anna", "2030-06-01", 1)
    put_on_stick(stick, short_recording(tmp_path, 2), "Anna", "2030-01-01", serial)
    trained = replace(model, person="Anna", trained_on=(first.name,), fingerprints=())
    save_model(trained, stick / "anna.speller")
    (anna,) = studio.add(stick)["patients"]
    assert len(anna["to_judge"]) == 1


def test_a_second_click_hides_no_error_and_a_change_ends_it(studio, stick, monkeypatch):
    def assess(patient, *_):
        began.append(patient.name)
        may_end.wait()
        raise InputError("The real error.")

    began, may_end = [], threading.Event()
    monkeypatch.setattr(workbench, "assess", assess)
    anna, _ = studio.add(stick)["patients"]
    try:
        assert [studio.do("assess", anna) for _ in range(2)] == [{}, {}]
        wait_for(lambda: began)
    finally:
        may_end.set()
    assert studio.settled("Anna")["job"]["error"] == "The real error."
    assert began == ["Anna"] and studio.patient("Bob")["job"] is None
    studio.do("choose", anna, items=ids(anna["recordings"])[:1], used=False)
    assert studio.patient("Anna")["job"] is None


@pytest.mark.long
@pytest.mark.usefixtures("no_charts")
def test_nothing_is_said_of_a_patient_once_it_is_out_of_date(studio, later_file, tmp_path):
    def write(patient):
        model = patient["result"]["recommended"]
        return studio.do("write", patient, basis=patient["basis"], model=model, stick=str(stick))

    stick = tmp_path / "stick"
    put_on_stick(stick, later_file, "Ana", "2030-01-01")
    put_trend(stick, "Ana", "2029-12-24")
    studio.do("assess", studio.add(stick)["patients"][0])
    write(ana := studio.settled("Ana"))
    assert load_model(studio.patient("Ana")["writing"]["file"]).person == "Ana"
    shutil.rmtree(stick)
    assert studio.patient("Ana")["writing"] is None
    write(ana)
    assert "no longer there" in studio.patient("Ana")["writing"]["error"]

    stick.mkdir()
    assert studio.patient("Ana")["writing"] is None
    studio.do("rename", ana, name="Anna")
    assert "changed meanwhile" in write(ana)["error"]
    anna = studio.settled("Anna")
    assert anna["writing"] is None and ids(anna["earlier"]) == [ana["result"]["id"]]
    report = studio.fetch(anna["result"]["report"]).decode()
    assert "report for Anna" in report and "2029-12-24" in report
    assert "Anna" in anna["result"]["file_name"]
    write(anna)
    assert [load_model(path).person for path in stick.iterdir()] == ["Anna"]

    studio.do("move", anna, items=ids(anna["trends"]), name="Cy", knowingly=True)
    assert studio.patient("Anna")["earlier"] == [] and studio.patient("Anna")["models"]
    studio.do("move", anna, items=ids(anna["recordings"]), name="Bob", knowingly=True)
    anna = studio.patient("Anna")
    assert (anna["models"], anna["result"], anna["earlier"]) == ([], None, [])
    assert "error" in studio.ask(ana["result"]["report"])


@pytest.mark.long
def test_a_patient_with_only_a_switch_gets_a_report(studio):
    state = studio.add(RELEASED / "8" / "switch_presses.jsonl")
    source = (state["patients"] or [UNSORTED])[0]
    items = source.get("recordings") or state["unsorted"][0]["items"]
    studio.do("move", source, items=ids(items), name="Dee", knowingly=True)
    studio.do("assess", studio.patient("Dee"))
    result = studio.settled("Dee")["result"]
    assert not result["recommended"] and b"report for Dee" in studio.fetch(result["report"])
    studio.do("remove", studio.patient("Dee"), items=ids(items))
    assert studio.patient("Dee")["earlier"] == []


@pytest.mark.long
@pytest.mark.usefixtures("no_charts")
def test_a_model_that_no_longer_fits_gives_way_to_the_new_one(studio, model, later_file, tmp_path):
    stick = tmp_path / "stick"
    own = put_on_stick(stick, later_file, model.person, "2030-01-01")
    weights = model.linear.weights
    shuffled = np.random.default_rng(1).permutation(weights.ravel()).reshape(weights.shape)
    save_model(
        replace(model, linear=replace(model.linear, weights=shuffled)), stick / "old.speller"
    )
    (patient,) = studio.add(stick)["patients"]
    studio.do("assess", patient, model=patient["to_judge"][0])
    result = studio.settled(model.person)["result"]
    assert result["recommended"] == result["trained"] != result["judged"]
    details = {"basis": patient["basis"], "model": result["recommended"], "stick": str(stick)}
    studio.do("write", patient, **details)
    assert load_model(studio.patient(model.person)["writing"]["file"]).trained_on == (own.name,)


@pytest.mark.long
@pytest.mark.usefixtures("no_charts")
def test_a_model_that_lacks_an_electrode_is_not_said_to_be_judged(
    studio, model, later_file, tmp_path
):
    stick = tmp_path / "stick"
    put_on_stick(stick, later_file, model.person, "2030-01-01")
    save_model(replace(model, channels=("F3", *model.channels[1:])), stick / "old.speller")
    (patient,) = studio.add(stick)["patients"]
    studio.do("assess", patient, model=patient["to_judge"][0])
    result = studio.settled(model.person)["result"]
    assert not result["judged"] and result["recommended"] == result["trained"] != ""
    assert "could not be judged" in result["notices"][0] and "F3" in result["notices"][0]
