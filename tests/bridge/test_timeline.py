import numpy as np
import pytest

from speller_bridge import Chunk, StreamInfo
from speller_bridge.timeline import Timeline

RATE = 250


def arrivals(seconds, ppm, rng, lost=range(0), stalls=None):
    """Polls that see 16 ms bursts, each with the numbers of the samples that it brings."""
    numbers = np.setdiff1d(np.arange(seconds * RATE), lost)
    taken = 100 + numbers / (RATE * (1 + ppm / 1e6))
    sent = np.ceil((taken + 0.003) / 0.016) * 0.016
    for start in stalls if stalls is not None else rng.uniform(110, 100 + seconds, seconds // 30):
        sent[(sent > start) & (sent < start + 0.5)] = start + 0.5
    polls = 100 + np.cumsum(0.01 + rng.exponential(0.0005, seconds * 100))
    ends = np.searchsorted(sent, polls)
    for now, start, end in zip(polls[1:], ends, ends[1:], strict=False):
        if end > start:
            yield now, numbers[start:end]


@pytest.mark.parametrize("ppm", [200, -200])
@pytest.mark.long
def test_flashes_land_within_a_sample_for_an_hour(ppm):
    timeline, errors = Timeline(StreamInfo("", ("Cz",), RATE, counter_period=256)), []
    for poll, (now, numbers) in enumerate(arrivals(3600, ppm, np.random.default_rng(1))):
        timeline.add(Chunk(numbers[:, None]), now)
        if poll % 10 == 0:
            errors.append(timeline.clock.sample_at(now) - (now - 100) * RATE * (1 + ppm / 1e6))
    assert timeline.n_samples == numbers[-1] + 1
    errors = np.array(errors) - np.median(errors)
    assert np.mean(np.abs(errors) <= 0.5) > 0.99  # rounding to a sample takes the other half


def test_an_oscillator_that_is_half_a_percent_off_is_followed():
    timeline = Timeline(StreamInfo("", ("Cz",), RATE))
    for now, numbers in arrivals(40, -5000, np.random.default_rng(1), stalls=[]):
        timeline.add(Chunk(numbers[:, None]), now)
    assert timeline.n_samples == numbers[-1] + 1
    assert timeline.clock.sample_at(now) == pytest.approx((now - 100) * RATE * 0.995, abs=2)


@pytest.mark.parametrize("stalls", [[], [119.8]], ids=["alone", "in a stall"])
@pytest.mark.parametrize(("n_lost", "period"), [(256, 256), (512, 256), (70, None)])
def test_a_loss_that_the_data_does_not_show_is_found_from_the_clock(n_lost, period, stalls):
    timeline, rows = Timeline(StreamInfo("", ("Cz",), RATE, counter_period=period)), []
    lost = range(5000, 5000 + n_lost)
    for now, numbers in arrivals(30, 200, np.random.default_rng(2), lost, stalls):
        rows += [chunk.microvolts for chunk in timeline.add(Chunk(numbers[:, None] * 1.0), now)]
    values = np.concatenate(rows)[:, 0]
    assert np.nanmax(np.abs(values - np.arange(len(values)))) <= (0 if period else 1)
    assert np.isnan(values[lost]).all()
    assert np.isnan(values).sum() < n_lost + 130
