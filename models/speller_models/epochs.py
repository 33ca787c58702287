"""Cutting one filtered, decimated epoch for each flash. Training and the device share this."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.filtering import INPUT_LIMIT, FilterDesign, FixedPointFilter, to_counts

Tag = TypeVar("Tag")

_HISTORY_SECONDS = 12.0  # how late a flash may be announced
_LONG_GAP_SECONDS = 0.2  # the electrodes' offsets may have moved, so the filter starts afresh
_SETTLE_SECONDS = 0.5  # after that restart, in which no epoch is trusted
_STUCK_SECONDS = 0.15  # live EEG never holds one value this long
_LONGEST_BRIDGE_SECONDS = 0.1  # a gap up to this long is bridged, that is, interpolated
_MOST_BRIDGED = 0.4  # of an epoch's samples
MAINS_HERTZ = (50, 60)
_HUM_SECONDS = 0.1  # just long enough to tell 50 Hz from 60
_HUM_BITS = 16


@dataclass(frozen=True, eq=False)
class SignalPath:
    """The preprocessing of a model: its sampling rate, its filter and its epoch's sample points."""

    rate: float  # Hz
    filter: FilterDesign
    offsets: Integers  # the samples that an epoch keeps, counted from the flash

    def __post_init__(self) -> None:
        if not 1 <= self.rate <= 20_000:
            raise ValueError("The sampling rate is out of range.")
        offsets = self.offsets
        if offsets.ndim != 1 or len(offsets) < 2 or (np.diff(offsets) <= 0).any():
            raise ValueError("The epoch's points are not in order.")
        if np.abs(offsets).max() > 2 * self.rate:
            raise ValueError("The epoch is too long.")


@dataclass(frozen=True, eq=False)
class Epoch:
    """The filtered EEG after one flash, with what is known of its quality."""

    counts: Integers  # (n_points, n_channels), filtered
    stuck: Flags  # (n_channels,): flat or railed during the epoch
    bridged: float  # the share of its samples that were lost and filled in
    seconds: float = 0.0  # where it was cut, from the start of the stream


class _GapFiller:
    """Interpolates a short gap with a straight line plus the extrapolated mains hum.

    Hum can be many times the size of the EEG. A line between two of its peaks, or a hole in it,
    would pass through the notch filters as a false wave.
    """

    def __init__(self, rate: float) -> None:
        self.longest = int(_LONGEST_BRIDGE_SECONDS * rate)
        self.n_before = max(2, round(_HUM_SECONDS * rate))
        times = np.arange(-self.n_before, self.longest + 1)[:, None] / rate
        angles = 2 * np.pi * times * [hertz for hertz in MAINS_HERTZ if hertz <= rate / 2]
        waves = np.hstack([np.cos(angles), np.sin(angles)])
        drift = np.hstack([np.ones_like(times), times / _HUM_SECONDS])
        # The cut-off drops a sinusoid that the samples hardly show, as near the Nyquist rate.
        fit = np.linalg.pinv(np.hstack([drift, waves])[: self.n_before], 0.05)[2:]
        # Rounded, so that a different LAPACK does not change a score.
        self._fit = np.rint(fit * (1 << _HUM_BITS)).astype(np.int64)
        self._waves = np.rint(waves[self.n_before - 1 :] * (1 << _HUM_BITS)).astype(np.int64)

    def fill(self, before: Integers, after: Integers, n_lost: int) -> Integers:
        """The rows between `before`, which is `(n_before, n_channels)`, and the sample `after`."""
        sizes = self._fit @ (before - before[-1]) >> _HUM_BITS
        sizes[:, (before[-3:] == after).all(axis=0)] = 0  # a stuck channel must stay stuck
        hum = self._waves[: n_lost + 2] @ sizes >> _HUM_BITS
        first, last = before[-1] - hum[0], after - hum[-1]
        line = first + (last - first) * np.arange(1, n_lost + 1)[:, None] // (n_lost + 1)
        filled: Integers = np.clip(line + hum[1:-1], -INPUT_LIMIT, INPUT_LIMIT)
        return filled


