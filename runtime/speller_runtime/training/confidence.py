"""Confidence intervals."""

import math

Z_95 = 1.96  # the half-width of a 95% interval, in standard errors


def wilson_interval(n_right: int, n_trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval for the proportion `n_right / n_trials`."""
    centre = n_right + Z_95**2 / 2
    half_width = Z_95 * math.sqrt(n_right * (n_trials - n_right) / n_trials + Z_95**2 / 4)
    total = n_trials + Z_95**2
    low = max(0.0, (centre - half_width) / total)
    high = min(1.0, (centre + half_width) / total)
    return low, high
