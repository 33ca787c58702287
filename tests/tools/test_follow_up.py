"""What a report says of whose recordings and which model it is about. All EEG is simulated."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from speller_models import load_model, save_model
from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.presses import PressesHeading, PressTrial, append_trial
from speller_runtime.recordings.switch_trend import SwitchDay
from speller_runtime.recordings.trend import Day, Trend
from speller_runtime.recordings.trend_file import write_trend
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import record_calibration
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import Trained, evaluate, fit_model
from speller_runtime.training.people import by_person, day_of, whose_notice
from speller_tools import InputError, report, train
from speller_tools.analysis import follow_up
from speller_tools.analysis.chronology import TrainingDays
from speller_tools.analysis.comparison import AucGain, auc_gain
from speller_tools.analysis.follow_up import Visit, judge_visit
from speller_tools.analysis.terms import Terms
from speller_tools.interface.reporting import _after_training, _unseen_by
from speller_tools.reporting import page
from speller_tools.reporting.bedside import bedside_of
from speller_tools.reporting.tables import visit_table
from speller_tools.studio.reading import describe_model


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    monkeypatch.setattr(page, "draw_charts", lambda findings: {})


def of(person, recording, folder=Path("nowhere")):
    conditions = replace(recording.conditions, person=person, started="2030-01-02T09:00:00")
    return replace(recording, name=str(folder / f"{person}.csv"), conditions=conditions)


def first_targets(recording, n_targets):
    rows = np.flatnonzero([flash.is_target for flash in recording.flashes])
    return replace(recording, flashes=recording.flashes[: rows[n_targets]])


def without_response(recording):
    return replace(recording, microvolts=recording.microvolts[::-1])


def text_of(html):
    return re.sub(r"<[^>]*>", " ", html.partition("<body>")[2])


def press(path, person, day, n_answered):
    statistics = PressStatistics(50, n_answered, 0.5 * n_answered, 0.3 * n_answered, 0, 100)
    trial = PressTrial(1, "scanning", ("A",), statistics=statistics, selected="A")
    append_trial(path, PressesHeading(person, f"2030-01-0{day}T09:00:00"), trial)


def test_spellings_of_one_name_are_one_person(later):
    recordings = [of(name, later) for name in ("Zoë", "ZOE\u0308 ", "Bob", None)]
    assert {name: len(own) for name, own in by_person(recordings).items()} == {
        "Zoë": 2,
        "Bob": 1,
        "": 1,
    }
    assert day_of(recordings[0]) == "2030-01-02"


def test_only_the_named_persons_trend_and_presses_are_taken(later, tmp_path):
    write_trend(Trend("Anna", (Day("2030-01-02", "m", 9),)), tmp_path / "a_trend.json")
    press(tmp_path / "a_presses.jsonl", "Anna", 1, 50)
    press(tmp_path / "b_presses.jsonl", "bob", 2, 50)
    both = [of("Anna", later, tmp_path), of("Bob", later, tmp_path)]
    bobs = bedside_of("Bob", both, ())
    assert (bobs.trend, [day.date for day in bobs.pressing]) == (None, ["2030-01-02"])
    assert bedside_of("Anna", both, ()).trend.person == "Anna"
    with pytest.raises(InputError, match="The trend is of Anna"):
        bedside_of("Bob", both, tmp_path / "a_trend.json")


def test_somebody_who_uses_only_the_switch_gets_a_report(speller, tmp_path):
    for day, n_answered in enumerate((49, 48, 30, 28), 1):
        press(tmp_path / f"{day}_presses.jsonl", "Anna", day, n_answered)
    facts = speller.json("report", tmp_path, "-o", tmp_path / "r.html")
    assert (facts["person"], facts["verdict"][:26]) == ("Anna", "Pressing is getting weaker")
    assert "<td>2030-01-04</td><td>scanning</td><td>1</td>" in (tmp_path / "r.html").read_text()


def test_the_switchs_days_in_a_trend_come_before_the_recorded_presses(tmp_path):
    days = tuple(
        SwitchDay(f"2030-01-0{day}", PressStatistics(50, n, 0.5 * n, 0.3 * n, 0, 100))
        for day, n in enumerate((49, 48, 30, 28), 1)
    )
    write_trend(Trend("Anna", (), switch_days=days), trend := tmp_path / "a_trend.json")
    press(presses := tmp_path / "a_presses.jsonl", "Anna", 4, 50)
    assert "<th>Selections" not in report([], trend=trend).html
    result = report([], trend=[trend, presses])
    assert result.verdict.startswith("Pressing is getting weaker")
    assert "<td>2030-01-03</td><td>–</td>" in result.html
    assert "<td>2030-01-04</td><td>scanning</td><td>1</td>" in result.html


def test_a_day_with_the_switch_does_not_hide_the_verdict_on_the_eeg(tmp_path):
    pressed = SwitchDay("2030-01-02", PressStatistics(5, 5, 2.5, 1.5, 0, 10))
    trend = Trend("Anna", (Day("2030-01-02", "m", 9),), switch_days=(pressed,))
    write_trend(trend, path := tmp_path / "a_trend.json")
    verdict = report([], trend=path).verdict
    assert verdict.startswith(trend.verdict) and "too little use of the switch" in verdict


def test_a_files_name_holds_the_persons_and_nothing_unsafe():
    heading = page.Heading('../Zoë  "O:Neil"', "2030-01-02", "")
    assert heading.file_name == "speller-report-Zoë-O-Neil-2030-01-02.html"


def test_a_gain_within_sampling_noise_is_not_clear(model, later):
    given = evaluate(model, [later])
    rng = np.random.default_rng(0)

    def noisier():
        scores = [s._replace(reported=s.reported + 2 * rng.normal()) for s in given.held_out]
        return given._replace(held_out=scores)

    assert auc_gain(given, noisier()).is_clear
    assert sum(auc_gain(noisier(), noisier()).is_clear for _ in range(20)) <= 2


@pytest.mark.long
def test_joining_two_people_is_said_everywhere(calibration, later):
    both = [of("Anna", first_targets(calibration, 60)), of("Bob", later)]
    training = train(both, person="Bob")
    result = training.report()
    joins = "This joins the recordings of Anna (Anna.csv) and Bob (Bob.csv)"
    assert all(joins in text for text in (training.notices[0], result.notices[0], result.html))
    with pytest.raises(InputError, match="are of Anna and Bob"):
        report(both)


@pytest.mark.long
def test_sixteen_targets_are_too_short_to_tell(calibration):
    silent = without_response(calibration)
    result = report(replace(first_targets(silent, 16), notices=("--rate changes that.",)))
    assert "“Rate” changes that." in result.html
    assert result.too_short
    assert result.verdict == "With 16 targets, the recordings are too short to tell."
    assert "usable response" not in result.html + result.forecast
    assert "At the bedside" not in result.html and "The forecast is made" not in result.html
    assert not fit_model(collect([silent])).model.expected.too_short


@pytest.mark.long
def test_a_single_trial_is_not_said_to_be_held_out(calibration):
    first = first_targets(calibration, 16)
    flashes = tuple(replace(flash, trial=first.flashes[0].trial) for flash in first.flashes)
    html = report(replace(first, flashes=flashes)).html
    assert "only one trial" in html
    assert "not seen its trial" not in html and "held-out trials" not in html


def test_the_laptop_says_everywhere_that_a_model_is_too_short_to_tell(
    speller, calibration, tmp_path
):
    training = train(first_targets(without_response(calibration), 16))
    save_model(training.model, path := tmp_path / "m.speller")
    assert "too short to tell" in speller.refusal("export", path, tmp_path)
    assert "too short to tell" in describe_model(load_model(path)).summary
    assert training.too_short and speller.json("inspect", path)["too_short"]


@pytest.mark.long
def test_the_model_is_judged_on_new_eeg_whatever_the_files_are_called(
    speller, model, model_file, calibration_file, later_file, tmp_path
):
    for source, stem in ((calibration_file, "renamed"), (later_file, "simulated")):
        for file in source.parent.glob(f"{source.stem}*"):
            shutil.copy(file, tmp_path / file.name.replace(source.stem, stem))
    recordings = tmp_path / "renamed.csv", tmp_path / "simulated.csv"
    facts = speller.json("report", *recordings, "--model", model_file, "-o", tmp_path / "r.html")
    assert "trained on the EEG in renamed.csv" in facts["notices"][0]
    assert re.search("the existing model, .* on simulated.csv", facts["subject"])
    assert facts["follow_up"]["use"] == "existing"
    assert facts["follow_up"]["promised_auc"] == model.expected.auc != facts["auc"]


@pytest.mark.long
def test_recordings_from_before_a_models_training_do_not_vouch_for_it(model, calibration, later):
    def on(day, recording):
        started = replace(recording.conditions, started=f"{day}T09:00:00")
        return replace(recording, name=f"{day}.csv", conditions=started)

    seen, older, newer = (
        on("2020-02-01", calibration),
        on("2020-01-01", later),
        on("2020-03-01", later),
    )
    result = report([older, seen], model=model)
    assert result.follow_up.use == "undecided" and not result.too_short
    assert "older than the model's training" in result.verdict
    assert "should work" not in result.html

    judged, (notice,) = _after_training(model, [older, newer], [older, seen, newer], TrainingDays())
    assert [each.name for each in judged] == [newer.name] and older.name in notice
    made_between = replace(model, created="2020-02-02T09:00:00")
    (notice,) = _after_training(made_between, [older, newer], [older, newer], TrainingDays())[1]
    assert "before the model was made" in notice and newer.name not in notice


@pytest.mark.parametrize(
    ("trained_on", "is_used"),
    [("calibration-~000003-a.csv", True), ("lab.csv", True), ("calibration-~000009-a.csv", False)],
)
def test_a_devices_date_alone_leaves_no_recording_out(model, later, trained_on, is_used):
    def dated(name, day):
        return replace(later, name=name, conditions=replace(later.conditions, started=day))

    seen, unseen = dated(trained_on, "2030-06-01"), dated("calibration-~000004-a.csv", "2030-01-01")
    judged, (notice,) = _after_training(model, [unseen], [seen, unseen], TrainingDays())
    assert judged == [unseen] * is_used
    assert ("date may have been wrong" in notice) == is_used


@pytest.mark.long
def test_a_report_on_another_model_says_so(model, later):
    result = report(replace(later, name="simulated.csv"), model=replace(model, fingerprints=()))
    assert result.follow_up is None
    assert "knows it only by name" in result.notices[0]
    assert "this report is of a new model" in result.html


@pytest.mark.long
def test_another_persons_model_is_never_recommended(model, later):
    result = report(of("Bob", later), model=replace(model, person="Anna"))
    assert "made for Anna, but the recordings are of Bob" in result.html
    assert (result.follow_up.use, result.follow_up.new_model.person) == ("new", "Bob")
    assert result.file_name == "speller-report-Bob-2030-01-02.html"


@pytest.mark.long
def test_a_delay_that_the_device_follows_needs_no_new_model(model, later):
    late = replace(later, microvolts=np.roll(later.microvolts, round(0.1 * later.rate), axis=0))
    visit = judge_visit(model, [late], "", False)
    assert auc_gain(visit.new, visit.fixed).is_clear
    assert visit.follow_up().use == "existing"


@pytest.mark.long
def test_each_other_outcome_of_a_visit(model, calibration, later):
    def use(recording):
        return judge_visit(model, [recording], "", False).follow_up().use

    assert use(replace(later, microvolts=np.roll(later.microvolts, 3, axis=1))) == "new"
    assert use(first_targets(without_response(later), 16)) == "undecided"
    assert use(without_response(calibration)) == "neither"


@pytest.mark.long
def test_listening_is_reported_in_its_own_terms(tmp_path):
    record_calibration(tmp_path / "a.csv", preset("listening"), SimulatedBrain(3, 2), 3)
    result = report(read_plain(tmp_path / "a.csv"))
    assert "answer by ear" in result.verdict
    assert "answers a minute" in result.forecast
    assert not re.findall(r"(?i)flash|character|display|gaze|sight|frames", text_of(result.html))


def test_a_devices_unnamed_patient_is_not_joined_to_another_in_silence(later):
    unnamed = replace(of("", later), name="x.csv")
    notice = whose_notice([unnamed, of("Bob", later)], "Bob")
    assert "joins the recordings of Bob (Bob.csv) and an unnamed patient (x.csv)" in notice
    foreign = replace(unnamed, conditions=type(later.conditions)())
    assert whose_notice([foreign, of("Bob", later)], "Bob") is None
    assert whose_notice([unnamed], "Bob") is None


def test_a_fuller_name_keeps_the_trend_of_the_one_person_recorded(later, tmp_path):
    write_trend(Trend("Anna", (Day("2030-01-02", "m", 9),)), path := tmp_path / "a_trend.json")
    assert bedside_of("Anna Smith", [of("Anna", later)], path).trend.person == "Anna"


@pytest.mark.parametrize(("adapted_auc", "is_used"), [(0.7, False), (0.801, True)])
def test_the_adapted_scoring_is_shown_and_explained_only_if_it_is_the_higher(
    model, adapted_auc, is_used
):
    fixed, followed, new = (
        Trained(None, replace(model, expected=replace(model.expected, auc=auc)), [], None)
        for auc in (0.8, adapted_auc, 0.9)
    )
    visit = Visit(model, fixed, followed, new, AucGain(0.1, 0.05, 0.15), False, ())
    assert visit.follow_up().existing_auc == max(0.8, adapted_auc)
    assert len(visit_table(visit, Terms()).rows) == 3 + is_used
    assert ("understates" in visit.follow_up().recommendation) == is_used


@pytest.mark.long
def test_a_noisy_adapted_scoring_does_not_set_the_gain(model, later, monkeypatch):
    fixed = evaluate(model, [later])
    rng = np.random.default_rng(0)

    def noisier(size):
        scores = [s._replace(reported=s.reported + size * rng.normal()) for s in fixed.held_out]
        return fixed._replace(held_out=scores)

    # Its AUC is the lower, but one trial alone is at fault, so its interval is wide.
    existing, patchy = noisier(3), noisier(0)
    for row in np.flatnonzero(fixed.data.trials == fixed.data.trials[0]):
        patchy.held_out[row] = patchy.held_out[row]._replace(reported=-fixed.held_out[row].reported)
    worse = replace(fixed.model.expected, auc=0.6)
    scorings = iter([existing, patchy._replace(model=replace(model, expected=worse))])
    monkeypatch.setattr(follow_up, "evaluate", lambda *arguments: next(scorings))
    monkeypatch.setattr(follow_up, "_followed_scores", lambda *arguments: [])
    monkeypatch.setattr(follow_up, "fit_each_paradigm", lambda *arguments: [fixed])
    visit = judge_visit(model, [later], "", False)
    assert not auc_gain(fixed, patchy).is_clear
    assert visit.gain == auc_gain(fixed, existing) and visit.gain.is_clear


def test_a_namesake_with_other_eeg_is_used_with_a_warning(model, calibration):
    namesake = without_response(calibration)
    unseen, notices = _unseen_by(model, [namesake])
    assert len(unseen) == 1 and "same names and order of targets as simulated.csv" in notices[0]


@pytest.mark.long
def test_a_missing_electrode_gives_a_report_of_a_new_model(model, later):
    fewer = replace(later, channels=later.channels[1:], microvolts=later.microvolts[:, 1:])
    result = report(fewer, model=model)
    assert result.notices[0].startswith("The existing model could not be judged")
    assert f"no channel {later.channels[0]}" in result.notices[0]
    assert (result.follow_up, result.model.channels) == (None, fewer.channels)


@pytest.mark.long
def test_the_forecast_is_of_the_model_to_use(model, later):
    result = report(of("", later), model=replace(model, person="Anna"), person="Anna Smith")
    assert "bears another name" in result.follow_up.recommendation
    expected = result.follow_up.new_model.expected
    assert result.forecast == f"{expected.in_words()} That is with the new model."
    assert result.forecast in result.html


@pytest.mark.long
def test_a_model_is_judged_on_two_people_but_none_is_trained_on_them(model, later):
    half = len(later.flashes) // 2
    both = [
        of("Anna", replace(later, flashes=later.flashes[:half])),
        of("Bob", replace(later, flashes=later.flashes[half:])),
    ]
    result = report(both, model=replace(model, person="Anna"))
    assert "are of Anna and Bob, and the model is judged on them all" in result.notices[0]
    assert result.follow_up.new_model is None
