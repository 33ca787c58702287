import pytest

from tests.bridge.emulators import assert_true_to
from tests.rigs.endurance import Day, over_a_pty


@pytest.mark.long
def test_an_hour_of_faults_loses_and_invents_nothing(data):
    counts, _ = Day(data).run(hours=1)
    assert counts["right"] >= counts["sentences"] - 1 > 12
    assert min(counts[fault] for fault in ("unplugged", "losing", "dead", "stepped", "full")) >= 2
    assert counts["typed_asleep"] <= 1 < counts["sleeps"]


@pytest.mark.long
def test_real_time_over_a_pty_records_every_sample_in_its_place(data):
    _, recording, board = over_a_pty(data, seconds=10)
    assert len(assert_true_to(board, recording.microvolts)) == 0
    assert recording.flashes
