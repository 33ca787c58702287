"""Electrode names of the 10-10 system as places on a head seen from above, nose up.

The circle through Fpz, T7, Oz and T8 has radius 1. Places are schematic.
"""

import math
import re
from collections.abc import Sequence

from speller_models.channels import electrode

# Each row's place on the midline, and the angle from the nose at which it meets the circle.
_ROWS = {
    "fp": (1.0, 18),
    "af": (0.75, 36),
    "f": (0.5, 54),
    "fc": (0.25, 72),
    "ft": (0.25, 72),
    "c": (0.0, 90),
    "t": (0.0, 90),
    "cp": (-0.25, 108),
    "tp": (-0.25, 108),
    "p": (-0.5, 126),
    "po": (-0.75, 144),
    "o": (-1.0, 162),
}
_NAME = re.compile(r"([a-z]{1,2})(z|10|[1-9])")


def position(name: str) -> tuple[float, float] | None:
    """An electrode's (x, y), with x to the right and y to the nose. None for an unknown name."""
    match = _NAME.fullmatch(electrode(name))
    if not match or match[1] not in _ROWS:
        return None
    middle, degrees = _ROWS[match[1]]
    if match[2] == "z":
        return 0.0, middle
    number = int(match[2])
    outward = 1.0 if match[1] in ("fp", "o") else min(1.15, (number + 1) // 2 / 4)
    side = -1 if number % 2 else 1
    angle = math.radians(degrees)
    return side * outward * math.sin(angle), middle + outward * (math.cos(angle) - middle)


def positions(channels: Sequence[str]) -> list[tuple[float, float]]:
    """Every channel's (x, y). One whose name gives no place is put on a spiral."""
    return [
        position(name) or _on_spiral(index, len(channels)) for index, name in enumerate(channels)
    ]


def _on_spiral(index: int, total: int) -> tuple[float, float]:
    radius, angle = math.sqrt((index + 0.5) / total), index * math.pi * (3 - math.sqrt(5))
    return radius * math.sin(angle), radius * math.cos(angle)
