import pytest

from speller_models.decoding.decoder import SelectionSummary
from speller_runtime.recordings.trend import verdict, with_selection


def days_of(*responses, n_selections=10):
    days = ()
    for number, (given, learnt) in enumerate(responses, 1):
        for outcome in ["undone", *["kept"] * (n_selections - 1)]:
            days = with_selection(
                days, f"2030-01-{number:02}", "m", SelectionSummary(outcome, 30, given, learnt), 6
            )
    return days


def test_a_day_adds_up():
    (day,) = days_of((0.5, 0.8))
    assert (day.keys_a_minute, day.share_taken_back) == (10, 0.1)
    assert (day.response, day.response_unlearnt) == (0.8, 0.5)


@pytest.mark.parametrize(
    ("responses", "words"),
    [
        ([(1, 0.6), (1, 0.6)], "needs no new calibration"),
        ([(0.4, 0.6), (0.4, 0.9)], "needs no new calibration"),  # learning has made it good
        ([(1, 1), (0.4, 0.6)], "let the patient rest"),  # one bad day
        ([(0.5, 0.5), (0.5, 0.5)], "let the patient rest"),  # faint, but of the same shape
        ([(0.4, 0.6), (0.4, 0.6)], "A new calibration should"),
    ],
)
def test_a_calibration_is_suggested_only_where_it_would_help(responses, words):
    assert words in verdict(days_of(*responses), "m")


def test_few_selections_and_other_models_are_not_judged():
    assert "too little" in verdict(days_of((0.4, 0.6), (0.4, 0.6), n_selections=9), "m")
    assert "too little" in verdict(days_of((0.4, 0.6), (0.4, 0.6)), "newer")
