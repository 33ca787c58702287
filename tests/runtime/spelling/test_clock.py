"""An age is true, or is given as a lower bound, whatever the computer's date does."""

import pytest

from speller_runtime.spelling.clock import Age, Clock, Timestamp
from speller_runtime.system import calendar_time

NOON = 1_800_000_000.0


def clock_after(seconds, saved=(), unix_seconds=None):
    clock = Clock(saved, lambda: unix_seconds)
    clock.advance(5000.0)
    clock.advance(5000.0 + seconds)
    return clock


def test_within_one_run_an_age_needs_no_date():
    clock = clock_after(30)
    then = clock.now()
    clock.advance(5030.0 + 7260)
    assert clock.age_of(then) == Age(121)


@pytest.mark.parametrize(
    ("then", "now", "age"),
    [
        (None, None, Age(10, exact=False)),
        (None, NOON, Age(10, exact=False)),
        (NOON, None, Age(10, exact=False)),
        (NOON, NOON - 86_400, Age(10, exact=False)),
        (NOON, NOON + 86_400, Age(1440)),
    ],
)
def test_across_a_restart_an_age_is_exact_only_between_two_trusted_dates(then, now, age):
    saved = Timestamp(900.0, then)
    assert clock_after(600, [Timestamp(3.0), saved], now).age_of(saved) == age


def test_the_last_moment_before_a_restart_is_not_just_now():
    saved = Timestamp(900.0)
    assert clock_after(0, [saved]).age_of(saved).in_words() == "some time ago"


@pytest.mark.parametrize(
    ("age", "ago", "lasting"),
    [
        (Age(0), "just now", ""),
        (Age(59), "59 min ago", "for 59 min"),
        (Age(61, exact=False), "at least 1 h 1 min ago", "for at least 1 h 1 min"),
        (Age(4400), "3 days ago", "for 3 days"),
    ],
)
def test_an_age_in_words(age, ago, lasting):
    assert (age.in_words(), age.as_duration()) == (ago, lasting)


def test_linux_has_a_date_only_once_a_time_server_has_set_it(monkeypatch, tmp_path):
    monkeypatch.setattr(calendar_time.sys, "platform", "linux")
    monkeypatch.setattr(calendar_time, "_SYNCHRONISED", tmp_path / "synchronized")
    monkeypatch.setattr(calendar_time.time, "time", lambda: NOON)
    assert calendar_time.trusted_unix_seconds() is None
    (tmp_path / "synchronized").touch()
    assert calendar_time.trusted_unix_seconds() == NOON
