"""How the patient's spelling has gone, day by day, and whether a new calibration would help."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from speller_models.decoding.decoder import SelectionSummary
from speller_models.wording import Text
from speller_runtime.recordings.switch_trend import SwitchDay

_MOST_DAYS = 400
_LEAST_SELECTIONS = 10  # for a day to be judged
_WEAK = 0.75  # d′ relative to the calibration's. A selection then takes nearly twice the flashes
_CHANGED = 1.15  # if refitting raises d′ by this factor, the response has changed its shape

WORTH_CALIBRATING = Text(
    "The patient's response has changed. A new calibration should speed up spelling."
)
_FAINT = Text("The response has been fainter than usual. Check the cap, and let the patient rest.")
_WELL = Text("The speller has been working well, and needs no new calibration.")
_TOO_FEW = Text("There has been too little spelling to judge by.")


@dataclass(frozen=True)
class Day:
    """One day's spelling with one model. Its numbers are sums over the selections."""

    date: str  # ISO 8601
    model: str  # its fingerprint
    selections: int = 0
    taken_back: int = 0
    seconds: float = 0.0  # of flashing and the pause
    given: float = 0.0  # d′ under the model's own weights, relative to the calibration's
    in_use: float = 0.0  # the same under those or the refitted weights, whichever is better

    def __post_init__(self) -> None:
        date.fromisoformat(self.date)
        if not 0 <= self.taken_back <= self.selections < 10**6 or min(self.seconds, self.given) < 0:
            raise ValueError(f"The counts for {self.date} do not add up.")

    @property
    def keys_a_minute(self) -> float:
        return 60 * self.selections / self.seconds if self.seconds else 0.0

    @property
    def share_taken_back(self) -> float:
        return self.taken_back / max(1, self.selections)

    @property
    def response(self) -> float:
        """The mean d′ under the better weights, relative to the calibration's."""
        return self.in_use / max(1, self.selections)

    @property
    def response_unlearnt(self) -> float:
        """The mean d′ under the model's own weights, relative to the calibration's."""
        return self.given / max(1, self.selections)


@dataclass(frozen=True)
class Trend:
    """A patient's days, as they are copied to a stick for the clinician's report."""

    person: str
    days: tuple[Day, ...]
    format: int = 2
    switch_days: tuple[SwitchDay, ...] = ()

    @property
    def last_date(self) -> str:
        """The latest day of use, by EEG or by switch. Empty if there has been none."""
        dates = [day.date for day in self.days] + [day.date for day in self.switch_days]
        return max(dates, default="")

    @property
    def verdict(self) -> str:
        return verdict(self.days, self.days[-1].model if self.days else "")


def with_selection(
    days: Sequence[Day], today: str, model: str, selection: SelectionSummary, seconds: float
) -> tuple[Day, ...]:
    """The days with one more selection counted.

    They stay in the order that they came in, since the clock may be set back.
    """
    is_new = not days or (days[-1].date, days[-1].model) != (today, model)
    *earlier, day = (*days, Day(today, model)) if is_new else days
    best_separation = max(selection.calibrated_separation, selection.refitted_separation)
    day = replace(
        day,
        selections=day.selections + 1,
        taken_back=day.taken_back + (selection.outcome == "undone"),
        seconds=round(day.seconds + seconds, 2),
        given=round(day.given + selection.calibrated_separation, 3),
        in_use=round(day.in_use + best_separation, 3),
    )
    return (*earlier, day)[-_MOST_DAYS:]


def verdict(days: Sequence[Day], model: str) -> str:
    """Whether a new calibration would help, in words, from the latest days with this model.

    It cannot mend a response that is merely faint, nor add to what adaptation has already
    recovered. It helps where the response has a new shape, and adaptation lags behind.
    """
    judged = [day for day in days if day.model == model and day.selections >= _LEAST_SELECTIONS]
    if not judged:
        return _TOO_FEW
    if judged[-1].response >= _WEAK:
        return _WELL
    lasting = len(judged) > 1 and judged[-2].response < _WEAK
    changed = judged[-1].in_use > _CHANGED * judged[-1].given
    return WORTH_CALIBRATING if lasting and changed else _FAINT
