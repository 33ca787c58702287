"""How the patient's switch has served them, day by day, and whether their pressing weakens."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from statistics import median

from speller_models.decoding.presses.statistics import PressStatistics

_MOST_DAYS = 400
_LEAST_FLASHES = 30  # of wanted keys, for a day to be judged
_N_RECENT_DAYS = 2  # that must all be worse, since one may be a bad day
_N_USUAL_DAYS = 7  # the first of those that are kept. They are what the recent ones are judged by
_MORE_MISSED = 0.1  # of the flashes
_SLOWER = 1.25  # times the usual reaction time
_MANY_MISSED = 0.35  # however it began


@dataclass(frozen=True)
class SwitchDay:
    """One day's selections with the switch."""

    date: str  # ISO 8601
    presses: PressStatistics = field(default_factory=PressStatistics)

    def __post_init__(self) -> None:
        date.fromisoformat(self.date)

    @property
    def share_missed(self) -> float:
        presses = self.presses
        return max(0.0, 1 - presses.n_answered / presses.n_flashes) if presses.n_flashes else 0.0


def with_presses(
    days: Sequence[SwitchDay], today: str, observed: PressStatistics
) -> tuple[SwitchDay, ...]:
    """The days with one more selection counted."""
    *earlier, day = days if days and days[-1].date == today else (*days, SwitchDay(today))
    return (*earlier, SwitchDay(today, day.presses.plus(observed)))[-_MOST_DAYS:]


def is_weakening(days: Sequence[SwitchDay]) -> bool | None:
    """Whether the latest days are clearly worse than the first. None if there are too few."""
    judged = [day for day in days if day.presses.n_flashes >= _LEAST_FLASHES]
    recent = judged[-_N_RECENT_DAYS:]
    if len(recent) < _N_RECENT_DAYS:
        return None
    usual = judged[:-_N_RECENT_DAYS][:_N_USUAL_DAYS] or recent
    most_missed = min(_MANY_MISSED, median(day.share_missed for day in usual) + _MORE_MISSED)
    slowest = _SLOWER * median(day.presses.reaction for day in usual)
    return all(day.share_missed > most_missed or day.presses.reaction > slowest for day in recent)
