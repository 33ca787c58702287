from dataclasses import replace

import pytest

from speller_runtime.paradigms.presets import preset
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist, record_calibration
from speller_runtime.training.simulated import simulated_model
from speller_tools import report, train, train_model

MATRIX = preset("matrix")
pytestmark = pytest.mark.usefixtures("full_forecast")


@pytest.mark.long
def test_tries_that_select_nothing_count_against_a_weak_response():
    expected = (model := simulated_model(MATRIX, 2, 0.33)).expected
    achieved = SimulatedTypist(MATRIX, model, SimulatedBrain(2, 0.33), 2).copy(10)
    assert expected.unselected > 0.1
    assert expected.right < 1.001 - expected.unselected
    assert expected.right_range[0] < 0.5
    assert expected.right_range[0] <= achieved.n_right / 10
    assert "of tries select nothing" in expected.in_words()
    assert "too weak" in expected.in_words()


def test_the_range_lies_around_the_usual_day(model):
    low, high = model.expected.letters_range
    assert 1.1 * low < model.expected.letters_a_minute < high / 1.1
    assert f"{low:.0f} to {high:.0f} characters a minute" in model.expected.in_words()


@pytest.mark.parametrize("name", ["yes-no", "adaptive"])
@pytest.mark.long
def test_a_custom_paradigm_is_forecast_as_itself(tmp_path, name):
    forecasts = []
    for paradigm in (preset(name), replace(preset(name), name="custom")):
        path = tmp_path / f"{paradigm.name}.csv"
        record_calibration(path, paradigm, SimulatedBrain(3), 3, "WATER")
        forecasts.append(train_model(recording := read_plain(path)).expected)
    assert forecasts[1].bits_a_minute == pytest.approx(forecasts[0].bits_a_minute, rel=0.08)
    facts = replace(recording.conditions.custom, pause=12.0)
    slow = train_model(replace(recording, conditions=replace(recording.conditions, custom=facts)))
    assert 60 / slow.expected.letters_a_minute > 60 / forecasts[1].letters_a_minute + 9


@pytest.mark.long
def test_another_programs_keys_are_forecast_as_they_flashed(tmp_path):
    paradigm = replace(preset("keypad-single"), name="theirs")
    record_calibration(tmp_path / "a.csv", paradigm, SimulatedBrain(3), 3, "WATER")
    assert "its own 12 keys" in report(read_plain(tmp_path / "a.csv")).html


@pytest.mark.long
def test_twins_train_one_model(calibration, tmp_path):
    record_calibration(tmp_path / "a.csv", preset("adaptive"), SimulatedBrain(4), 4, "NO")
    training = train([calibration, read_plain(tmp_path / "a.csv")], paradigm="adaptive")
    assert [model.paradigm for model in training.models] == ["adaptive"]
