"""The night screen wakes nobody needlessly, across a power cut too, and never hides the morning."""

from contextlib import ExitStack, closing

import pytest

from speller_runtime.caregiving import night
from tests.rigs.troubled_ward import TroubledWard

pytestmark = pytest.mark.long


@pytest.fixture
def power_on(data):
    """Cuts the power of the last ward, if there is one, and gives the next."""
    with ExitStack() as stack:

        def power_on():
            stack.close()
            ward = stack.enter_context(closing(TroubledWard(data)))
            ward.loop.virtual.frame_seconds = 1 / 6
            return ward

        yield power_on


def at_night(ward):
    ward.passes_the_check()
    ward.menu("Night screen")
    ward.wait(1)
    return ward


def without_the_cap_for_the_night(ward):
    ward.unplug_headset_and_silence("The night")
    ward.wait(70)


@pytest.mark.parametrize("page", ["rest", "main"])
def test_a_power_cut_wakes_nobody_and_the_patient_can_call(power_on, page):
    at_night(power_on()).go_to(page)
    ward = power_on()
    ward.headset.plugged = False  # it takes a while to be found
    ward.wait(30)
    ward.headset.plugged = True
    ward.wait(200)
    assert (ward.ears.chimes, ward.said) == ([], [])
    assert ward.scene.calm and ward.overlay.night
    assert "unchecked" in ward.overlay.notice
    ward.selects("help")
    assert ward.calling


def test_a_headset_that_is_long_in_coming_back_is_told_and_the_night_goes_on(power_on):
    at_night(power_on())
    ward = power_on()
    ward.headset.plugged = False
    ward.wait(70)
    ward.headset.plugged = True
    ward.wait(200)
    assert (len(ward.ears.chimes), ward.scene.calm, ward.overlay.night) == (1, True, True)


def test_a_night_without_the_cap_stays_silent_until_the_cap_is_fitted(power_on):
    without_the_cap_for_the_night(power_on())
    ward = power_on()
    ward.headset.plugged = False
    ward.wait(200)
    assert (ward.ears.chimes, ward.overlay.silenced_minutes > 590) == ([], True)
    ward.headset.plugged = True
    ward.until(lambda: "Stay until" in ward.overlay.notice, 45)
    assert (ward.overlay.night, ward.overlay.silenced_minutes) == (False, 0)


def test_a_short_silence_does_not_become_the_whole_night(power_on):
    ward = at_night(power_on())
    ward.unplug_headset_and_silence("15 minutes")
    ward.wait(70)
    ward = power_on()
    ward.headset.plugged = False
    ward.until(lambda: ward.ears.chimes, 60)


def test_turning_that_night_off_ends_its_silence_too(power_on):
    without_the_cap_for_the_night(power_on())
    ward = power_on()
    ward.wait(2)
    ward.menu("Night screen off")
    ward.wait(1)
    assert ward.overlay.silenced_minutes == 0


def test_by_day_a_start_at_rest_asks_for_the_two_keys(power_on):
    power_on().go_to("rest")
    ward = power_on()
    ward.headset.strength = 0
    ward.until(lambda: ward.ears.chimes, 70)


def test_so_does_a_start_after_shutting_down(power_on):
    ward = at_night(power_on())
    ward.menu("Shut down", "Shut down")
    ward.wait(2)
    ward = power_on()
    ward.until(lambda: "Stay until" in ward.overlay.notice, 20)


def test_a_check_that_is_under_way_waits_for_the_morning(power_on, monkeypatch):
    monkeypatch.setattr(night, "NIGHT_SECONDS", 180)
    ward = power_on()
    ward.person.attending = False
    ward.until(lambda: ward.spelling)
    ward.menu("Night screen")
    ward.wait(170)
    assert (ward.ears.chimes, ward.scene.calm) == ([], True)
    ward.until(lambda: "Stay until" in ward.overlay.notice, 15)
    assert not ward.overlay.night


def test_the_night_is_not_another_patients(power_on):
    ward = at_night(power_on())
    ward.adds_patient("Bo")
    ward.until(lambda: ward.state.patient.name == "Bo" and not ward.overlay.night, 30)
