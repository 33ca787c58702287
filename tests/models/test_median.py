"""The running speller's median, against numpy's."""

import numpy as np
import pytest

from speller_models.median import median


@pytest.mark.parametrize("shape", [(1,), (2,), (7,), (50,), (1, 3), (9, 3), (50, 3)])
@pytest.mark.parametrize("kind", [np.int64, np.float32, np.float64])
def test_it_equals_numpys_bit_for_bit(shape, kind):
    values = np.random.default_rng(0).normal(0, 1000, shape).astype(kind)
    assert np.array_equal(median(values), np.median(values, axis=0))


def test_a_column_with_a_nan_or_with_no_values_has_no_median():
    values = np.array([[np.nan, 1], [2, 2], [3, 9], [4, 4], [5, 3]])
    assert np.array_equal(median(values), [np.nan, 3], equal_nan=True)
    assert np.isnan(median(values[:0])).tolist() == [True, True]
