"""How a patient's switch has served them, from the device's trend and files of presses."""

from collections.abc import Sequence
from typing import NamedTuple

from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.recordings.presses import PressesHeading, PressTrial
from speller_runtime.recordings.switch_trend import SwitchDay, is_weakening

Presses = tuple[PressesHeading, list[PressTrial]]  # one file's


class PressingDay(NamedTuple):
    """One day with the switch. It has ways and counts only if its presses were recorded."""

    date: str
    ways: tuple[str, ...] = ()
    n_selections: int = 0
    n_presses: int = 0
    n_cancelled: int = 0
    statistics: PressStatistics | None = None  # the day's own, or else the estimates by its end


def pressing_by_day(files: Sequence[Presses], kept: Sequence[SwitchDay] = ()) -> list[PressingDay]:
    """A summary of each day on which a file began or that the device `kept`, in order of date."""
    trials_of: dict[str, list[PressTrial]] = {}
    for heading, trials in sorted(files, key=lambda file: file[0].started):
        trials_of.setdefault(heading.started[:10], []).extend(trials)
    days = {date: _summary(date, trials) for date, trials in trials_of.items() if trials}
    sums: dict[str, PressStatistics] = {}
    for day in kept:  # a date comes twice if the clock was set back
        sums[day.date] = sums.get(day.date, PressStatistics()).plus(day.presses)
    for date, statistics in sums.items():
        if statistics.n_flashes:
            days[date] = days.get(date, PressingDay(date))._replace(statistics=statistics)
    return [days[date] for date in sorted(days)]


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
