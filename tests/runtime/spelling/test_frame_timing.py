"""Rounding times to frames, and telling the caregiver of flashes that come late."""

import pytest

from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling.late_flashes import TOO_SLOW, LateFlashes
from speller_runtime.spelling.senses import Senses


def frames_of(timing, hertz):
    senses = Senses(frame_seconds=1 / hertz)
    return [senses.frames(each) for each in (timing.soa, timing.on, timing.burst_gap, timing.pause)]


@pytest.mark.parametrize("hertz", [24, 25, 30, 50, 60, 72, 75, 90, 100, 120, 144, 165])
def test_every_preset_has_the_same_frames_however_the_screen_measures(hertz):
    for name, paradigm in PRESETS.items():
        exact = frames_of(paradigm.timing, hertz)
        for measured in (hertz / 1.001, hertz - 0.01, hertz + 0.01, hertz + 0.3):
            assert frames_of(paradigm.timing, measured) == exact, (name, measured)


def test_presets_on_a_half_frame_keep_the_lengths_that_they_have_at_exactly_60_hz():
    assert frames_of(PRESETS["checkerboard"].timing, 59.99)[0] == 8
    assert frames_of(PRESETS["keyboard-18"].timing, 60.01)[0] == 10


def test_the_warning_needs_many_late_flashes_and_does_not_flicker():
    flashes = LateFlashes()
    n_late = 0

    def verdicts(one_in):
        nonlocal n_late
        found = []
        for number in range(300):
            n_late += 3 * (number % one_in == 0)
            flashes.add(n_late)
            found.append(flashes.are_too_many)
        return found

    assert not any(verdicts(one_in=6))
    assert verdicts(one_in=3)[-1]
    assert all(verdicts(one_in=6))
    assert not verdicts(one_in=30)[-1]


def test_the_caregiver_is_told_while_frames_are_late(ward):
    def is_told():
        return ward.loop.presenter.overlay.notice == TOO_SLOW

    def is_told_after_a_late_frame():
        ward.loop.virtual.n_late += 1
        return is_told()

    ward.wait(10)
    assert not is_told()
    ward.until(is_told_after_a_late_frame, 30)
    ward.until(lambda: not ward.loop.senses.late_flashes.are_too_many, 120)
    ward.wait(1)
    assert not is_told()
