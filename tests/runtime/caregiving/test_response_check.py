"""The device asks for evidence that the patient can select, and says when it has none."""

import pytest

from speller_runtime.caregiving import response_check
from speller_runtime.caregiving.response_check import NO_SELECTION, ResponseCheck
from speller_runtime.spelling.senses import Senses

HOUR = 3600


class Check(ResponseCheck):
    """The check by itself, with a frame in every second."""

    def __init__(self):
        self.senses, self.told = Senses(now=1.0), []
        super().__init__(self.senses, lambda text: self.told.append(self.senses.now))

    def passes(self, seconds, has_eeg=True, night=False, silenced=False):
        for _ in range(seconds):
            self.watch(has_eeg, has_eeg, night, silenced, switch_works=False)
            self.senses.now += 1


@pytest.fixture
def check():
    return Check()


@pytest.mark.parametrize(("gap", "passed"), [(110, True), (130, False)])
def test_one_selection_may_be_a_stray_one_but_two_together_are_evidence(check, gap, passed):
    check.ask()
    assert not check.note_selection()
    check.passes(gap)
    assert (check.note_selection(), check.asking) == (passed, not passed)


def test_a_call_is_evidence_by_itself(check):
    check.ask()
    assert check.note_selection(is_call=True)


@pytest.mark.parametrize(("seconds_off", "asks"), [(50, False), (70, True)])
def test_a_cap_that_has_been_off_is_checked_again(check, seconds_off, asks):
    check.passes(seconds_off, has_eeg=False)
    check.passes(1)
    assert check.asking == asks


def test_at_night_that_check_waits_for_the_morning_and_the_screen_says_so(check):
    check.passes(70, has_eeg=False, night=True)
    check.passes(HOUR, night=True)
    assert (check.asking, check.told) == (False, [])
    assert "unchecked" in check.notice
    check.passes(1)
    assert check.asking


def test_an_hour_without_a_selection_is_told_once_until_the_next(check):
    check.passes(3 * HOUR)
    assert check.told == [pytest.approx(HOUR, abs=3)]
    assert "Please look in" in check.notice
    check.note_selection()
    assert check.notice == ""
    check.passes(HOUR + 5)
    assert len(check.told) == 2


@pytest.mark.parametrize("excuse", ["night", "silenced"])
def test_that_hour_leaves_out_the_night_and_any_silence(check, excuse):
    check.passes(2 * HOUR, **{excuse: True})
    check.passes(HOUR - 5)
    assert check.told == []


def test_two_selections_count_even_while_the_cap_is_taken_for_off(check):
    check.passes(70, has_eeg=False)
    check.note_selection()
    check.passes(5, has_eeg=False)
    assert check.note_selection()


def test_a_silence_ends_the_cues_once_they_have_had_their_time(check):
    check.ask()
    check.passes(30, silenced=True)
    assert check.cues_keys and "Stay until" in check.notice
    check.passes(10, silenced=True)
    assert not check.cues_keys and "unchecked" in check.notice


def test_two_cued_keys_pass_the_check_and_leave_the_message_alone(switch_on):
    ward, cued = switch_on(), []

    def note_cue(scene, shown):
        if getattr(scene, "cue", None) is not None:
            cued.append(scene.layout.names[scene.cue])

    ward.watchers.append(note_cue)
    ward.until(lambda: "Stay until" in ward.overlay.notice, 30)
    assert not ward.overlay.notice_is_good
    ward.until(lambda: "They can call for help" in ward.overlay.notice, 40)
    assert ward.overlay.notice_is_good
    assert list(dict.fromkeys(cued)) == ["more", "back"]
    assert (ward.message.draft.text, ward.state.editor.page) == ("", "main")
    assert (ward.said, ward.ears.chimes) == ([], [])


def test_ordinary_spelling_passes_it_too(switch_on):
    ward = switch_on()
    ward.types("JQ")
    ward.until(lambda: "They can call for help" in ward.overlay.notice, 3)


def test_a_faded_response_is_told_and_the_keys_stay(switch_on):
    ward = switch_on()
    ward.headset.strength = 0
    ward.until(lambda: ward.spelling)
    ward.until(lambda: ward.ears.chimes, 60)
    ward.wait(200)
    assert NO_SELECTION in ward.said[-1]
    assert not ward.scene.calm
    ward.headset.strength = 2
    ward.selects("help")
    assert ward.calling


def test_a_long_time_without_a_selection_reaches_the_room(ward, monkeypatch):
    monkeypatch.setattr(response_check, "_LONG_SECONDS", 60)
    ward.wait(200)
    assert len(ward.ears.chimes) == 1
    assert "Please look in" in ward.said[-1]
    assert not ward.overlay.cut_off
