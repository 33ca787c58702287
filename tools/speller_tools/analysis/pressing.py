"""How a patient's switch has served them, from the device's files of presses."""

from collections.abc import Sequence
from typing import NamedTuple

from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.recordings.presses import PressesHeading, PressTrial
from speller_runtime.recordings.switch_trend import SwitchDay, is_weakening

Presses = tuple[PressesHeading, list[PressTrial]]  # one file's


class PressingDay(NamedTuple):
    """One day's selections with the switch."""

    date: str
    ways: tuple[str, ...]
    n_selections: int
    n_presses: int
    n_cancelled: int
    statistics: PressStatistics | None  # the device's estimates by the day's end, if it had any


def pressing_by_day(files: Sequence[Presses]) -> list[PressingDay]:
    """A summary of each day on which a file began, in order of date."""
    trials_of: dict[str, list[PressTrial]] = {}
    for heading, trials in sorted(files, key=lambda file: file[0].started):
        trials_of.setdefault(heading.started[:10], []).extend(trials)
    return [_summary(date, trials) for date, trials in trials_of.items() if trials]


def pressing_verdict(days: Sequence[PressingDay]) -> str:
    """Whether the pressing is getting weaker, by the device's own rule."""
    judged = [SwitchDay(day.date, day.statistics) for day in days if day.statistics]
    weakening = is_weakening(judged)
    if weakening is None:
        return "There is too little use of the switch here to tell whether pressing has changed."
    if weakening:
        return (
            "Pressing is getting weaker. Try another place for the switch. Day by day, under "
            "Patient on the device, suggests what to choose next."
        )
    return "The patient presses as well as before."


def _summary(date: str, trials: Sequence[PressTrial]) -> PressingDay:
    estimates = [trial.statistics for trial in trials if trial.statistics.n_flashes]
    return PressingDay(
        date=date,
        ways=tuple(dict.fromkeys(trial.way for trial in trials)),
        n_selections=sum(trial.selected is not None for trial in trials),
        n_presses=sum(trial.n_presses for trial in trials),
        n_cancelled=sum(trial.cancelled for trial in trials),
        statistics=estimates[-1] if estimates else None,
    )
