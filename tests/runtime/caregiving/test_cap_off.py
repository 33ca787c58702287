"""Telling a cap that is off from a patient who sleeps. The noise and the sleep are made up."""

from contextlib import closing

import pytest

from tests.rigs.real_ward import real_ward

pytestmark = pytest.mark.long


@pytest.fixture
def ward(model, later, tmp_path):
    with closing(real_ward(tmp_path / "data", model, later)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 6
        ward.passes_the_check()
        yield ward


@pytest.mark.parametrize(("microvolts", "page"), [(0.5, "main"), (3, "main"), (3, "rest")])
def test_a_cap_that_streams_quiet_noise_is_told_within_a_minute(ward, microvolts, page):
    ward.go_to(page)
    ward.wait(10)
    ward.headset.come_off(microvolts)
    ward.until(lambda: ward.ears.chimes, 60)
    assert ward.overlay.cut_off
    ward.until(lambda: "the cap" in ward.overlay.notice, 15)


def test_a_cap_that_is_put_back_is_checked(ward):
    ward.headset.come_off(3)
    ward.wait(100)
    ward.headset.restore()
    ward.until(lambda: "Stay until" in ward.overlay.notice, 60)
    ward.passes_the_check()
    assert not ward.overlay.cut_off


@pytest.mark.parametrize("microvolts", [25, 45])
def test_slow_waves_at_night_wake_nobody_and_the_sleeper_can_call_on_waking(ward, microvolts):
    ward.menu("Night screen")
    ward.headset.fall_asleep(microvolts)
    ward.wait(240)
    assert (ward.ears.chimes, ward.calling) == ([], False)
    ward.headset.restore()
    ward.person.turns_to("help")
    ward.until(lambda: ward.calling, 60)
