import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller_models.epochs import EpochStream, cut_epochs
from speller_models.filter_design import Band, signal_path
from speller_models.filtering import FixedPointFilter, to_counts

PATH = signal_path(250, Band())


def noise(n_samples=12_000):
    return np.random.default_rng(0).normal(0, 20, (n_samples, 3))


def test_an_epoch_is_the_filtered_signal_at_the_offsets():
    whole = FixedPointFilter(PATH.filter, 3).process(to_counts(noise()))
    onsets = [11_000, 0, 6001]  # jumbled, and across the buffer's turnover
    for onset, epoch in zip(onsets, cut_epochs(PATH, noise(), onsets), strict=True):
        assert np.array_equal(epoch.counts, whole[onset + PATH.offsets])


def test_flashes_beyond_either_end_have_no_epoch():
    assert cut_epochs(PATH, noise(), [-1, 11_900]) == [None, None]


@pytest.mark.parametrize(("lost", "first_good"), [(26, 1026), (256, 1256 + 125)])
def test_epochs_over_a_long_gap_or_its_settling_are_withheld(lost, first_good):
    microvolts = noise()
    microvolts[1000 : 1000 + lost, 1] = np.nan
    epochs = cut_epochs(PATH, microvolts, [799, 800, first_good - 1, first_good])
    assert [epoch is not None for epoch in epochs] == [True, False, False, True]


def test_a_new_offset_after_a_long_gap_does_not_ring():
    microvolts = noise()
    microvolts[1000:1500] = np.nan
    microvolts[1500:] += 80_000
    (epoch,) = cut_epochs(PATH, microvolts, [1630])
    assert np.abs(epoch.counts).max() < 30 * 128


def test_a_railed_channel_is_marked():
    microvolts = noise()
    microvolts[1050:1150, 2] = 187_500
    assert cut_epochs(PATH, microvolts, [1000])[0].stuck.tolist() == [False, False, True]


@pytest.mark.parametrize("lost", [1, 4, 25])
def test_a_short_gap_in_a_slope_is_filled_to_within_rounding(lost):
    whole = np.arange(2000.0)[:, None] * [1, -2, 0.5] + [0, 180_000, -90_000]
    microvolts = whole.copy()
    microvolts[1100 : 1100 + lost] = np.nan
    (bridged,), (true,) = (cut_epochs(PATH, each, [1000]) for each in (microvolts, whole))
    assert np.abs(bridged.counts - true.counts).max() <= 4
    assert (bridged.bridged, true.bridged) == (lost / 201, 0)


@pytest.mark.parametrize("rate", [125, 128, 250, 256, 1000])
@pytest.mark.parametrize("mains", [49.9, 60.1])
@pytest.mark.parametrize("seconds", [0.008, 0.048, 0.08])
def test_hum_is_carried_across_a_gap(rate, mains, seconds):
    path, times = signal_path(rate, Band()), np.arange(4 * rate)[:, None] / rate
    whole = 200 * np.sin(2 * np.pi * mains * times + np.arange(6)) + 50_000
    microvolts = whole.copy()
    microvolts[round(2.2 * rate) :][: round(seconds * rate)] = np.nan
    (bridged,), (true,) = (cut_epochs(path, each, [2 * rate]) for each in (microvolts, whole))
    assert np.abs(bridged.counts - true.counts).max() < 12 * 128


def test_a_new_offset_after_a_long_gap_is_not_taken_for_hum():
    microvolts = noise()
    microvolts[1000:1500] = microvolts[1510:1520] = np.nan
    (steady,) = cut_epochs(PATH, microvolts, [1630])
    microvolts[1500:] += 80_000
    assert np.array_equal(cut_epochs(PATH, microvolts, [1630])[0].counts, steady.counts)


@pytest.mark.parametrize(("n_gaps", "scored"), [(8, True), (9, False)])
def test_an_epoch_with_too_much_bridged_is_withheld(n_gaps, scored):
    microvolts = noise()
    for start in range(1000, 1000 + 20 * n_gaps, 20):
        microvolts[start : start + 10] = np.nan
    assert (cut_epochs(PATH, microvolts, [1000]) != [None]) == scored


def test_a_gap_does_not_hide_a_railed_channel():
    microvolts = noise()
    microvolts[1160:1201, 2] = 187_500
    microvolts[1170:1175] = np.nan
    assert cut_epochs(PATH, microvolts, [1000])[0].stuck.tolist() == [False, False, True]


def test_an_epoch_that_ends_in_a_gap_waits_only_for_its_far_side():
    stream, microvolts = EpochStream(PATH, 3), noise()
    microvolts[1195:1205] = np.nan
    stream.expect(1000, "flash")
    assert list(stream.push(microvolts[:1205])) == []
    ((_, epoch),) = stream.push(microvolts[1205:1206])
    assert epoch.bridged == 6 / 201


def facts(epoch):
    return epoch and (epoch.counts.tolist(), epoch.stuck.tolist(), epoch.bridged)


@given(
    st.lists(st.integers(0, 8000), max_size=20),
    st.lists(st.tuples(st.integers(0, 7000), st.integers(1, 30) | st.integers(1, 300)), max_size=9),
    st.sampled_from([0, 0.01, 0.4]),
)
def test_chunking_and_late_announcement_change_nothing(cuts, gaps, share):
    microvolts = noise(8000)
    microvolts[np.random.default_rng(1).random(8000) < share] = np.nan
    for start, length in [*gaps, (5990, 20)]:  # the last lies across the buffer's turnover
        microvolts[start : start + length] = np.nan
        cuts = [*cuts, start, start + length // 2, start + length]
    onsets = list(range(0, 7700, 190))
    stream, waiting, received, epochs = EpochStream(PATH, 3), list(onsets), 0, {}
    for piece in np.split(microvolts, sorted([*cuts, 2000, 4000, 6000])):
        epochs.update(stream.push(piece))
        received += len(piece)
        while waiting and waiting[0] < received:
            stream.expect(waiting[0], waiting.pop(0))
    epochs.update(stream.push(microvolts[:0]))
    for onset, whole in zip(onsets, cut_epochs(PATH, microvolts, onsets), strict=True):
        assert facts(epochs[onset]) == facts(whole)
        assert not whole or whole.bridged == np.isnan(microvolts[onset : onset + 201]).mean()
