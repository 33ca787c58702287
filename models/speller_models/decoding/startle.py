"""Keeping a startle from selecting a key."""

from collections.abc import Sequence

import numpy as np

from speller_models.decoding import tuning
from speller_models.decoding.posterior import Posterior
from speller_models.likelihood import Likelihood, Score


class StartleGuard:
    """Vetoes, within one trial, a key that is likely only because of a single flash.

    A slammed door or a twitch can give any flash a target's score. So a key normally needs
    corroboration: enough evidence even without its strongest flash.

    That would cost a patient with a very clear response a whole extra sequence. It is therefore
    waived for a key with decisive evidence, unless one of its scores was too large to be a
    response. A key that has been scored only once gets that waiver only if `expects_attention`.
    """

    def __init__(self, likelihood: Likelihood, n_keys: int, expects_attention: bool) -> None:
        self._likelihood = likelihood
        self._fewest_scores = 1 if expects_attention else 2
        self._n_scores = np.zeros(n_keys, np.int64)
        self._has_outlier = np.zeros(n_keys, np.bool_)

    def add(self, keys: Sequence[int], score: Score) -> None:
        """Note the score of a flash that lit these keys."""
        self._n_scores[keys] += 1
        if self._likelihood.sigmas_above_target(score) > tuning.OUTLIER_SIGMAS:
            self._has_outlier[keys] = True

    def allows(self, key: int, posterior: Posterior) -> bool:
        if posterior.log_ratio_without_strongest(key) >= tuning.LEAST_CORROBORATION:
            return True
        if self._has_outlier[key] or self._n_scores[key] < self._fewest_scores:
            return False
        return bool(posterior.log_ratios[key] >= tuning.DECISIVE_LOG_RATIO)
