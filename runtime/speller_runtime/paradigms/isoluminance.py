"""Pink and green of one brightness, on a screen whose light is α + βV^γ (Bießmann 2006)."""

import math
from collections.abc import Sequence

Colour = tuple[int, int, int]

_LOW, _HIGH = 0.588, 0.843  # the paper's range of light for each primary
_SRGB_LUMINANCE = (0.2126, 0.7152, 0.0722)
# What green must be scaled by to be as bright as pink, for a standard eye on an sRGB screen.
STANDARD_GREEN = round(
    (_HIGH + (_LOW - _HIGH) * _SRGB_LUMINANCE[1]) / (_LOW + (_HIGH - _LOW) * _SRGB_LUMINANCE[1]), 3
)


def blend(greenness: float, green_level: float, gamma: Sequence[float]) -> Colour:
    """The colour from pink at 0 to green at 1.

    It is mixed in linear light, so every step is equally bright.
    """
    pink = (_HIGH, _LOW, _HIGH)
    green = (_LOW, _HIGH, _LOW)
    red, leaf, blue = (
        round(255 * min(1.0, (1 - greenness) * p + greenness * green_level * g) ** (1 / power))
        for p, g, power in zip(pink, green, gamma, strict=True)
    )
    return red, leaf, blue


def fit_gamma(matches: Sequence[tuple[float, int]]) -> float:
    """Estimate the screen's γ from brightness matches.

    Each match is a share of lines fully lit, and the uniform level that looked as bright. Both
    halves have the same α and β, which leaves share = (level / 255)^γ.
    """
    points = [(math.log(level / 255), math.log(share)) for share, level in matches]
    return sum(x * y for x, y in points) / sum(x * x for x, _ in points)
