import math
from random import Random

import numpy as np
import pytest

from speller_runtime.screens.frame_pacer import FramePacer
from tests.rigs.modelled_screen import ModelledScreen


def drive(pacer, present, n_frames, now=50.0):
    times = []
    for _ in range(n_frames):
        now = present(max(now, pacer.next_start) + 0.001)
        pacer.presented(now)
        times.append(now)
    return times


@pytest.mark.parametrize("hertz", [50, 60, 75, 144])
def test_it_measures_a_screen_that_waits(hertz):
    pacer = FramePacer()
    drive(pacer, lambda now: math.ceil(now * hertz) / hertz, 200)
    assert pacer.synced
    assert pacer.frame_seconds == pytest.approx(1 / hertz)
    assert pacer.n_late == 0


def test_without_vsync_it_keeps_60_hz_itself():
    pacer = FramePacer()
    times = drive(pacer, lambda now: now, 700)
    assert not pacer.synced
    assert times[-1] - times[-601] == pytest.approx(10)


def test_a_late_frame_is_counted_and_not_made_up_for():
    pacer = FramePacer()
    before = drive(pacer, lambda now: now, 60)
    after = drive(pacer, lambda now: now, 10, now=before[-1] + 0.2)
    assert pacer.n_late == 1
    assert after[-1] - after[0] > 8 / 60


IDLE = [0.5] * 40  # milliseconds of work in each frame of a still screen, which is measured
either_flip = pytest.mark.parametrize("queued", [True, False], ids=["queued", "blocking"])


def jittered(milliseconds, n_frames=1500):
    rng = Random(1)
    return [milliseconds * rng.uniform(0.95, 1.05) for _ in range(n_frames)]


def play(screen, work, reported=1 / 60, at_rest=False):
    """Return the pacer, and the onset that it gave for each frame."""
    pacer = FramePacer()
    pacer.measure_again(reported)
    onsets = []
    for milliseconds in work:
        ready = screen.now = max(screen.now, pacer.next_start) + milliseconds / 1000
        screen.flip()
        onsets.append(pacer.presented(screen.now, screen.now - ready, at_rest))
    return pacer, onsets


@either_flip
@pytest.mark.parametrize("hertz", [59.6, 59.94, 60, 60.4])
@pytest.mark.parametrize("milliseconds", [1, 4, 8, 12, 13])
def test_work_that_fits_holds_the_refresh_even_as_a_spike(queued, hertz, milliseconds):
    screen = ModelledScreen(queued, hertz, wake_jitter=0.0008)
    spikes = [1, 1, 1, 1, milliseconds] * 200
    pacer, _ = play(screen, IDLE + spikes + jittered(milliseconds))
    assert pacer.synced
    assert screen.n_late() == pacer.n_late == 0


@pytest.mark.parametrize("work", [jittered(15.8), [1, 1, 1, 1, 30] * 200], ids=["full", "spikes"])
def test_a_queued_flip_absorbs_more_and_its_onsets_stay_a_refresh_before_the_light(work):
    screen = ModelledScreen(queued=True)
    pacer, onsets = play(screen, IDLE + work)
    assert screen.n_late() == pacer.n_late == 0
    delays = np.subtract(screen.lights, onsets)[len(IDLE) :]
    assert delays == pytest.approx(screen.refresh, abs=0.0005)


@either_flip
@pytest.mark.parametrize("still", [IDLE, []], ids=["measured idle", "measured busy"])
@pytest.mark.parametrize("milliseconds", [18, 20, 22, 25, 30, 33, 36, 40])
def test_work_that_does_not_fit_has_its_late_frames_counted(queued, still, milliseconds):
    screen = ModelledScreen(queued)
    pacer, _ = play(screen, still + jittered(milliseconds))
    assert screen.n_late() > 100
    # The last frame's fate is known only at the next flip. If no flip has ever waited, the phase of
    # the refreshes is unknown, and two repeats after one frame may be taken for one after each.
    assert screen.n_late() - 1 <= pacer.n_late <= 1.02 * screen.n_late()


