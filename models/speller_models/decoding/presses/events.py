"""The timeline of a trial with a switch: what was lit, and when the patient pressed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

# In scanning, a press this soon after a step is a late one for the step before.
SCANNING_GRACE = 0.15


@dataclass(frozen=True)
class PressEvent:
    """One entry of that timeline. A `row` is scanning's flash of a row, and a `pause` is dark."""

    kind: Literal["flash", "row", "pause", "press"]
    time: float  # seconds from the start of the trial, to the millisecond
    keys: tuple[int, ...] = ()
    p_begun: float = 1.0  # the prior probability that attention has begun by this flash
    n_epochs: int = 0  # that the decision had been given before this event


def scanned_at(events: Sequence[PressEvent], time: float) -> PressEvent | None:
    """The row or the key that a press at this time chooses in scanning, if any."""
    for event in reversed(events):
        if event.kind != "press" and event.time <= time - SCANNING_GRACE:
            return event if event.keys else None
    return None
