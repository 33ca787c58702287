"""Judging the electrodes and the flash timing of recordings."""

from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_bridge import Chunk, StreamInfo
from speller_bridge.quality import QualityMonitor, Verdict
from speller_models.channels import electrode
from speller_models.filtering import COUNTS_PER_MICROVOLT
from speller_runtime.recordings.recording import Recording
from speller_runtime.training.dataset import Dataset

_DUPLICATE_CORRELATION = 0.995  # neighbours on a real scalp stay below about 0.98
_N_WINDOWS = 40  # of one second, judged in each recording
_GOOD_SHARE = 0.8  # an electrode is good if more than this share of its windows are


class ElectrodeQuality(NamedTuple):
    """One electrode's signal quality over all the recordings."""

    name: str
    verdict: Verdict
    good_share: float
    microvolts: float | None  # the robust spread in the speller's band; None if it was left out
    twins: tuple[str, ...]  # the electrodes whose signal is nearly the same


class RecordingTiming(NamedTuple):
    """How regular and complete one recording's flashes and samples are."""

    name: str
    seconds: float
    lost_samples: int
    flashes: int
    unusable_flashes: int
    soa: float  # the median seconds from one onset to the next
    jitter: float  # the standard deviation of that, in seconds
    late_frames: int


def judge_electrodes(data: Dataset) -> list[ElectrodeQuality]:
    """The quality of each channel of the first recording, including any that were left out."""
    samples = data.counts[:: 1 + len(data.counts) // 2000, ::4].reshape(-1, len(data.channels))
    spreads = 1.4826 * np.median(np.abs(samples), axis=0) + 1e-9
    bounded = np.clip(samples / spreads, -4, 4)  # or one shared jolt would make all channels alike
    alike = np.abs(np.atleast_2d(np.corrcoef(bounded.T))) > _DUPLICATE_CORRELATION
    np.fill_diagonal(alike, False)
    verdicts: dict[str, Counter[Verdict]] = {}
    for recording in data.recordings:
        for name, counts in zip(recording.channels, _verdicts(recording), strict=True):
            verdicts.setdefault(electrode(name), Counter()).update(counts)
    results = []
    for name in data.recordings[0].channels:
        counts = verdicts[electrode(name)]
        share = counts[Verdict.GOOD] / max(1, counts.total())
        worst = max(set(Verdict) - {Verdict.GOOD}, key=lambda v: (counts[v], v is Verdict.FLAT))
        if name not in data.channels:
            results.append(ElectrodeQuality(name, worst, share, None, ()))
            continue
        column = data.channels.index(name)
        twins = tuple(data.channels[other] for other in np.flatnonzero(alike[column]).tolist())
        size = float(spreads[column]) / COUNTS_PER_MICROVOLT
        results.append(
            ElectrodeQuality(
                name, Verdict.GOOD if share > _GOOD_SHARE else worst, share, size, twins
            )
        )
    return results


def _verdicts(recording: Recording) -> list[Counter[Verdict]]:
    """Count the device's verdicts on each channel, in windows spread over the recording."""
    monitor = QualityMonitor(StreamInfo(recording.name, recording.channels, recording.rate))
    counts: list[Counter[Verdict]] = [Counter() for _ in recording.channels]
    # A verdict needs a whole second of samples. Lost ones are reported with the timing.
    present = recording.microvolts[~np.isnan(recording.microvolts).all(axis=1)]
    length = round(recording.rate)
    n_samples = len(present)
    for start in range(0, n_samples, max(length, n_samples // _N_WINDOWS)):
        monitor.restart()
        monitor.add(Chunk(present[start : start + length]))
        for channel, verdict in zip(counts, monitor.verdicts, strict=False):
            channel[verdict] += 1
    return counts


def judge_timing(data: Dataset) -> list[RecordingTiming]:
    """The timing of each recording, over the flashes of the data set's paradigm."""
    results = []
    for index, recording in enumerate(data.recordings):
        flashes = sorted(recording.flashes, key=lambda flash: flash.sample)
        flashes = [flash for flash in flashes if data.paradigm in (flash.paradigm, None)]
        steps = [b.sample - a.sample for a, b in pairwise(flashes) if a.trial == b.trial]
        intervals = np.array(steps or [0]) / recording.rate
        soa = float(np.median(intervals))
        results.append(
            RecordingTiming(
                Path(recording.name).name,
                len(recording.microvolts) / recording.rate,
                recording.n_lost,
                len(flashes),
                len(flashes) - int((data.origins[:, 0] == index).sum()),
                soa,
                float(intervals[intervals <= 1.8 * soa].std()),  # longer ones are planned pauses
                sum(flash.late_frames for flash in flashes),
            )
        )
    return results
