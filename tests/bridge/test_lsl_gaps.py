import numpy as np

from speller_bridge.drivers.lsl_gaps import TimestampGaps


def passed_through(numbers, stamps):
    gaps, size = TimestampGaps(250), 10
    chunks = (slice(start, start + size) for start in range(0, len(stamps), size))
    return np.concatenate([gaps.with_lost_rows(numbers[c, None] * 1.0, stamps[c]) for c in chunks])


def test_even_stamps_put_each_loss_in_its_place():
    lost = [300, *range(1001, 1006), *range(1500, 1560)]
    numbers = np.delete(np.arange(2500), lost)
    rows = passed_through(numbers, 7000 + numbers / 250.01)[:, 0]
    assert np.flatnonzero(np.isnan(rows)).tolist() == lost
    assert (rows[numbers] == numbers).all()


def test_a_senders_jitter_is_no_loss():
    numbers = np.arange(25_000)
    lateness = np.random.default_rng(0).exponential(0.01, 1000).repeat(25)
    assert len(passed_through(numbers, numbers / 250 + lateness)) == len(numbers)
