"""How sure a share is, given how many trials it was counted in."""

import math

Z = 1.96  # for 95% confidence


def wilson_interval(n_right: int, n_trials: int) -> tuple[float, float]:
    middle = n_right + Z**2 / 2
    reach = Z * math.sqrt(n_right * (n_trials - n_right) / n_trials + Z**2 / 4)
    return max(0.0, (middle - reach) / (n_trials + Z**2)), min(
        1.0, (middle + reach) / (n_trials + Z**2)
    )
