"""Made-up times of arrival give the true rate, and the true number of every sample."""

from pathlib import Path

import numpy as np
import pytest

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.timestamps import axis_of, rows_from_times

RATE = 256
PACKET = 12
COUNT = np.arange(1000 * PACKET)
ONSETS = np.arange(500, 11_500, 150)


def by_radio(times, rng, turn=0.015, retried=0.02):
    """As muse-lsl stamps them: a packet waits for the radio's turn, and is dated back from then."""
    sent = times[PACKET - 1 :: PACKET]
    turns = np.ceil(sent / turn) + (rng.random(len(sent)) < retried) * rng.integers(1, 3, len(sent))
    arrived = turns * turn + rng.normal(0, 0.0003, len(sent))
    return (arrived.repeat(PACKET) - (PACKET - 1 - COUNT % PACKET) / RATE).round(3)


def in_bunches(times, rng):
    sent = times[PACKET - 1 :: PACKET]
    return (sent + rng.exponential(0.004, len(sent))).repeat(PACKET)


def with_stray_times(times, _):
    return times - 0.3 * (COUNT == 3000) - 5 * (COUNT == 5000) + 3 * (COUNT // PACKET == 700)


ARRIVALS = {
    "by radio": by_radio,
    "by radio, never backwards": lambda times, rng: by_radio(times, rng, retried=0),
    "by radio, with no short step": lambda times, rng: by_radio(times, rng, 0.0231, 0),
    "in bunches": in_bunches,
    "scattered": lambda times, rng: times + rng.normal(0, 0.003, len(times)),
    "with stray times": with_stray_times,
}


def stamped(kind, drift=0.0):
    return ARRIVALS[kind](1000 + COUNT / RATE * (1 + drift), np.random.default_rng(1))


@pytest.mark.parametrize("drift", [-3e-4, 0, 3e-4])
@pytest.mark.parametrize("kind", ARRIVALS)
def test_jitter_is_no_loss(kind, drift):
    rows, rate = rows_from_times(Path("x"), stamped(kind, drift))
    assert rate == RATE and np.array_equal(rows, COUNT)


@pytest.mark.parametrize("kind", ARRIVALS)
def test_losses_among_jitter_are_found_in_their_places(kind):
    kept = ~np.isin(COUNT // PACKET, [150, 333, 334, *range(800, 850)])
    rows, rate = rows_from_times(Path("x"), stamped(kind, 2e-4)[kept])
    assert rate == RATE
    assert rows[-1] == pytest.approx(COUNT[-1], abs=2)
    if kind != "by radio, with no short step":  # its delays last long enough to blur the places
        assert np.array_equal(np.diff(rows) > 1, np.diff(COUNT[kept]) > 1)


@pytest.mark.parametrize("kind", ["by radio", "in bunches"])
def test_frequent_losses_do_not_pass_for_a_slower_rate(kind):
    kept = (np.random.default_rng(2).random(len(COUNT)) > 0.04)[COUNT // PACKET]
    kept[-4 * RATE :] = True  # so near the end, a loss cannot be told from a stall
    rows, rate = rows_from_times(Path("x"), stamped(kind)[kept])
    assert rate == RATE
    assert rows[-1] + 1 - len(rows) == pytest.approx((~kept).sum(), rel=0.1)


def test_a_stray_early_time_moves_no_marker():
    axis = axis_of(1000 + COUNT / RATE - 0.3 * (COUNT == 3000), COUNT, RATE)
    assert [axis.sample_at(1000 + row / RATE) for row in range(2990, 3010)] == [*range(2990, 3010)]


def write(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.3f", ",", header=heading, comments="")
    return path


EEG = np.random.default_rng(0).normal(0, 10, (len(COUNT), 2)).round(2)


@pytest.mark.parametrize("rate", [None, RATE])
def test_a_muse_file_keeps_its_markers_on_their_rows(tmp_path, rate):
    markers = np.isin(COUNT, ONSETS)
    path = write(
        tmp_path / "x.csv", "timestamps,TP9,AF7,Marker0", stamped("by radio"), EEG, markers
    )
    recording = read_recording(path, rate=rate)
    assert recording.rate == RATE and np.array_equal(recording.microvolts, EEG)
    assert [flash.sample for flash in recording.flashes] == ONSETS.tolist()


@pytest.mark.parametrize("kind", ["by radio", "by radio, never backwards", "in bunches"])
def test_a_plain_file_may_have_jitter_too(tmp_path, kind):
    recording = read_recording(write(tmp_path / "x.csv", "time,Cz,Pz", stamped(kind), EEG))
    assert recording.rate == RATE and np.array_equal(recording.microvolts, EEG)


@pytest.mark.parametrize("order", [COUNT.repeat(2), COUNT[::-1], EEG[:, 0].argsort()])
def test_repeated_or_sorted_rows_are_no_jitter(tmp_path, order):
    path = write(tmp_path / "x.csv", "time,Cz,Pz", COUNT[order] / RATE, EEG[order])
    with pytest.raises(InputError, match="Rows may be repeated or sorted"):
        read_recording(path)
