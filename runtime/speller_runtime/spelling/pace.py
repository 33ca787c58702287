"""The patient's reading time: how long they need, beyond the usual pause, to find their key."""

import math

from speller_models.decoding import tuning
from speller_runtime.paradigms.layout import Action, Layout

SLOWEST = 5.0  # seconds. A longer wait would hold up a call for help
# These two are estimates. Neither was measured on people who use a P300 speller.
_SECONDS_A_SUGGESTION = 0.15  # to search a list of predicted words
_SECONDS_A_FURTHER_WORD = 0.25  # silent reading, at 240 words a minute


def p_attending_by(seconds: float) -> float:
    """The prior probability that attention has begun so long into a trial.

    It is rounded to the precision of a recording, so that replay uses the same number.
    """
    return round(1 - tuning.P_LATE * math.exp(-seconds / tuning.LATENESS_SECONDS), 4)


def adjusted(reading_seconds: float, p_began_late: float) -> float:
    """The reading time after a selection, given how likely it is that the patient began late.

    It settles where they are late now and then, which costs little.
    """
    reading_seconds += tuning.PACE_STEP_SECONDS * (p_began_late - tuning.ACCEPTED_P_LATE)
    return round(min(SLOWEST, max(0.0, reading_seconds)), 2)


def seconds_to_read_words(layout: Layout) -> float:
    """The time that it takes to read the suggestions on these keys, which the pause gains."""
    texts = [key.argument for key in layout.keys if key.action is Action.WORD]
    return sum(_SECONDS_A_SUGGESTION + _SECONDS_A_FURTHER_WORD * t.count(" ") for t in texts)
