"""Channel names as different software spells them."""

import re

# POL is Nihon Kohden's prefix for any input outside the 10-20 system, and G2 Micromed's reference.
_DECORATED = re.compile(
    r"(?:(?:eeg|pol)[\s_:.-]+)?(.+?)(?:[\s_-]+(?:ref|le|avg|av|g2|a1a2|a1|a2|m1|m2))?\.*", re.I
)
_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}  # the 10-20 system's older names


def plain_name(name: str) -> str:
    """A channel's name without its type and reference: `EEG Pz-Ref` becomes `Pz`."""
    match = _DECORATED.fullmatch(name.strip())
    return match[1] if match else name.strip()


def electrode(name: str) -> str:
    """The form in which two names for one electrode compare equal."""
    folded = plain_name(name).casefold()
    return _RENAMED.get(folded, folded)
