"""Information transfer rates, by which spellers are compared."""

import math


def bits_a_minute(n_keys: int, accuracy: float, seconds: float) -> float:
    """Wolpaw's rate, for selections that take `seconds` each."""
    if accuracy <= 1 / n_keys:
        return 0.0
    bits = math.log2(n_keys) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (n_keys - 1))
    return 60 * bits / seconds


def practical_bits_a_minute(n_keys: int, accuracy: float, seconds: float) -> float:
    """The practical bit rate of Jin et al. 2012: each error costs a delete and a second try."""
    return bits_a_minute(n_keys, accuracy, seconds) * max(0.0, 2 * accuracy - 1)
