"""Refusing data that would score well for another reason than the brain's response."""

from collections.abc import Sequence

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.channel_kinds import is_a_counter

# Edges of the windows at the flash, in seconds. Nothing reaches the cortex so soon.
_INSTANT = (-0.02, -0.004, 0.008, 0.02, 0.04)
# As d′. The public training recordings show none at the instant, and up to 1.9 on a channel.
_MOST_AT_THE_INSTANT, _MOST_ON_ONE_CHANNEL = 1.0, 8.0
_FEWEST_LEVELS = 20


def is_simulated(recording: Recording) -> bool:
    """Its response is as strong and as regular as it was asked to be."""
    return (recording.conditions.source or "").startswith("The simulated")


def holds_codes(recording: Recording, column: int) -> bool:
    """Whether it counts, or steps between a few values, whatever it is called."""
    if is_a_counter(values := recording.microvolts[:, column]):
        return True
    values = values[:: max(1, len(values) // 200_000)]
    levels = np.unique(values[np.isfinite(values)])
    return 1 < len(levels) < _FEWEST_LEVELS and (np.diff(values) == 0).mean() > 0.7


def at_the_instant(samples: Floats, onset: int, rate: float) -> Floats:
    """How each channel's raw level changes around a flash: `(n_windows, n_channels)`."""
    edges = onset + np.rint(np.array(_INSTANT) * rate).astype(int)
    edges = np.maximum.accumulate(edges - np.arange(len(edges))) + np.arange(len(edges))
    if edges[0] < 0:
        return np.zeros((len(edges) - 2, samples.shape[1]))
    sums = np.add.reduceat(samples[edges[0] : edges[-1]], edges[:-1] - edges[0])
    levels = sums / np.diff(edges)[:, None]
    return np.asarray(np.nan_to_num(levels[1:] - levels[0]))


def check_brain_like(
    names: str, channels: Sequence[str], instants: Floats, counts: Integers, is_target: Flags
) -> None:
    """`instants` and `counts` are `(n_epochs, n_points, n_channels)`."""
    columns = range(len(channels))
    # The first filtered point shows a label that was raised before the flash.
    early = [(instants[:, :, n], counts[:, :1, n]) for n in columns]
    soon = [any(_separation(e, is_target) > _MOST_AT_THE_INSTANT for e in each) for each in early]
    if not any(soon) and _separation(instants.mean(axis=2), is_target) > _MOST_AT_THE_INSTANT:
        soon = [True] * len(channels)
    perfect = [_separation(counts[:, :, n], is_target) > _MOST_ON_ONE_CHANNEL for n in columns]
    others = [channels[n] for n in columns if not (soon[n] or perfect[n])]
    if len(others) == len(channels):
        return
    how = "at the very instant of the flash" if any(soon) else "too perfectly"
    remedy = (
        f"It is a trigger, or picks one up. Leave it out with --channels {','.join(others)}"
        if others
        else "The trigger leaks into the EEG, or the markers come late. Record again, with the "
        "trigger's cable away from the electrodes' and its timing checked."
    )
    which = ", ".join(name for name in channels if name not in others)
    raise InputError(f"{names}: {which} tells the targets {how}, as no brain could. {remedy}")


def _separation(features: Floats | Integers, is_target: Flags) -> float:
    """The d′ of a linear classifier, less what chance could give it."""
    values = np.clip(features, *np.percentile(features, [1, 99], axis=0))
    (n_all, n_features), classes = values.shape, (values[is_target], values[~is_target])
    within = np.concatenate([each - each.mean(axis=0) for each in classes])
    covariance = within.T @ within / (n_all - 2)
    covariance += np.eye(n_features) * (1e-4 * values.var(axis=0).mean() + 1e-12)
    difference = classes[0].mean(axis=0) - classes[1].mean(axis=0)
    squared = difference @ np.linalg.solve(covariance, difference)
    squared *= max(0, n_all - n_features - 3) / (n_all - 2)
    by_chance = (n_features + 8 * np.sqrt(2 * n_features)) * sum(1 / len(each) for each in classes)
    return float(np.sqrt(max(0.0, squared - by_chance)))
