"""From a contact's changes to presses and calls."""

import pytest

from speller_models.decoding.decoder import Decoder
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.presses.statistics import PressStatistics
from speller_models.decoding.stopping import Stopping
from speller_runtime.spelling import confirmation
from speller_runtime.spelling.patient_switch import PatientSwitch, SwitchEvent


def run(closings, pattern="hold", seconds=30, answering=False, frame=0.05):
    """`closings` are pairs of times. Returns the switch, and the times of presses and of calls."""
    events = [SwitchEvent("plugged", 0)]
    for closed, opened in closings:
        events += [SwitchEvent("closed", closed), SwitchEvent("opened", opened)]
    switch = PatientSwitch()
    switch.pattern = pattern
    switch.expect_answers(seconds if answering else 0)
    presses, calls = [], []
    for number in range(round(seconds / frame)):
        now = number * frame
        switch.update(now, [each for each in events if now - frame < each.time + 1e-6 <= now])
        presses += switch.presses
        calls += [now] * switch.calls
    return switch, presses, calls


def every(gap, n, held=0.1):
    return [(1 + gap * k, 1 + gap * k + held) for k in range(n)]


def test_a_bounce_or_a_tremor_is_one_press_and_no_hold():
    _, presses, calls = run(every(0.2, 100))
    assert (presses, calls) == ([1], [])


@pytest.mark.parametrize("frame", [0.05, 5])
@pytest.mark.parametrize(("held", "n_calls"), [(2.9, 0), (3.1, 1), (20, 1)])
def test_a_hold_calls_once_after_three_seconds(held, n_calls, frame):
    assert len(run([(1, 1 + held)], frame=frame)[2]) == n_calls


def test_a_shaky_hold_still_calls():
    (call,) = run(every(0.5, 10, held=0.47))[2]
    assert 4 < call < 5.2


def test_a_switch_that_was_closed_when_plugged_in_is_stuck_and_does_not_call():
    switch, presses, calls = run([(0.1, 99)])
    assert (switch.is_stuck, switch.is_usable, presses, calls) == (True, False, [], [])


@pytest.mark.parametrize(("gap", "n", "n_calls"), [(1.6, 8, 1), (0.5, 7, 0), (1.8, 15, 0)])
def test_eight_presses_in_twelve_seconds_call(gap, n, n_calls):
    assert len(run(every(gap, n), "presses")[2]) == n_calls


def test_each_pattern_calls_only_for_the_patient_who_has_it():
    assert run(every(0.5, 20), "hold")[2] == run([(1, 9)], "presses")[2] == []


def test_presses_for_flashes_do_not_call_but_a_run_of_them_pauses_the_flashes():
    assert run(every(0.5, 20), "presses", answering=True)[2] == []
    for n, seconds, waits in ((3, 4, False), (4, 5, True), (4, 7, False)):
        assert run(every(1, n), "presses", seconds, answering=True)[0].pauses_flashes == waits


@pytest.mark.parametrize(("with_presses", "confirms"), [(False, True), (True, False)])
def test_presses_for_a_decoy_confirm_a_call_unless_it_has_a_chance_too(with_presses, confirms):
    """The presses are for key 2, and each happens to follow a flash of key 3 as well."""
    order = [0, 1, 3, 2, 1, 0, 2, 3, 0, 3, 1, 2, 0, 1, 3, 2, 0]
    events = [PressEvent("flash", 0.3 * n, (key,)) for n, key in enumerate(order)]
    events += [PressEvent("press", time) for time in (1.63, 2.75, 3.63, 4.95)]
    evidence = PressEvidence(4, PressStatistics(100, 90, 51, 32, 10, 600))
    prior = confirmation.prior(4, 3, 0.95, with_presses)
    decision = Decoder.without_eeg().start_trial(prior, Stopping(), "confirming", presses=evidence)
    for event in sorted(events, key=lambda each: each.time):
        decision.add_press_event(event)
    assert (decision.selected == 3) == confirms


def test_a_decoy_that_is_pressed_for_ends_the_confirmation_and_is_not_selected():
    evidence = PressEvidence(4, PressStatistics(100, 90, 51, 32, 10, 600))
    prior = confirmation.prior(4, 3, 0.95, with_presses=True)
    decision = Decoder.without_eeg().start_trial(prior, Stopping(), "confirming", presses=evidence)
    for time in range(0, 10, 2):
        decision.add_press_event(PressEvent("flash", time, (0,)))
        decision.add_press_event(PressEvent("press", time + 0.57))
    assert decision.closed and decision.selected is None
