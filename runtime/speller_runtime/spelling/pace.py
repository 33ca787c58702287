"""How long a patient needs, beyond the usual pause, to read the keys and find theirs."""

import math

SLOWEST = 5.0  # seconds. A longer wait would hold up a call for help
_LATE_SHARE = 0.15  # of trials, in which attention is expected to begin after the first flash
_USUAL_LATENESS = 2.5  # seconds, in those trials
_ACCEPTED_SHARE = 0.25  # above the expected share, or scores that tell nothing would slow it
_STEP_SECONDS = 0.8


def p_attending_by(seconds: float) -> float:
    """The chance that attention has begun so long into a trial, to a recording's precision."""
    return round(1 - _LATE_SHARE * math.exp(-seconds / _USUAL_LATENESS), 4)


def adjusted(pace: float, chance_late: float) -> float:
    """After a selection. It settles where they are late now and then, which costs little."""
    pace += _STEP_SECONDS * (chance_late - _ACCEPTED_SHARE)
    return round(min(SLOWEST, max(0.0, pace)), 2)
