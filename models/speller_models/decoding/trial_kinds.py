"""What the decoder is told of a trial: beforehand its purpose, and afterwards its outcome."""

from typing import Literal

# choosing:   ordinary spelling, in which a wrong key can be deleted.
# answering:  the page has keys such as yes and no, which are spoken at once and cannot be unsaid.
# cued:       the patient copies a given key. A wrong one cannot be deleted, so nothing is refitted.
# resting:    the patient is probably not attending, as on the rest page or after an empty trial.
# confirming: a second trial for a key that starts or stops a call. No other can be selected.
Purpose = Literal["choosing", "answering", "cued", "resting", "confirming"]

# kept:   a key was selected.
# undone: earlier selections were undone, by the selection of a key such as delete.
# empty:  no key was selected.
Outcome = Literal["kept", "undone", "empty"]
