"""The device follows its patient, and says when it cannot."""

import json
import shutil
from contextlib import closing
from dataclasses import replace

import pytest

from speller_models.decoding.adaptation.state import fingerprint
from speller_runtime.caregiving.patient import AdaptationRecord
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.trend import Day
from speller_runtime.settings.file import change_setting
from speller_runtime.storage.patients import PatientFolder
from speller_tools import InputError, replay, report
from tests.rigs.bedside import Ward, live_scores


def test_what_it_finds_outlasts_a_restart_and_replays_bit_for_bit(data, model):
    change_setting(data / "settings.toml", "storage", "record_spelling", True)
    model_file = next(PatientFolder(data, "").path.glob("*.speller"))
    as_given = model_file.read_bytes()
    for text in ("JQJQ X", "JQJQ XZ K"):
        with closing(Ward(data)) as ward:
            ward.headset.delay, ward.headset.gain = 0.1, -0.5
            ward.types(text)
    path = ward.edges.sessions.last_recording
    recording = read_plain(path)
    memory = recording.conditions.following
    assert memory.drift.footing(model).upside_down
    assert memory.kept_epochs
    for follow in (None, True):
        result = replay(model, recording, follow=follow)
        assert [flash.score for flash in result.flashes] == live_scores(path)
        assert [trial.selected for trial in result.trials if trial.selected] == [*"Z_K"]
    assert not any(trial.selected == "Z" for trial in replay(model, recording, follow=False).trials)
    assert model_file.read_bytes() == as_given


def test_another_headset_or_patient_has_a_memory_of_its_own(data, model):
    with closing(Ward(data)) as ward:
        ward.types("JQXZ")  # the first two are the response check, and teach nothing
        ward.press()
        following, info, timing = (
            ward.state.adaptation,
            ward.headset.open(),
            ward.state.paradigm.timing,
        )
        for name, known in ((info.name, True), ("Another", False), (info.name, True)):
            decoder = following.begin(model, replace(info, name=name), timing)
            assert bool(decoder.initial_state.pending_epochs) == known
        following.end()
        ward.touch("Back to spelling")
        ward.adds_patient("Bo")
        ward.until(lambda: ward.state.patient.name)
        assert ward.state.adaptation.record == AdaptationRecord()


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"memories": {"a": {"model": 3}}}'])
def test_a_damaged_memory_is_begun_afresh(data, content):
    (PatientFolder(data, "").path / "following.json").write_bytes(content)
    patient = PatientFolder(data, "").load()
    assert (patient.adaptation, patient.notices) == (AdaptationRecord(), ())


@pytest.mark.parametrize(
    ("fault", "value", "cause"),
    [
        ("gain", 10, "times larger"),
        ("gain", 0.02, "times smaller"),
        ("leads", [6, 1, 2, 3, 4, 5, 0, 7], "Fz and Oz seem to be"),
    ],
)
def test_a_signal_that_does_not_fit_is_shown_and_the_room_is_told(data, fault, value, cause):
    with closing(Ward(data)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 16
        usual = getattr(ward.headset, fault)
        setattr(ward.headset, fault, value)
        ward.until(lambda: cause in ward.overlay.notice, 100)
        ward.until(lambda: ward.overlay.cut_off, 60)
        setattr(ward.headset, fault, usual)
        ward.types("J")
        ward.until(lambda: not (ward.overlay.notice or ward.overlay.cut_off), 90)


@pytest.mark.long
def test_the_days_are_shown_and_reach_the_report(data, model, later_file, tmp_path, speller):
    days = tuple(Day(f"2020-01-0{n}", fingerprint(model), 20, 5, 300, 8, 12) for n in (1, 2))
    PatientFolder(data, "").save_adaptation(AdaptationRecord({}, days))
    (stick := tmp_path / "media" / "sda1").mkdir(parents=True)
    with closing(Ward(data)) as ward:
        ward.until(lambda: "A new calibration should" in ward.overlay.notice, 30)
        ward.types("J")
        ward.press()
        ward.touch("Patient", "Day by day")
        assert "2 January: 4.0 keys a minute, 25% taken back" in ward.scene.detail
        ward.touch("OK", "Copy recordings")
        ward.sees("The days' figures were copied")
    (trend,) = stick.glob("speller-recordings/*_trend.json")
    assert [day["selections"] for day in json.loads(trend.read_text())["days"]] == [20, 20, 3]
    for file in later_file.parent.iterdir():
        shutil.copy(file, trend.parent)
    speller.text("report", *trend.parent.iterdir(), "-o", page := tmp_path / "report.html")
    assert (
        "<td>2020-01-02</td><td>1</td><td>20</td><td>4.0</td><td>25%</td><td>60%"
        in page.read_text()
    )
    assert "A new calibration should" in page.read_text()
    trend.write_text(trend.read_text().replace('"person": ""', '"person": "Bob"'))
    with pytest.raises(InputError, match="The trend is of Bob, but the recordings are of Anna"):
        report(read_plain(later_file), person="Anna", trend=trend)
    assert "no EEG" in speller.refusal("train", trend, "-o", tmp_path / "m.speller")
    trend.write_text(trend.read_text()[:-20])
    assert "is damaged" in speller.refusal("report", later_file, "--trend", trend)
