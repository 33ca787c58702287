"""A screen that shows the keys late, as a television can."""

from contextlib import closing

import pytest

from speller_runtime.caregiving.signal_watch import SCREEN_TOO_LATE
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting
from speller_tools import Sitting, replay
from tests.rigs.bedside import Ward, live_scores
from tests.rigs.other_conditions import altered, in_short_trials


def selections(model, recording):
    return "".join(
        each.selected or "" for each in replay(model, recording, follow=Sitting()).trials
    )


@pytest.mark.parametrize("delay", [0.25, 0.3, 0.4, 0.5])
def test_a_delay_of_up_to_half_a_second_costs_one_selection_at_most(model, later, delay):
    assert selections(model, altered(later, -delay)) in ("WATER", "ATER")


def test_trials_that_are_each_too_short_to_show_a_delay_add_up(model, calibration):
    short = altered(in_short_trials(calibration, 36), -0.35)
    trials = replay(model, short, follow=Sitting()).trials
    assert sum(each.selected == each.target for each in trials) > len(trials) / 2


@pytest.mark.parametrize("delay", [0.65, 0.9])
def test_beyond_that_nothing_is_typed(model, later, delay):
    assert selections(model, altered(later, -delay)) == ""


def test_the_delay_outlasts_a_restart_and_both_sessions_replay_bit_for_bit(data, model):
    change_setting(data / "settings.toml", "storage", "record_spelling", True)
    starting_delays = []
    for text in ("JQ", "JQX"):
        with closing(Ward(data)) as ward:
            ward.headset.delay = 0.35
            ward.types(text)
            assert ward.person.n_wrong == 0
        path = ward.edges.sessions.last_recording
        recording = read_plain(path)
        assert [flash.score for flash in replay(model, recording).flashes] == live_scores(path)
        starting_delays.append(recording.conditions.following.drift.footing(model).delay)
    assert starting_delays == pytest.approx([0, 0.35], abs=0.03)


def test_the_room_is_told_why_nothing_is_typed_until_the_screen_is_mended(switch_on):
    ward = switch_on()
    ward.headset.delay, ward.person.text = 0.7, "JQ"
    ward.until(lambda: ward.overlay.notice == SCREEN_TOO_LATE, 60)
    ward.until(lambda: ward.said and SCREEN_TOO_LATE in ward.said[-1], 30)
    assert ward.message.draft.text == ""
    ward.headset.delay = 0.0
    ward.types("JQ")
    ward.until(lambda: not (ward.overlay.notice or ward.overlay.cut_off), 60)
    assert ward.person.n_wrong == 0


@pytest.mark.parametrize("delay", [0.3, 0.4])
def test_a_patient_who_wants_help_gets_no_other_key(switch_on, delay):
    ward = switch_on()
    ward.headset.delay = delay
    ward.selects("help")
    assert (ward.calling, ward.person.n_wrong) == (True, 0)
