"""What a channel's name says of it."""

import re
from collections.abc import Sequence

# The likeliest to hold the flashes' codes come first.
_TRIGGERS = (
    r"sti ?(101|014)$|marker[ _]?value",
    r"^(eeg\W)?markers?(0|[ _]channel)?$",
    r"trig|^trg|^status$",
    r"^sti|marker(?![ _]?(index|type))|^events?([ _]?(code|value|type))?$",
    r"^(is[ _])?target$|^label$",
)
_OF_THE_MACHINE = re.compile(
    r"trig|^trg|stim|^sti[ _]?\d|status|marker|event|target|label|class|code|flash|epoch|time|sync"
    r"|count|index|packet|^sample|sampling|batt|valid|interpol|quality|(^|[\W_]|raw)[ce]q($|[\W_])"
    r"|^hsi|headband|imped|acc|gyr|^mag|^mot\W|^pow\W|^pm\W|digital|analog|other|not used|photo"
    r"|^[xyz]$",
    re.I,
)
_OF_THE_BODY = re.compile(r"eog|ecg|ekg|emg|aux|resp|gsr|eda|pulse|ppg|temp|spo2", re.I)


def is_of_the_machine(name: str) -> bool:
    """A counter, a clock, a battery, a motion sensor, a measure of quality or a trigger."""
    return bool(_OF_THE_MACHINE.search(name))


def is_eeg(name: str) -> bool:
    return not (is_of_the_machine(name) or _OF_THE_BODY.search(name))


def triggers_among(names: Sequence[str]) -> list[int]:
    """Their places, the likeliest first."""
    places = (
        place
        for pattern in _TRIGGERS
        for place, name in enumerate(names)
        if re.search(pattern, name.strip(), re.I)
    )
    return list(dict.fromkeys(places))
