"""The studio in a real browser, as a clinician uses it."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver import ActionChains

from speller_models import load_model
from speller_runtime.recordings.plain_reader import events_path
from speller_tools import read_recording, replay
from tests.tools import lab_files
from tests.tools.studio_rig import (
    JPEG,
    as_a_command,
    chromium,
    in_this_process,
    put_on_stick,
    put_trend,
    short_recording,
    wait_for,
)

pytestmark = pytest.mark.long


@pytest.fixture
def page(needs, tmp_path):
    needs("chromium", "chromedriver")
    with chromium(tmp_path / "saved") as page:
        yield page


def test_two_patients_on_one_stick_and_a_follow_up_visit(page, real_recordings, tmp_path):
    stick = tmp_path / "stick"
    sources = {"Anna": real_recordings / "plain/keys-b", "Bob": real_recordings / "plain/guger-8"}
    calibrations = {
        person: [
            put_on_stick(stick, path, person, "2030-01-07", serial).name
            for serial, path in enumerate(sorted(folder.glob("train*.csv")))
        ]
        for person, folder in sources.items()
    }
    put_trend(stick, "Anna", "2030-01-08")
    with in_this_process(tmp_path) as studio:
        page.browser.get(studio.url)
        page.add(stick)
        for person, other in (("Bob", "Anna"), ("Anna", "Bob")):
            page.open(person)
            page.click("#train")
            page.sees("#verdict", "should work")
            page.click("#export")
            page.sees("#writing", f"Wrote and checked {stick / person}")
            report = page.report()
            assert f"report for {person}" in report and other.lower() not in report.lower()
            assert ("2030-01-08" in report) == (person == "Anna")
        page.click("#keep")
        page.sees("#heading", "next visit")
    page.sees("#ended", "The studio has ended")
    models = {model.person: model for model in map(load_model, stick.glob("*.speller"))}
    assert {person: list(model.trained_on) for person, model in models.items()} == calibrations
    for person, model in models.items():
        test = read_recording(min(sources[person].glob("test*.csv")))
        scores = np.array([flash.score or 0 for flash in replay(model, test).flashes])
        is_target = np.array([bool(flash.is_target) for flash in test.flashes])
        assert (scores[is_target, None] > scores[~is_target]).mean() > 0.8

    later = sorted((real_recordings / "more/keys-b-later").glob("test*.csv"))
    for serial, path in enumerate(later, 100):
        put_on_stick(stick, path, "Anna", "2030-02-07", serial)
    with in_this_process(tmp_path) as studio:
        page.browser.get(studio.url)
        page.sees("#models", "Trained here")
        assert "Bob" not in page.text("body")
        page.add(stick)
        page.sees("#unsorted", "Which Anna is this?")
        page.pick("#unsorted select", "Anna")
        page.click("#unsorted .row button")
        page.sees("#recordings", "7 February 2030: 28 recordings")
        assert "7 January 2030: 14 recordings (none ticked)" in page.text("#recordings")
        page.click("#judge")
        page.sees("#verdict", "Keep the existing model")
        page.sees("#carry", "Restore earlier model")
        assert "judges the existing model, made for Anna" in page.report()
        for path in stick.glob("*.speller"):
            path.unlink()
        page.click("#export")
        page.sees("#writing", "Wrote and checked")
    assert [load_model(path).created for path in stick.glob("*.speller")] == [
        models["Anna"].created
    ]


def test_two_tabs_a_double_click_and_a_stick_that_is_pulled(page, later_file, tmp_path):
    stick = tmp_path / "stick"
    put_on_stick(stick, short_recording(tmp_path), "Bob", "2030-01-01")
    with in_this_process(tmp_path) as studio:
        page.browser.get(studio.url)
        page.add(stick)
        ActionChains(page.browser).double_click(page.until(lambda: page.find("#train"))).perform()
        page.sees("#failure", "Record a longer calibration")
        assert not page.text("#error")
        bobs_tab = page.browser.current_window_handle

        page.browser.switch_to.new_window()
        page.browser.get(studio.url)
        (tmp_path / "a.jpg").write_bytes(JPEG)
        page.add(later_file, events_path(later_file), tmp_path / "a.jpg")
        page.sees("#added", "a.jpg is a picture")
        page.pick("#unsorted select", "A new patient")
        page.type("#unsorted [name=name]", "Zoë <b>\n")
        page.sees("#heading h2", "Zoë <b>")
        page.click("#train")
        page.click("#export")
        page.sees("#writing", "Wrote and checked")
        assert "report for Zoë <b>" in page.report()
        page.click("#save")
        page.click("#save-report")
        wait_for(lambda: len(list(tmp_path.glob("saved/*Zo*.[sh]*[rl]"))) == 2)
        assert load_model(next(tmp_path.glob("saved/*.speller"))).person == "Zoë <b>"
        shutil.rmtree(stick)
        page.sees("#carry", "Put in a USB stick")
        assert not page.text("#writing")

        page.browser.switch_to.window(bobs_tab)
        page.sees("#patients", "Zoë <b>")
        assert page.text("#heading h2") == "Bob"
        assert not page.text("#reading") and not page.text("#carry")
        page.click("#rename")
        page.type("#dialog input", "zoë <B>\n")
        page.sees("#dialog", "Add a surname")
        page.type("#dialog input", "Rob\n")
        page.sees("#heading h2", "Rob")
        page.click("#recordings .move")
        page.pick("#dialog select", "Zoë <b>")
        page.confirm()
        page.sees("#earlier", "should work")
        assert not page.text("#reading")
        page.click("#delete")
        page.confirm()
        page.sees("#patients", "Choose a patient")
        assert "Zoë" not in page.text("body")


def test_the_page_says_only_what_holds_for_this_patient(page, tmp_path):
    released = Path(__file__).parents[1] / "released"
    shutil.copytree(released / "studio-1", tmp_path / "patients")
    with in_this_process(tmp_path) as studio:
        (zoe,) = studio.state["patients"]
        studio.do("set-phrases", zoe, text="Tea\n#1 fan")
        page.browser.get(studio.url)
        page.sees("#carry", "Writing a model also writes 1 phrase.")
        page.click("#prepared summary")
        page.sees("#phrases-read", "“#1 fan” is left out")
        page.click("#recordings details .remove")
        page.sees("#dialog", "made from it: 1 model and 1 report")
        page.confirm()

        state = studio.add(released / "8" / "switch_presses.jsonl")
        (source,) = [each for each in state["patients"] if each["recordings"]] or state["unsorted"]
        items = [item["id"] for item in source.get("recordings") or source["items"]]
        studio.do("move", {"id": "unsorted"} | source, items=items, name="Dee", knowingly=True)
        page.open("Dee")
        page.sees("#recordings", "1 switch session")
        assert "tick" not in page.text("#recordings") + page.text("#next")


def test_it_asks_what_a_table_holds_and_is_ended_from_its_page(page, tmp_path):
    columns = np.column_stack([lab_files.EEG, lab_files.line()])
    np.savetxt(tmp_path / "bare.csv", columns, "%.2f", ",")
    with as_a_command(tmp_path) as (studio, process):
        page.browser.get(studio.url)
        page.add(tmp_path / "bare.csv")
        page.type("#unsorted [name=name]", "Cy\n")
        for place, name in enumerate(lab_files.NAMES, 1):
            page.type(f"#questions th:nth-child({place}) input", name)
        page.click("#answer")
        page.type("#questions [name=rate]", "250\n")
        page.pick("#markers [name=marker-0]", "Non-target")
        page.pick("#markers [name=marker-1]", "Target")
        page.click("#use-markers")
        page.sees("#recordings", "(Fz, Cz, Pz, Oz); 192 flashes with 32 targets")
        page.click("#end")
        page.sees("#dialog", "deleted with their models and reports: Cy.")
        page.click("#confirm")
        page.sees("#ended", "The studio has ended")
        assert "Cy" not in page.browser.page_source.split("<dialog")[0]
        assert process.wait() == 0
    assert not list((tmp_path / "temp").iterdir())


def test_a_model_with_no_report_is_written_to_a_stick(page, model, model_file, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    with in_this_process(tmp_path) as studio:
        page.browser.get(studio.url)
        page.add(model_file)
        page.click("#models .write")
        page.sees("#models", "Wrote and checked")
    assert [load_model(path).created for path in stick.iterdir()] == [model.created]
