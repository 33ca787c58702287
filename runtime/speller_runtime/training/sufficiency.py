"""Whether recordings hold enough targets for an unfavourable verdict on the person."""

import math
from statistics import NormalDist

from speller_models.arrays import Flags
from speller_models.fitting.progress import TARGETS_TO_GIVE_UP, rules_out_response
from speller_models.model import Expectation


def is_too_short(expected: Expectation, is_target: Flags) -> bool:
    """Whether a missing or weak response may only be for want of targets.

    The test is the one that the device applies before it gives a calibration up.
    """
    n_targets = int(is_target.sum())
    if expected.usable:
        return expected.too_weak and n_targets < TARGETS_TO_GIVE_UP
    auc = min(0.999, max(0.001, expected.auc))
    separation = math.sqrt(2) * NormalDist().inv_cdf(auc)  # d′, if the scores are normal
    return not rules_out_response(separation, n_targets, len(is_target) - n_targets)
