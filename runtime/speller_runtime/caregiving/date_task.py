"""Setting the date and the time by touch."""

from calendar import monthrange
from dataclasses import replace
from datetime import date, datetime, timedelta

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs, label_with_value
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Flow, Menu
from speller_runtime.text.dates import with_year

_FIELDS = {
    "day": Text("Day"),
    "month": Text("Month"),
    "year": Text("Year"),
    "hour": Text("Hour"),
    "minute": Text("Minute"),
}
_YEARS = range(2026, 2100)
_SAVE = Text("Set")
# Two rows: Back and then each field's +; and Set and then each field's −.
_BUTTONS = (
    BACK,
    *(label_with_value(label, "+") for label in _FIELDS.values()),
    _SAVE,
    *(label_with_value(label, "−") for label in _FIELDS.values()),
)
_N_COLUMNS = 1 + len(_FIELDS)


def in_words(local: datetime) -> str:
    return joined(with_year(local.isoformat()), f"{local:%H:%M}", between=", ")


def set_date(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Let the caregiver step each field to what their own clock says, and then set that."""
    clock = state.edges.wall_clock
    assert clock
    local = _with_field(clock.now().replace(second=0, microsecond=0), "year", 0)
    chosen = 0
    while True:
        menu = Menu(in_words(local), "", _BUTTONS, chosen, columns=_N_COLUMNS)
        chosen = yield from dialogs.choose(menu)
        row, column = divmod(chosen, _N_COLUMNS)
        if not column:
            break
        local = _with_field(local, list(_FIELDS)[column - 1], -1 if row else 1)
    if _BUTTONS[chosen] is _SAVE:
        before = clock.now().date()
        yield from dialogs.wait(Text("One moment"), clock.set(local))
        _keep_age_of_calibration(state, clock.now().date() - before)


def _with_field(local: datetime, field: str, step: int) -> datetime:
    """The time with one field stepped. Years stop at their ends, and the others go round."""
    year = min(max(local.year + step * (field == "year"), _YEARS[0]), _YEARS[-1])
    month = (local.month - 1 + step * (field == "month")) % 12 + 1
    n_days = monthrange(year, month)[1]
    day = (min(local.day, n_days) - 1 + step * (field == "day")) % n_days + 1
    hour = (local.hour + step * (field == "hour")) % 24
    minute = (local.minute + step * (field == "minute")) % 60
    return datetime(year, month, day, hour, minute)


def _keep_age_of_calibration(state: DeviceState, jump: timedelta) -> None:
    """An interrupted calibration was dated by the old clock, and would now seem too old."""
    if (left := state.patient.unfinished) and jump:
        moved = date.fromisoformat(left.date) + jump
        state.leave_unfinished(replace(left, date=moved.isoformat()))
