"""Labelled epochs from recordings, cut by the device's own code."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.channels import electrode
from speller_models.epochs import Epoch, SignalPath, cut_epochs
from speller_models.filter_design import SLOWEST_RATE, Band, signal_path
from speller_models.fitting.guard import working
from speller_models.fitting.validation import LEAST_OF_A_CLASS
from speller_models.linear import CLIP_LIMIT
from speller_runtime.errors import InputError
from speller_runtime.paradigms.presets import calibrated_as
from speller_runtime.recordings.plain_reader import check_has_flashes
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_runtime.training.copies import check_no_copies
from speller_runtime.training.histories import histories
from speller_runtime.training.leaks import (
    change_at_onset,
    check_no_leak,
    holds_codes,
    is_railed,
    is_simulated,
)

# The columns of the table of labels, which has a row for each epoch.
_RECORDING, _ROW, _TRIAL, _IS_TARGET, _HISTORY = range(5)


@dataclass(frozen=True, eq=False)
class Dataset:
    """The labelled epochs of one or more recordings, on which a model is trained."""

    recordings: Sequence[Recording]
    channels: tuple[str, ...]
    path: SignalPath
    counts: Integers  # the filtered epochs: (n_epochs, n_points, n_channels)
    is_target: Flags
    origins: Integers  # (n_epochs, 2): each one's recording, and its row among that one's flashes
    trials: Integers  # numbered from 0 across the recordings
    histories: Integers  # the flashes since the last target
    notices: tuple[str, ...]  # for the user: what was left out, and why
    meant_for: str | None = None  # a paradigm, if it is not the one that was recorded most

    @property
    def flashes(self) -> list[RecordedFlash]:
        return [self.recordings[index].flashes[row] for index, row in self.origins.tolist()]

    @property
    def times(self) -> Floats:
        """The time of each point of an epoch, in seconds after the flash."""
        return self.path.offsets / self.path.rate

    @cached_property
    def paradigm(self) -> str | None:
        return (
            self.meant_for or Counter(flash.paradigm for flash in self.flashes).most_common(1)[0][0]
        )

    @cached_property
    def soa(self) -> float:
        """The stimulus onset asynchrony: the median seconds from one flash to the next."""
        steps = np.diff([flash.sample for flash in self.flashes])
        return float(np.median(np.abs(steps))) / self.path.rate

    def by_paradigm(self) -> list["Dataset"]:
        """A dataset for each paradigm that has enough flashes; or this one, if none has.

        Paradigms that differ only in whether they choose their flashes count as one.
        """
        names = [calibrated_as(flash.paradigm) for flash in self.flashes]
        masks = [np.array([name == each for each in names]) for name in dict.fromkeys(names)]
        if None in names or len(masks) == 1:
            return [self]
        parts = [
            self._only(mask) for mask in masks if self.is_target[mask].sum() >= LEAST_OF_A_CLASS
        ]
        return parts or [self]

    def with_channels(self, columns: Sequence[int]) -> "Dataset":
        channels = tuple(self.channels[column] for column in columns)
        return replace(self, channels=channels, counts=self.counts.take(columns, axis=2))

    def _only(self, kept: Flags) -> "Dataset":
        arrays = ("counts", "is_target", "origins", "trials", "histories")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    @property
    def display_delay(self) -> float | None:
        """The median display delay in seconds, if most of the recordings measured one."""
        delays = [delay for each in self.recordings if (delay := _display_delay(each)) is not None]
        return float(np.median(delays)) if 2 * len(delays) > len(self.recordings) else None


def collect(recordings: Sequence[Recording], band: Band | None = None) -> Dataset:
    """Cut the epochs of the labelled flashes that have good signal, on the channels that work."""
    _check_alike(recordings)
    first = recordings[0]
    path = signal_path(first.rate, band or Band())
    coded = [name for column, name in enumerate(first.channels) if holds_codes(first, column)]
    if len(coded) == len(first.channels):
        coded = []
    channels = [n for n in first.channels if n not in coded and not _is_empty(recordings, n)]

    epochs: list[Epoch] = []
    onset_changes: list[Floats] = []
    labels: list[tuple[int, int, int, bool, int]] = []
    n_labelled = 0
    for index, recording in enumerate(recordings):
        samples = recording.microvolts[:, [_column(recording, name) for name in channels]]
        cut = cut_epochs(path, samples, [flash.sample for flash in recording.flashes])
        past = _target_histories(recording)
        for row, (flash, epoch) in enumerate(zip(recording.flashes, cut, strict=True)):
            n_labelled += flash.is_target is not None
            if epoch and flash.is_target is not None and not flash.void:
                epochs.append(epoch)
                onset_changes.append(change_at_onset(samples, flash.sample, recording.rate))
                labels.append((index, row, flash.trial, flash.is_target, past[row]))
    table = np.array(labels, np.int64).reshape(-1, 5)
    _check_enough(recordings, table[:, _IS_TARGET] == 1)

    live, clean = working(np.array([epoch.stuck for epoch in epochs]))
    if not live.any():
        raise InputError(
            f"{_names(recordings)}: every channel is flat or railed, so there is no usable "
            "response. Check the reference and ground electrodes, and record again."
        )
    table = table[clean]
    is_target = table[:, _IS_TARGET] == 1
    _check_enough(recordings, is_target)
    kept = tuple(name for name, is_live in zip(channels, live, strict=True) if is_live)
    counts = np.array([epoch.counts for epoch in epochs])[clean][:, :, live]
    counts = np.ascontiguousarray(counts.clip(-CLIP_LIMIT, CLIP_LIMIT))

    if not all(map(is_simulated, recordings)):
        changes = np.array(onset_changes)[clean][:, :, live]
        check_no_leak(_names(recordings), kept, changes, counts, is_target)
    check_no_copies(recordings, [[_column(each, name) for name in kept] for each in recordings])
    return Dataset(
        recordings=recordings,
        channels=kept,
        path=path,
        counts=counts,
        is_target=is_target,
        origins=table[:, [_RECORDING, _ROW]],
        trials=np.unique(table[:, [_RECORDING, _TRIAL]], axis=0, return_inverse=True)[1].ravel(),
        histories=table[:, _HISTORY],
        notices=_notices(recordings, coded, kept, n_labelled, len(table)),
    )


def _notices(
    recordings: Sequence[Recording],
    coded: Sequence[str],
    kept: Sequence[str],
    n_labelled: int,
    n_used: int,
) -> tuple[str, ...]:
    notices = []
    first = recordings[0]
    coded = [name for name in coded if not is_railed(first, first.channels.index(name))]
    if coded:
        notices.append(f"Left out as holding codes, not EEG: {', '.join(coded)}.")
    if dropped := [name for name in first.channels if name not in (*kept, *coded)]:
        notices.append(f"Left out as flat, railed or empty: {', '.join(dropped)}.")
    if n_lost := n_labelled - n_used:
        notices.append(f"{n_lost} of {n_labelled} flashes had missing or bad signal.")
    if len({_display_delay(recording) is None for recording in recordings}) > 1:
        notices.append(
            "Only some recordings were made with a measured display delay, which blurs the "
            "response. Train on those alone if there are enough."
        )
    return tuple(notices)


def _target_histories(recording: Recording) -> dict[int, int]:
    """For each flash's row, the number of flashes since the last target of its trial."""
    rows_of: dict[int, list[int]] = {}
    for row, flash in sorted(enumerate(recording.flashes), key=lambda entry: entry[1].sample):
        rows_of.setdefault(flash.trial, []).append(row)
    past: dict[int, int] = {}
    for rows in rows_of.values():
        lit = np.array([bool(recording.flashes[row].is_target) for row in rows])
        past.update(zip(rows, histories(lit).tolist(), strict=True))
    return past


