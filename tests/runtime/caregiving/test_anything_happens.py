from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.rigs.anything_happens import AnythingHappens


@pytest.mark.long
def test_nobody_is_cut_off_in_silence_and_no_text_is_lost(model, monkeypatch):
    monkeypatch.setattr(AnythingHappens, "model", model)
    monkeypatch.setattr(AnythingHappens, "counts", counts := Counter())
    quick = settings(
        max_examples=12,
        stateful_step_count=40,
        phases=[Phase.generate],  # shrinking would take many minutes
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(AnythingHappens, settings=quick)
    assert counts["wanted help: called"] and counts["wanted help: told"] and counts["power cuts"]
