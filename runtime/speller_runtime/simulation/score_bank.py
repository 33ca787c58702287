"""A person's real flash scores, freed of their context for reuse in other flash sequences.

A score depends on how lately the attended key was lit, on whether a key beside it is lit, and on
whether it is lit just before or after. Those effects are fitted and taken out here, and
`ResampledBrain` puts them back for the flashes that the speller then shows.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats
from speller_models.likelihood import Score
from speller_runtime.errors import InputError
from speller_runtime.recordings.recorded_code import grid_in, layout_of
from speller_runtime.recordings.recording import IDLE, Recording
from speller_runtime.simulation.brain import refractory_gain

OVERLAP_SECONDS = (0.1, 0.26)  # an epoch this far from a target, either way, overlaps its ERP
_LEAST_OF_A_KIND, _LEAST_OF_A_SIDE = 10, 6  # flashes
# For recordings that do not say where the keys were: the share of other flashes that light a key
# beside the target, and how much more or less than the usual effect one such key gets in a trial.
_USUAL_SHARE_BESIDE = 1 / 3
_USUAL_LEANINGS = (-1.0, -0.5, -0.25, 0.0, 0.0, 0.5, 1.25)
_FULL_EFFECTS_FROM = 1.5  # d′. A weaker response has weaker effects on other flashes too


class Effects(NamedTuple):
    """The three context effects: each one's size in σ, or how far each applies to one flash."""

    unrecovered: float  # the attended key was lit shortly before
    beside: float  # a key adjacent to the target is lit
    overlap: float  # the target is lit just before or after


_PRIOR_SD = Effects(0.5, 0.2, 0.2)  # how far people differ from the typical effects


def circumstances(
    is_target: bool, beside: float, time: float, target_times: Sequence[float]
) -> Effects:
    """How far each context effect applies to a flash at `time`, in seconds."""
    if is_target:
        last = max((each for each in target_times if each < time), default=-math.inf)
        return Effects(min(0.5, 1 - refractory_gain(time - last)), 0.0, 0.0)
    least, most = OVERLAP_SECONDS
    return Effects(0.0, beside, sum(least < abs(each - time) < most for each in target_times))


def shifted(score: Score | None, by: float) -> Score | None:
    """The score, raised by `by` σ. None stays None."""
    return score and Score(score.value + by, score.noise, score.reported + by / score.noise)


class _Attended(NamedTuple):
    """One flash of a trial with a known target."""

    score: Score | None
    is_target: bool
    extents: Effects
    side: tuple[int, int, str] | None  # the recording, the trial, and the lit key beside its target


class ScoreBank:
    """The scores of some recordings, with their fitted context effects subtracted.

    `targets`, `others` and `idle` are in their recorded order. None is a rejected flash.

    Eyes wander, so in one trial one key beside the target may score well above the rest. That is
    the commonest cause of a wrong letter. `neighbour_biases` holds that excess for each such key.
    """

    def __init__(
        self, recordings: Sequence[Recording], scores: Sequence[Sequence[Score | None]]
    ) -> None:
        self.idle: list[Score | None] = []
        attended = [
            flash
            for number, pair in enumerate(zip(recordings, scores, strict=True))
            for flash in self._attended_in(number, *pair)
        ]
        scored = [(s.value, 1 / s.noise, is_target, *at) for s, is_target, at, _ in attended if s]
        table = np.array(scored).reshape(-1, 6)
        n_targets = int(table[:, 2].sum())
        if min(n_targets, len(table) - n_targets) < _LEAST_OF_A_KIND:
            raise InputError(
                f"{', '.join(each.name for each in recordings)}: only {n_targets} target and "
                f"{len(table) - n_targets} other flashes are marked as such and have good signal. "
                f"Give recordings with at least {_LEAST_OF_A_KIND} of each, such as a calibration."
            )
        base, self.response, self.effects = _fit(table)
        plain = [f._replace(score=shifted(f.score, -self.effect_of(f.extents))) for f in attended]
        neighbour_biases = _neighbour_biases(plain, base)
        usual = [share * self.effects.beside for share in _USUAL_LEANINGS]
        self.neighbour_biases = list(neighbour_biases.values()) or usual
        self.targets = [f.score for f in plain if f.is_target]
        self.others = [
            shifted(f.score, -neighbour_biases.get(f.side, 0)) for f in plain if not f.is_target
        ]
        self.idle = self.idle or [f.score for f in plain if not f.is_target]

    def effect_of(self, extents: Effects) -> float:
        """What a context with these extents adds to a score, in σ."""
        return sum(size * extent for size, extent in zip(self.effects, extents, strict=True))

    def _attended_in(
        self, number: int, recording: Recording, scores: Sequence[Score | None]
    ) -> Iterator[_Attended]:
        """Yield the labelled flashes of a recording. Scores of idle trials go to `idle` instead."""
        layout = layout_of(grid_in(recording))
        neighbours = {
            name: {layout.names[key] for key in keys}
            for name, keys in zip(layout.names, layout.beside, strict=True)
        }
        for trial in recording.trials():
            flashes = [(recording.flashes[row], scores[row]) for row in trial.rows]
            times = [flash.sample / recording.rate for flash, _ in flashes if flash.is_target]
            near = neighbours.get(trial.target or "", set())
            for flash, score in flashes:
                if trial.target == IDLE and not flash.void:
                    self.idle.append(score)
                elif flash.is_target is not None and not flash.void:
                    lit = set() if flash.is_target else near.intersection(flash.symbols or ())
                    beside = bool(lit) if near else _USUAL_SHARE_BESIDE
                    time = flash.sample
                    extents = circumstances(flash.is_target, beside, time / recording.rate, times)
                    side = (number, trial.number, min(lit)) if lit else None
                    yield _Attended(score, flash.is_target, extents, side)


def _neighbour_biases(flashes: Sequence[_Attended], base: float) -> dict[object, float]:
    """The mean excess score of each key beside a target, in each trial that lit it often enough."""
    by_side: defaultdict[object, list[float]] = defaultdict(list)
    for score, _, _, side in flashes:
        if score and side:
            by_side[side].append((score.value - base) / max(1.0, score.noise))
    return {side: fmean(own) for side, own in by_side.items() if len(own) >= _LEAST_OF_A_SIDE}


def _fit(table: Floats) -> tuple[float, float, Effects]:
    """Fit the non-target mean, the size of a full response, and the context effects.

    It is weighted least squares, with a Gaussian prior that draws the effects to typical values.

    Each row is a flash's value, its weight, whether it was a target, and its circumstances.
    """
    values, weights, is_target = table.T[:3]
    design = np.column_stack([np.ones(len(values)), table[:, 2:]])
    means = [np.average(values, weights=weights * side) for side in (is_target, 1 - is_target)]
    separation = max(0.0, float(means[0] - means[1]))
    size = min(1.0, separation / _FULL_EFFECTS_FROM)
    typical = np.array([0, 0, *Effects(-separation, 0.5 * size, -0.55 * size)])
    prior_precision = np.diag([0, 0, *(sd**-2 for sd in _PRIOR_SD)])
    weighted = design.T * weights
    fitted = np.linalg.solve(
        weighted @ design + prior_precision, weighted @ values + prior_precision @ typical
    )
    base, response, *effects = fitted.tolist()
    return base, response, Effects(*effects)
