"""Dates, as each language writes them."""

from datetime import date

from speller_models.wording import Text


def day_and_month(iso_date: str) -> Text:
    day = date.fromisoformat(iso_date)
    # Translators: a date. The name is English, so use {month}, its number, as in {day:02}/{month}.
    # xgettext:no-python-brace-format
    return Text("{day} {name}", day=day.day, name=f"{day:%B}", month=f"{day:%m}")


def with_year(iso_time: str) -> str:
    """The date of a time in ISO 8601. Anything else that a file holds there is shown as it is."""
    iso_date = iso_time[: len("2026-01-31")]
    try:
        day = day_and_month(iso_date)
    except ValueError:
        return iso_date
    # Translators: a date with its year, which follows your "{day} {name}".
    return Text("{date} {year}", date=day, year=iso_date[:4])
