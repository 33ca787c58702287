"""Numbers and dates follow the language."""

import pytest

from speller_models.model import Expectation
from speller_models.wording import decimal, percent
from speller_runtime.text.dates import with_year
from speller_runtime.text.languages import language_called


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", ["2.5", "-0.05", "3", "7%", "2 January 2030"]),
        ("de", ["2,5", "-0,05", "3", "7\u00a0%", "02.01.2030"]),
        ("it", ["2,5", "-0,05", "3", "7%", "02/01/2030"]),
    ],
)
def test_each_language_has_its_own_marks(code, expected):
    numbers = [decimal(2.49, 1), decimal(-0.05, 2), decimal(2.6, 0), percent(0.07)]
    texts = [*numbers, with_year("2030-01-02T10:00:00+01:00")]
    assert list(map(language_called(code).of, texts)) == expected


def test_a_models_forecast_has_a_decimal_comma_in_french():
    forecast = Expectation(True, 0.8, (), right=0.9, letters_a_minute=2.5, bits_a_minute=12)
    assert "2,5" in language_called("fr").of(forecast.in_words())


def test_what_is_no_date_is_shown_as_it_is():
    assert with_year("unknown") == "unknown"
