"""Judging a key against the other keys, in case all of a trial's scores are too high."""

import math
from collections.abc import Collection

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.hypotheses import ScoresByHypothesis


class OffsetTest:
    """Weighs, within one trial, the possibility that every score has the same unknown offset.

    The tracked baseline knows nothing of interference that has just begun, or whose phase differs
    from trial to trial. Such an offset raises the keys that are not attended as well. Where they
    score as usual, allowing for it costs next to nothing.
    """

    def __init__(self, separation: float, p_offset: float) -> None:
        self._separation = separation
        self._p_offset = p_offset
        self._flashes: list[tuple[Collection[int], ScoresByHypothesis]] = []

    def add(self, keys: Collection[int], scores: ScoresByHypothesis) -> None:
        self._flashes.append((keys, scores))

    def allowing_for_it(self, key: int, hypothesis: int, log_ratio: float) -> float:
        """A key's log ratio against not attending, lowered for that possibility.

        If there is an offset, only the key's contrast with the others counts. So the result is a
        mean of the two ratios, weighted by how likely the offset is if nobody attends.

        An offset differs from one latency to the next, so `hypothesis` must be the one that gave
        the key its ratio.
        """
        values = np.array([scores.values[hypothesis] for _, scores in self._flashes])
        precisions = 1 / np.array([scores.variances[hypothesis] for _, scores in self._flashes])
        is_lit = np.array([key in keys for keys, _ in self._flashes])

        # The offset has a normal prior, as wide as so many σ of the scores themselves.
        prior_precision = precisions.mean() / tuning.OFFSET_SIGMAS**2
        precision = precisions.sum() + prior_precision
        offset = precisions @ values / precision
        log_odds = (precision * offset**2 - math.log(precision / prior_precision)) / 2
        log_odds += math.log(self._p_offset / (1 - self._p_offset))

        lit_precision = precisions[is_lit].sum()
        lit_sum = precisions[is_lit] @ (values[is_lit] - offset)
        contrast = contrast_log_ratio(self._separation, lit_sum, lit_precision, precision)
        mixed = np.logaddexp(log_ratio, log_odds + contrast) - np.logaddexp(0, log_odds)
        return min(log_ratio, float(mixed))


def contrast_log_ratio(
    separation: float, lit_sum: Floats, lit_precision: Floats, precision: Floats
) -> Floats:
    """A key's log ratio against not attending, with an offset of all scores integrated out.

    `lit_sum` is the precision-weighted sum of its flashes' scores, less the mean of all flashes.
    `lit_precision` and `precision` are the sums of the precisions of its flashes, and of all.
    """
    contrast_precision = lit_precision * (1 - lit_precision / precision)
    return separation * lit_sum - separation**2 / 2 * contrast_precision