@either_flip
@pytest.mark.parametrize("hertz", [59.94, 60])
def test_among_spikes_of_any_size_no_late_frame_is_missed_and_onsets_are_true(queued, hertz):
    rng = Random(2)
    work = [rng.uniform(1, 40) if rng.random() < 0.1 else 2 for _ in range(5000)]
    screen = ModelledScreen(queued, hertz, wake_jitter=0.0003)
    pacer, onsets = play(screen, IDLE + work + IDLE)
    assert 100 < screen.n_late() <= pacer.n_late < 1.05 * screen.n_late()
    errors = np.subtract(screen.lights, onsets)[len(IDLE) :] - queued * screen.refresh
    assert np.mean(np.abs(errors) > 0.0025) < 0.003  # flips on the very edge of a refresh


def test_slow_drawing_does_not_pass_for_a_slow_screen_whose_driver_gives_no_rate():
    screen = ModelledScreen(queued=True)
    pacer, _ = play(screen, jittered(25), reported=None)
    assert not pacer.synced
    assert pacer.n_late == pytest.approx(screen.n_late(), abs=1)


@pytest.mark.parametrize("hertz", [24, 30, 50, 75, 120])
def test_a_screen_that_keeps_its_reported_rate_is_never_late(hertz):
    pacer, _ = play(ModelledScreen(True, hertz, 0.0005), IDLE + jittered(5), 1 / hertz)
    assert (pacer.synced, pacer.frame_seconds, pacer.n_late) == (True, 1 / hertz, 0)


def test_flips_that_stop_waiting_do_not_speed_the_flashes_up():
    screen = ModelledScreen(queued=False)
    pacer, _ = play(screen, IDLE)
    times = drive(pacer, lambda now: now, 601, screen.now)
    assert times[-1] - times[0] == pytest.approx(10, rel=0.015)


def test_without_vsync_work_that_fits_keeps_60_hz():
    pacer = FramePacer()
    start = drive(pacer, lambda now: now, 60)[-1]
    times = drive(pacer, lambda now: now + 0.011, 601, start + 0.004)
    assert times[-1] - times[0] == pytest.approx(10, abs=0.01)
    assert pacer.n_late <= 1


def scatter(screen, onsets):
    """The range of the delay from onset to light over the last 1,000 frames, in seconds."""
    return np.ptp(np.subtract(screen.lights, onsets)[-1000:])


@either_flip
@pytest.mark.parametrize("hertz", [50, 57, 58.5, 59, 61, 62.5])
def test_flips_that_wait_overrule_a_driver_that_reports_60_hz(queued, hertz):
    screen = ModelledScreen(queued, hertz, wake_jitter=0.0003)
    pacer, onsets = play(screen, IDLE + jittered(2))
    assert (pacer.synced, pacer.n_late) == (True, 0)
    assert pacer.frame_seconds == pytest.approx(1 / hertz, rel=0.003)
    assert scatter(screen, onsets) < 0.001


@pytest.mark.parametrize("hertz", [59.6, 59.94, 60.3])
def test_onsets_do_not_drift_when_the_work_only_just_fits(hertz):
    screen = ModelledScreen(True, hertz, wake_jitter=0.0003)
    pacer, onsets = play(screen, IDLE + [15.5] * 3000)
    assert pacer.n_late == 0
    assert scatter(screen, onsets) < 0.001


@either_flip
@pytest.mark.parametrize("milliseconds", [18, 25, 40, 300])
@pytest.mark.parametrize("at_rest", [True, False])
def test_a_busy_start_is_measured_again_but_not_in_a_trial(queued, milliseconds, at_rest):
    screen = ModelledScreen(queued, wake_jitter=0.0003)
    pacer, onsets = play(screen, [milliseconds] * 40 + jittered(2, 2000), at_rest=at_rest)
    assert pacer.synced == at_rest
    if at_rest:
        assert pacer.frame_seconds == 1 / 60
        assert scatter(screen, onsets) < 0.001


@pytest.mark.parametrize("flip_seconds", [0.0, 0.3], ids=["no vsync", "slow flips"])
def test_a_screen_that_never_keeps_time_is_measured_only_a_few_times(flip_seconds):
    pacer = FramePacer()
    pacer.measure_again(1 / 60)
    now = 0.0
    n_measured = 0
    while now < 1000:
        now = max(now, pacer.next_start) + 0.001 + flip_seconds
        n_measured += pacer.is_measuring
        pacer.presented(now, flip_seconds, at_rest=True)
    assert (n_measured, pacer.synced) == (6 * 31, False)
    assert pacer.frame_seconds == pytest.approx(max(1 / 60, flip_seconds), rel=0.01)
