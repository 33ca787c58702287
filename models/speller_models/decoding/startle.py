"""Keeping a startle from selecting a key."""

from collections.abc import Sequence

import numpy as np

from speller_models.decoding import tuning
from speller_models.decoding.posterior import Posterior
from speller_models.likelihood import Likelihood


class StartleGuard:
    """Vetoes, within one trial, a key that is likely only because of a single flash.

    A slammed door or a twitch can give any flash a target's score. So a key normally needs
    corroboration: enough evidence even without its strongest flash.

    That costs a patient with a very clear response a whole extra sequence. If `may_waive`, it is
    therefore waived for a key with decisive evidence, unless one of its scores was an outlier.
    """

    def __init__(self, likelihood: Likelihood, n_keys: int, may_waive: bool) -> None:
        self._likelihood = likelihood
        self._may_waive = np.full(n_keys, may_waive)

    def add(self, keys: Sequence[int], value: float, variance: float) -> None:
        """Note the score of a flash that lit these keys, and a non-target score's variance."""
        if self._likelihood.sigmas_above_target(value, variance) > tuning.OUTLIER_SIGMAS:
            self._may_waive[keys] = False

    def allows(self, key: int, posterior: Posterior) -> bool:
        if self._may_waive[key] and posterior.log_ratios[key] >= tuning.DECISIVE_LOG_RATIO:
            return True
        return posterior.log_ratio_without_strongest(key) >= tuning.LEAST_CORROBORATION
