import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from speller_models.filter_design import Band, float_sections, signal_path
from speller_models.filtering import COUNTS_PER_MICROVOLT, FilterDesign, FixedPointFilter, to_counts

RATES = [125, 250, 256, 500, 1000, 2048]
RAIL = 187_500.0


def filtered(microvolts, rate, band=None):
    stage = FixedPointFilter(signal_path(rate, band or Band()).filter, microvolts.shape[1])
    return stage.process(to_counts(microvolts)) / COUNTS_PER_MICROVOLT


def error_from_float(microvolts, rate, band=None):
    reference = signal.sosfilt(float_sections(rate, band or Band()), microvolts - microvolts[0], 0)
    return np.sqrt(np.mean((filtered(microvolts, rate, band) - reference) ** 2, axis=0)).max()


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("n_channels", [1, 64])
def test_it_matches_the_float_filter(rate, n_channels):
    rng = np.random.default_rng(rate)
    noise = rng.normal(0, 30, (6 * rate, n_channels))
    assert error_from_float(noise + noise.cumsum(axis=0) / 10 + 90_000, rate) < 0.05


@pytest.mark.parametrize("rate", [125, 256, 2048])
@pytest.mark.parametrize("band", [Band(), Band(0.1, 40, 3)])
def test_the_design_is_scipys(rate, band):
    sections = [
        signal.butter(band.order, band.low, "highpass", fs=rate, output="sos"),
        signal.butter(band.order, band.high, "lowpass", fs=rate, output="sos"),
        *(signal.tf2sos(*signal.iirnotch(mains, mains / 4, fs=rate)) for mains in (50, 60)),
    ]
    ours, theirs = (
        signal.sosfreqz(s)[1] for s in (float_sections(rate, band), np.vstack(sections))
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-7)


@pytest.mark.parametrize("rate", [125, 2048])
def test_odd_orders_and_low_corners_match_too(rate):
    noise = np.random.default_rng(0).normal(0, 30, (20 * rate, 2))
    assert error_from_float(noise, rate, Band(0.1, 12, 3)) < 0.1


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("hertz", [0.3, 4, 50])
def test_rail_to_rail_input_does_not_overflow(rate, hertz):
    square = RAIL * signal.square(2 * np.pi * hertz * np.arange(8 * rate) / rate)[:, None]
    assert error_from_float(square, rate) < 0.1


def test_absurd_input_saturates_and_the_filter_recovers():
    microvolts = np.zeros((5000, 1))
    microvolts[100:600] = np.where(np.arange(500) // 25 % 2, np.inf, -1e30)[:, None]
    output = filtered(microvolts, 250)
    assert np.abs(output).max() < 4e6
    assert np.abs(output[-500:]).max() < 0.1


def test_a_large_offset_does_not_ring():
    assert not filtered(np.full((500, 2), 700_000.0), 250).any()


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("mains", [49.9, 50, 60, 60.1])
def test_mains_is_rejected(rate, mains):
    hum = 1000 * np.sin(2 * np.pi * mains * np.arange(6 * rate) / rate)[:, None]
    assert np.abs(filtered(hum, rate)[-rate:]).max() < 2.5


@given(st.lists(st.integers(0, 700), max_size=30))
def test_chunking_changes_no_bit(cuts):
    design = signal_path(250, Band()).filter
    counts = to_counts(np.random.default_rng(0).normal(5000, 900, (700, 3)))
    stage = FixedPointFilter(design, 3)
    pieces = [stage.process(piece) for piece in np.split(counts, sorted(cuts))]
    assert np.array_equal(np.concatenate(pieces), FixedPointFilter(design, 3).process(counts))


def test_a_design_that_could_overflow_or_see_ahead_is_refused():
    design = signal_path(250, Band()).filter
    with pytest.raises(ValueError, match="overflow"):
        FilterDesign("", design.output * 1000, design.advance)
    with pytest.raises(ValueError, match="causal"):
        FilterDesign("", design.output + 1, design.advance)
