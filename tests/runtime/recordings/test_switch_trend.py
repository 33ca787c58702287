import pytest

from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.recordings.switch_trend import is_weakening, with_presses

GOOD = (100, 90, 0.6)  # flashes, those answered, and the reaction time


@pytest.mark.parametrize(
    ("days", "verdict"),
    [
        ([GOOD], None),
        ([GOOD, (10, 2, 0.6)], None),
        ([GOOD, GOOD, (100, 60, 0.6)], False),  # one bad day
        ([GOOD, (100, 75, 0.6), (100, 75, 0.6)], True),
        ([GOOD, (100, 90, 0.8), (100, 90, 0.8)], True),
        ([(100, 75, 0.8)] * 3, False),
        ([(100, 60, 0.6)] * 2, True),
    ],
)
def test_two_days_of_more_misses_or_slower_presses_are_a_weakening(days, verdict):
    kept = ()
    for number, (n_flashes, n_answered, reaction) in enumerate(days, 1):
        half = PressStatistics(n_flashes / 2, n_answered / 2, n_answered / 2 * reaction)
        for _ in range(2):
            kept = with_presses(kept, f"2030-01-{number:02}", half)
    assert is_weakening(kept) is verdict
