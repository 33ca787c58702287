"""The mixer's timing, on a made-up card whose first sample sounds at 100 s."""

import numpy as np
import pytest

from speller_runtime.sound.headphone_mixer import HEADPHONE_RATE, PEAK, Clip, HeadphoneMixer

BLOCK, LATENCY, ORIGIN = 480, 0.06, 100.0


def clip(number, at=None, seconds=0.2, level=0.1):
    return Clip(number, np.full((round(seconds * HEADPHONE_RATE), 2), level, np.float32), at)


def run(requests, late=lambda n: 0.0, underflow_at=None):
    """Fill 1.5 s. `requests` and `late`, the error in a block's time, go by the block's number."""
    mixer = HeadphoneMixer()
    blocks = np.ones((150, BLOCK, 2), np.float32)
    for n, block in enumerate(blocks):
        mixer.requests.extend(requests.get(n, ()))
        sounds_at = ORIGIN + n * BLOCK / HEADPHONE_RATE + late(n)
        mixer.fill(block, sounds_at - LATENCY, sounds_at, n == underflow_at)
    onsets = dict(mixer.played.get() for _ in range(mixer.played.qsize()))
    return blocks.reshape(-1, 2)[:, 0], onsets


def test_a_stimulus_starts_on_the_sample_that_is_due():
    sound, onsets = run({30: [clip(0, at=ORIGIN + 0.5031)]})
    assert np.array_equal(np.flatnonzero(sound), 24_149 + np.arange(9600))
    assert onsets == {0: pytest.approx(ORIGIN + 24_149 / HEADPHONE_RATE, abs=1e-6)}


def test_late_callbacks_do_not_move_the_onset():
    sound, onsets = run({30: [clip(0, at=ORIGIN + 0.5)]}, late=lambda n: 0.008 * (n % 4))
    assert np.flatnonzero(sound)[0] == 24_000
    assert onsets == {0: pytest.approx(ORIGIN + 0.5, abs=1e-6)}


def test_a_stimulus_that_comes_too_late_is_not_played():
    sound, onsets = run({51: [clip(0, at=ORIGIN + 0.5)]})
    assert onsets == {0: None}
    assert not sound.any()


@pytest.mark.parametrize("block", [40, 50, 60, 70])
def test_a_break_that_the_driver_does_not_report_voids_the_stimulus(block):
    stimuli = {30: [clip(0, at=ORIGIN + 0.5)], 95: [clip(1, at=ORIGIN + 1.1)]}
    _, onsets = run(stimuli, late=lambda n: 0.004 * (n >= block))
    assert onsets == {0: None, 1: pytest.approx(ORIGIN + 1.1, abs=1e-4)}


def test_a_reported_underflow_voids_the_stimulus():
    assert run({30: [clip(0, at=ORIGIN + 0.5)]}, underflow_at=60)[1] == {0: None}


def test_a_break_before_a_stimulus_shows_in_its_onset():
    _, onsets = run({30: [clip(0, at=ORIGIN + 0.5)]}, lambda n: 0.07 * (n >= 40), underflow_at=40)
    assert onsets == {0: pytest.approx(ORIGIN + 0.57, abs=1e-6)}


def test_sounds_that_overlap_stay_under_the_cap():
    sound, _ = run({0: [clip(n, at=ORIGIN + 0.5, level=PEAK) for n in range(4)]})
    assert sound.max() == PEAK < 0.3


def test_speech_takes_turns_and_stops_without_the_stimulus():
    speech = [clip(0, level=0.01), clip(1, seconds=1, level=0.02)]
    sound, onsets = run({0: [*speech, clip(2, at=ORIGIN + 0.5)], 40: [None]})
    levels = sound[[0, 9599, 9600, 19_199, 19_200, 24_000]]
    assert levels == pytest.approx([0.01, 0.01, 0.02, 0.02, 0, 0.1])
    assert onsets == {0: None, 1: None, 2: pytest.approx(ORIGIN + 0.5)}