def _display_delay(recording: Recording) -> float | None:
    seen = [flash.light_delay for flash in recording.flashes if flash.light_delay is not None]
    if 2 * len(seen) > len(recording.flashes):
        return float(np.median(seen))
    return recording.conditions.display_delay


def _names(recordings: Sequence[Recording]) -> str:
    return ", ".join(recording.name for recording in recordings)


def _column(recording: Recording, name: str) -> int:
    return [electrode(channel) for channel in recording.channels].index(electrode(name))


def _is_empty(recordings: Sequence[Recording], name: str) -> bool:
    return any(np.isnan(each.microvolts[:, _column(each, name)]).all() for each in recordings)


def _check_alike(recordings: Sequence[Recording]) -> None:
    first = recordings[0]
    if first.rate < SLOWEST_RATE:
        raise InputError(
            f"{first.name} has a sampling rate of {first.rate:g} Hz. "
            f"Record at {SLOWEST_RATE} Hz or more."
        )
    for other in recordings:
        _check_labelled(other)
        if abs(other.rate / first.rate - 1) > 0.002:
            raise InputError(
                f"{other.name} has a sampling rate of {other.rate:g} Hz, but {first.name} has "
                f"{first.rate:g} Hz. Bring them to one rate with `speller convert --resample`."
            )
        if set(map(electrode, other.channels)) != set(map(electrode, first.channels)):
            raise InputError(
                f"{other.name} has the channels {', '.join(other.channels)}, but {first.name} has "
                f"{', '.join(first.channels)}. Train on recordings with the same channels."
            )


def _check_labelled(recording: Recording) -> None:
    if recording.markers:
        raise InputError(recording.marker_advice)
    check_has_flashes(recording)
    if all(flash.is_target is None for flash in recording.flashes):
        raise InputError(
            f"{recording.name} does not say which key was attended. Train on a calibration "
            "recording, or add a target or is_target column to its events."
        )


def _check_enough(recordings: Sequence[Recording], is_target: Flags) -> None:
    n_targets = int(is_target.sum())
    if min(n_targets, len(is_target) - n_targets) < LEAST_OF_A_CLASS:
        raise InputError(
            f"{_names(recordings)}: only {n_targets} target and {len(is_target) - n_targets} other "
            f"flashes have good signal, and training needs {LEAST_OF_A_CLASS} of each. "
            "Record a longer calibration."
        )
