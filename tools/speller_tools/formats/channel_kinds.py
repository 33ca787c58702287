"""Telling EEG channels from triggers and other sensors, by their names or their values."""

import re
from collections.abc import Sequence

from speller_bridge.source import numbered_channels
from speller_models.arrays import Floats
from speller_runtime.training.leaks import is_a_counter

UNICORN = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_UNICORN_EXTRAS = (*["Motion"] * 6, "Battery", "Counter", "Validation")
# The likeliest to hold the flashes' codes come first.
_TRIGGERS = (
    r"sti ?(101|014)$|marker[ _]?value",
    r"^(eeg\W)?markers?(0|[ _]channel)?$",
    r"trig|^trg|^status$|^ttl",
    r"^sti|marker(?![ _]?(index|type))|^events?([ _]?(code|value|type))?$",
    r"^(is[ _])?target$|^label$",
)
_DEVICE_CHANNEL = re.compile(
    r"trig|^trg|stim|^sti[ _]?\d|status|marker|event|target|label|class|code|flash|epoch|time|sync"
    r"|count|index|packet|^sample|sampling|batt|valid|interpol|quality|(^|[\W_]|raw)[ce]q($|[\W_])"
    r"|^hsi|headband|imped|acc|gyr|^mag|^mot\W|^pow\W|^pm\W|digital|analog|other|not used|photo"
    r"|^[xyz](_dir)?$|motion|diode|^ttl|^((pol|eeg)[ _])?d(in|c) ?\d+($|[-_])"
    r"|rssi|buffer|flag|^unnamed|latency|duration|^key$|^(eeg[ _])?mkr",
    re.I,
)
_OTHER_BIOSIGNAL = re.compile(
    r"eog|^[hv]eo|ecg|ekg|emg|aux|resp|gsr|eda|pulse|ppg|temp|s[ap]o2|^erg\d|^plet", re.I
)


def is_device_channel(name: str) -> bool:
    """Whether it names a counter, clock, battery, motion sensor, quality measure or trigger."""
    return bool(_DEVICE_CHANNEL.search(name))


def is_eeg(name: str) -> bool:
    return not (is_device_channel(name) or _OTHER_BIOSIGNAL.search(name))


def likely_names(values: Floats) -> tuple[str, ...]:
    """Names for unnamed channels: a Unicorn's if its counter is in place, or else numbers."""
    names = (*UNICORN, *_UNICORN_EXTRAS)[: values.shape[1]]
    width_fits = "Counter" in names and len(names) == values.shape[1]
    is_unicorn = width_fits and is_a_counter(values[:, names.index("Counter")])
    return names if is_unicorn else tuple(numbered_channels(values.shape[1]))


def triggers_among(names: Sequence[str]) -> list[int]:
    """The indices of the names that suggest a trigger channel, the likeliest first."""
    places = (
        place
        for pattern in _TRIGGERS
        for place, name in enumerate(names)
        if re.search(pattern, name.strip(), re.I)
    )
    return list(dict.fromkeys(places))
