"""Detecting label leakage: data that tells the targets by something other than the brain."""

from collections.abc import Sequence

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.recording import Recording

# The edges of the windows around a flash's onset, in seconds. Nothing reaches the cortex so soon.
_ONSET_WINDOWS = (-0.02, -0.004, 0.008, 0.02, 0.04)
# The largest plausible d′. The public training recordings show none at the onset, and up to 1.9
# on one channel.
_MOST_AT_ONSET = 1.0
_MOST_ON_ONE_CHANNEL = 8.0
_FEWEST_LEVELS = 20  # EEG takes at least this many distinct values
_LOWEST_RAIL = 100  # microvolts; an export may be clipped far inside its amplifier's range
_HIGHEST_CODE = 255  # of a parallel port, which may rest there


def is_simulated(recording: Recording) -> bool:
    """Whether the EEG is simulated, so that its response may be of any strength and regularity."""
    return (recording.conditions.source or "").startswith("The simulated")


def is_a_counter(values: Floats) -> bool:
    """Whether a channel is a counter or a clock: it nearly always rises by the same step."""
    steps = np.diff(values[np.isfinite(values)][:100_000])
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and (np.abs(steps - usual) < 0.1 * usual).mean() > 0.9)


def holds_codes(recording: Recording, column: int) -> bool:
    """Whether a channel counts, or steps between a few values, whatever it is called."""
    values = recording.microvolts[:, column]
    if is_a_counter(values):
        return True
    values = values[:: max(1, len(values) // 200_000)]
    levels = np.unique(values[np.isfinite(values)])
    return 1 < len(levels) < _FEWEST_LEVELS and (np.diff(values) == 0).mean() > 0.7


def is_railed(recording: Recording, column: int) -> bool:
    """Whether a channel mostly rests at an end of the amplifier's range, as a loose one does."""
    values = recording.microvolts[:, column]
    values = values[np.isfinite(values)]
    at_an_end = np.isin(values, (values.min(initial=0), values.max(initial=0)))
    lowest = _LOWEST_RAIL if (values < 0).any() else _HIGHEST_CODE + 1
    return bool(2 * (at_an_end & (np.abs(values) >= lowest)).sum() > len(values))


def change_at_onset(samples: Floats, onset: int, rate: float) -> Floats:
    """How each channel's raw level changes around a flash: `(n_windows, n_channels)`."""
    edges = onset + np.rint(np.array(_ONSET_WINDOWS) * rate).astype(int)
    # At a low sampling rate, edges can coincide. Each window needs at least one sample.
    edges = np.maximum.accumulate(edges - np.arange(len(edges))) + np.arange(len(edges))
    if edges[0] < 0:
        return np.zeros((len(edges) - 2, samples.shape[1]))
    sums = np.add.reduceat(samples[edges[0] : edges[-1]], edges[:-1] - edges[0])
    levels = sums / np.diff(edges)[:, None]
    return np.asarray(np.nan_to_num(levels[1:] - levels[0]))


def check_no_leak(
    names: str, channels: Sequence[str], changes: Floats, counts: Integers, is_target: Flags
) -> None:
    """Refuse channels that separate the targets too early or too well to be EEG.

    `changes`, from `change_at_onset`, and `counts` are `(n_epochs, n_points, n_channels)`.
    """
    columns = range(len(channels))
    # The first filtered point shows a label that was raised before the flash.
    early = [(changes[:, :, n], counts[:, :1, n]) for n in columns]
    soon = [any(_d_prime(e, is_target) > _MOST_AT_ONSET for e in each) for each in early]
    if not any(soon) and _d_prime(changes.mean(axis=2), is_target) > _MOST_AT_ONSET:
        soon = [True] * len(channels)
    perfect = [_d_prime(counts[:, :, n], is_target) > _MOST_ON_ONE_CHANNEL for n in columns]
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


def _d_prime(features: Floats | Integers, is_target: Flags) -> float:
    """The d′ of a linear discriminant, less what chance could give it."""
    values = np.clip(features, *np.percentile(features, [1, 99], axis=0))
    n_all, n_features = values.shape
    classes = (values[is_target], values[~is_target])
    within = np.concatenate([each - each.mean(axis=0) for each in classes])
    covariance = within.T @ within / (n_all - 2)
    covariance += np.eye(n_features) * (1e-4 * values.var(axis=0).mean() + 1e-12)
    difference = classes[0].mean(axis=0) - classes[1].mean(axis=0)
    squared = difference @ np.linalg.solve(covariance, difference)
    squared *= max(0, n_all - n_features - 3) / (n_all - 2)
    by_chance = (n_features + 8 * np.sqrt(2 * n_features)) * sum(1 / len(each) for each in classes)
    return float(np.sqrt(max(0.0, squared - by_chance)))