class EpochStream(Generic[Tag]):
    """Filters a stream, and cuts each flash's epoch as soon as its samples are in.

    A flash gets None where too many samples were lost. Its `Tag` is any value by which the caller
    knows it.
    """

    def __init__(self, path: SignalPath, n_channels: int) -> None:
        self._path = path
        self._first, self._last = int(path.offsets[0]), int(path.offsets[-1])
        self._filter = FixedPointFilter(path.filter, n_channels)
        self._history = round(_HISTORY_SECONDS * path.rate)
        self._raw = np.zeros((2 * self._history, n_channels), np.int64)
        self._filtered = np.zeros_like(self._raw)
        self._trusted = np.zeros(len(self._raw), np.bool_)
        self._bridged = np.zeros_like(self._trusted)
        self._filler = _GapFiller(path.rate)
        self._origin = 0  # the number of the sample in row 0
        self._rows = 0  # of the buffers, in use
        self._last_sample = np.zeros(
            n_channels, np.int64
        )  # the last sample, repeated through long gaps
        # The length of the present gap. The stream starts as if after a long one.
        self._gap = round(_LONG_GAP_SECONDS * path.rate)
        self._n_pending = 0  # lost samples that wait for the far side of their gap
        self._unbroken = 0  # samples since the last gap that was not bridged
        self._unsettled = 0  # samples still to come before the restarted filter has settled
        self._waiting: deque[tuple[int, Tag]] = deque()

    def expect(self, sample: int, tag: Tag) -> None:
        """Announce a flash. Epochs come out in the order of these calls."""
        self._waiting.append((sample, tag))

    @property
    def awaited(self) -> int | None:
        """The sample that will complete the next epoch."""
        return self._waiting[0][0] + self._last if self._waiting else None

    def push(self, microvolts: Floats) -> Iterator[tuple[Tag, Epoch | None]]:
        """Take `(n_samples, n_channels)`, with NaN for lost samples, and yield finished epochs."""
        yield from self._completed()
        step = self._history // 2
        for start in range(0, len(microvolts), step):
            self._append(microvolts[start : start + step])
            yield from self._completed()

    def _append(self, microvolts: Floats) -> None:
        if self._rows + self._n_pending + len(microvolts) > len(self._raw):
            dropped = self._rows - self._history
            for buffer in (self._raw, self._filtered, self._trusted, self._bridged):
                buffer[: self._history] = buffer[dropped : self._rows]
            self._origin += dropped
            self._rows = self._history
        missing = np.isnan(microvolts)
        if not missing.any():
            self._append_present(microvolts)
            return
        lost = np.asarray(missing.any(axis=1))
        edges = np.flatnonzero(lost[1:] != lost[:-1]) + 1
        for run in np.split(microvolts, edges):
            if np.isnan(run[0]).any():
                self._append_lost(len(run))
            else:
                self._append_present(run)

    def _append_lost(self, n_lost: int) -> None:
        self._gap += n_lost
        self._n_pending += n_lost
        if self._gap > self._filler.longest:
            self._store(np.tile(self._last_sample, (self._n_pending, 1)), untrusted=self._n_pending)
            self._n_pending = self._unbroken = 0

    def _append_present(self, microvolts: Floats) -> None:
        if self._gap >= round(_LONG_GAP_SECONDS * self._path.rate):
            self._filter.restart()
            at_start = self._origin + self._rows == 0
            self._unsettled = 0 if at_start else round(_SETTLE_SECONDS * self._path.rate)
        counts = to_counts(microvolts)
        n_bridged = self._n_pending
        if n_bridged:
            counts = np.vstack(
                [self._filler.fill(self._samples_before_gap(), counts[0], n_bridged), counts]
            )
        self._gap = self._n_pending = 0
        self._last_sample = counts[-1]
        self._unbroken += len(counts)
        untrusted = min(self._unsettled, len(counts))
        self._unsettled -= untrusted
        self._store(counts, untrusted, n_bridged)

    def _samples_before_gap(self) -> Integers:
        """The samples before a gap, to fit the hum to.

        Soon after a break, hum cannot be estimated, and the last value is repeated instead.
        """
        n_before = self._filler.n_before
        if self._unbroken < n_before:
            return np.tile(self._last_sample, (n_before, 1))
        return self._raw[self._rows - n_before : self._rows]

    def _store(self, counts: Integers, untrusted: int, n_bridged: int = 0) -> None:
        start = self._rows
        self._rows += len(counts)
        self._raw[start : self._rows] = counts
        self._filtered[start : self._rows] = self._filter.process(counts)
        self._trusted[start : start + untrusted] = False
        self._trusted[start + untrusted : self._rows] = True
        self._bridged[start : start + n_bridged] = True
        self._bridged[start + n_bridged : self._rows] = False

    def _completed(self) -> Iterator[tuple[Tag, Epoch | None]]:
        while self._waiting and self._waiting[0][0] + self._last < self._origin + self._rows:
            sample, tag = self._waiting.popleft()
            yield tag, self._cut(sample - self._origin)

    def _cut(self, row: int) -> Epoch | None:
        start, stop = row + self._first, row + self._last + 1
        if start < 0 or not self._trusted[start:stop].all():
            return None
        bridged = int(np.count_nonzero(self._bridged[start:stop])) / (stop - start)
        if bridged > _MOST_BRIDGED:
            return None
        length = min(round(_STUCK_SECONDS * self._path.rate), stop - start)
        start += (stop - start) % length
        pieces = self._raw[start:stop].reshape(-1, length, self._raw.shape[1])
        stuck = pieces[:, 0] == pieces[:, -1]
        if stuck.any():  # the full comparison is rarely needed
            stuck = (pieces == pieces[:, :1]).all(axis=1)
        seconds = (self._origin + row) / self._path.rate
        return Epoch(self._filtered[row + self._path.offsets], stuck.any(axis=0), bridged, seconds)


def cut_epochs(path: SignalPath, microvolts: Floats, onsets: Sequence[int]) -> list[Epoch | None]:
    """The epochs of a whole recording, `(n_samples, n_channels)`.

    They are in the order of `onsets`, which are sample numbers.
    """
    stream: EpochStream[int] = EpochStream(path, microvolts.shape[1])
    for index in sorted(range(len(onsets)), key=onsets.__getitem__):
        stream.expect(onsets[index], index)
    epochs = dict(stream.push(microvolts))
    return [epochs.get(index) for index in range(len(onsets))]
