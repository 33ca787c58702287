"""Decoding a trigger channel into markers, allowing for the faults of real ports.

A port may rest at any level or pull its bits low, an unconnected bit follows whatever it picks up,
and the bits of one code need not change in the same sample.
"""

from collections.abc import Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Flags, Floats, Integers

_SETTLING_SECONDS = 0.008  # a value held for no longer may be bits that are still changing
_MOST_PAIRED_BITS = 10  # with more changing bits, not every pair is tried as the stray ones
_MOST_PULSES_PER_SECOND = 30
_MOST_LEVELS = 256  # a channel with more fractional values is taken for an analog voltage
_FEWEST_AT_A_LEVEL = 20  # samples
_LABEL_SECONDS = 0.035  # how near to a pulse's onset a bit must start in order to label it
_FEWEST_LABELS = 10


class Marker(NamedTuple):
    """A named event in a file, which may or may not be a flash."""

    sample: int
    name: str
    alias: str = ""  # another name that the file gives it


def pulses_in(line: Floats, rate: float) -> list[Marker]:
    """A marker for each pulse on a trigger channel, `(n_samples,)`.

    Its name is its code without the port's idle bits, and its alias is the port's raw value.
    """
    raw, levels = _as_codes(line)
    codes = raw if levels is not None else _without_stray_bits(raw, rate)
    starts, lengths = _runs(codes)
    idle = _idle_level(codes[starts], lengths)
    pulses = list(_pulses(codes, idle, _settling_samples(rate)))
    if levels is not None:
        top = len(levels) - 1  # a pulse that never settled has the bits of several
        return [Marker(onset, f"{levels[min(code, top)]:.10g}") for onset, _, code in pulses]
    names = _names({code for _, _, code in pulses}, idle)
    return [Marker(onset, str(names[code]), str(raw[held])) for onset, held, code in pulses]


def combine_pins(pins: list[Floats]) -> Floats:
    """Combine a column for each bit, the lowest first, into one trigger channel."""
    return np.asarray(2.0 ** np.arange(len(pins)) @ (np.nan_to_num(pins) > 0.5))


def _as_codes(line: Floats) -> tuple[Integers, Floats | None]:
    """The channel as integer codes, and the values that those stand for, if any.

    Whole numbers are their own codes. A few other values become indices into their levels, which
    are returned too. An analog voltage becomes the numbers of its levels.
    """
    known = np.isfinite(line) & (np.abs(line) < 2**53)
    # A blank cell is no pulse; but where a line has a value nearly always, it is a lost sample.
    line = np.where(known, line, np.median(line[known]) if known.mean() > 0.5 else 0.0)
    levels, places = np.unique(line, return_inverse=True)
    # An EDF's scaling can leave a code a little off its whole number.
    stay_apart = len(np.unique(np.rint(levels))) == len(levels)
    if np.abs(levels - np.rint(levels)).max() < (0.3 if stay_apart else 0.05):
        return np.rint(line).astype(np.int64), None
    if len(levels) <= _MOST_LEVELS:
        return places, levels
    return _analog_levels(line), None


def _analog_levels(line: Floats) -> Integers:
    """Quantise a voltage to the levels at which it stays a while, numbered from the lowest."""
    low, high = np.percentile(line, [0.1, 99.9])
    changes = np.abs(np.diff(line))
    noise = max(4 * float(np.median(changes)), (high - low) / 50)
    steady = np.sort(line[1:][changes < noise])
    groups = np.split(steady, np.flatnonzero(np.diff(steady) > noise) + 1)
    levels = np.array([np.median(each) for each in groups if len(each) >= _FEWEST_AT_A_LEVEL])
    if len(levels) < 3:
        levels = np.array([low, high])
    return np.searchsorted((levels[:-1] + levels[1:]) / 2, line).astype(np.int64)


def _runs(codes: Integers) -> tuple[Integers, Integers]:
    """Where each run of one value starts, and its length."""
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    return starts, np.diff(starts, append=len(codes))


def _without_stray_bits(codes: Integers, rate: float) -> Integers:
    """Clear the bits that change in the middle of other bits' pulses, as unrelated ones do.

    Several masks are tried, and the one that leaves the most flash-like pulses is used.
    """
    starts, lengths = _runs(codes)
    values = codes[starts]
    if values.min() < 0 <= values.max() or _holds_each_code(values, lengths, rate):
        return codes  # codes with a sign are numbers, not bits
    unmasked = _PulseStatistics.of(values, lengths, rate)
    if unmasked.n_clashes <= 1:
        return codes
    changing = int(np.bitwise_or.reduce(values ^ values[0]))
    bits = [1 << n for n in range(53) if changing >> n & 1]
    pairs = map(sum, combinations(bits, 2)) if len(bits) <= _MOST_PAIRED_BITS else ()
    # Where many bits are unconnected, they are the highest ones, or those that change most.
    busiest = sorted(bits, key=lambda bit: -np.count_nonzero(np.diff(values & bit)))
    masks = {*bits, *pairs, *accumulate(reversed(bits)), *accumulate(busiest)}
    tried = {mask: _PulseStatistics.of(values & ~mask, lengths, rate) for mask in sorted(masks)}
    most_clashes = 1 + unmasked.n_clashes // 50
    clean_masks = [
        mask for mask, each in tried.items() if each.is_plausible and each.n_clashes <= most_clashes
    ]
    stray = max(clean_masks, key=lambda mask: tried[mask].likeness_to_flashes, default=0)
    return _with_label_bits(codes & ~stray, [codes & bit for bit in bits if bit & stray], rate)


def _with_label_bits(codes: Integers, stray_bits: list[Integers], rate: float) -> Integers:
    """Restore any stray bit that starts together with some of the pulses, and seldom otherwise.

    Such a bit labels those pulses, as targets for example, however long it lasts.
    """
    onsets, ends = _pulse_edges(codes)
    labelled = codes.copy()
    for bit in stray_bits if len(onsets) else ():
        own = _pulse_edges(bit)[0]
        nearest = np.searchsorted((onsets[:-1] + onsets[1:]) / 2, own)
        nearest = nearest[np.abs(onsets[nearest] - own) <= _LABEL_SECONDS * rate]
        if 0.9 * len(own) < len(nearest) and _FEWEST_LABELS <= len(own) < 0.6 * len(onsets):
            for pulse in nearest:
                labelled[onsets[pulse] : ends[pulse]] |= bit.max()
    return labelled


def _pulse_edges(codes: Integers) -> tuple[Integers, Integers]:
    """The samples at which the channel leaves its idle level, and those at which it returns."""
    starts, lengths = _runs(codes)
    edges = _edges(codes != _idle_level(codes[starts], lengths))
    return edges[:, 0], edges[:, 1]


def _edges(active: Flags) -> Integers:
    """Where each active stretch starts and ends: `(n_stretches, 2)`."""
    return np.flatnonzero(np.diff(np.r_[False, active, False])).reshape(-1, 2)


def _holds_each_code(values: Integers, lengths: Integers, rate: float) -> bool:
    """Whether the port holds each code until the next, and so has no idle level."""
    settled = lengths > _settling_samples(rate)
    counts = np.sort(np.unique(values[settled], return_counts=True)[1])
    return bool(counts[-2:].sum() < 0.4 * counts.sum() and (lengths > 0.05 * rate).mean() > 0.5)


class _PulseStatistics(NamedTuple):
    """How cleanly and regularly a channel pulses, by which masks of its bits are compared."""

    n_clashes: int  # changes within a pulse that are not its settling
    n_regular: int  # pulses that come the usual time after the last
    is_plausible: bool  # it has pulses that could be flashes
    is_a_clock: bool = False  # it has one code, and never pauses

    @property
    def likeness_to_flashes(self) -> tuple[bool, int]:
        return not self.is_a_clock, self.n_regular

    @classmethod
    def of(cls, values: Integers, lengths: Integers, rate: float) -> "_PulseStatistics":
        """Measure a channel that is given as runs. Neighbouring runs may have the same value."""
        firsts = _runs(values)[0]
        values = values[firsts]
        lengths = np.add.reduceat(lengths, firsts)
        active = np.r_[False, values != _idle_level(values, lengths), False]
        rises, falls = (active[1:-1] & ~each for each in (active[:-2], active[2:]))
        short = lengths <= _settling_samples(rate)
        ends = lengths.cumsum()
        settles = (rises & short)[:-1] | (falls & short)[1:]
        n_clashes = int((active[1:-2] & active[2:-1] & ~settles).sum())
        onsets = (ends - lengths)[rises]
        if not 2 < len(onsets) < _MOST_PULSES_PER_SECOND * ends[-1] / rate:
            return cls(n_clashes, 0, False)
        n_regular, n_alike = map(_n_near_the_median, (np.diff(onsets), ends[falls] - onsets))
        is_plausible = 2 * max(n_regular, n_alike) > len(onsets)
        never_pauses = np.diff(onsets).max() < 1.5 * np.median(np.diff(onsets))
        is_a_clock = never_pauses and len(set(values)) == 2
        return cls(n_clashes, n_regular, is_plausible, is_a_clock)


def _n_near_the_median(spans: Integers) -> int:
    return int((np.abs(spans - np.median(spans)) <= 1 + 0.1 * np.median(spans)).sum())


def _settling_samples(rate: float) -> int:
    return max(1, round(_SETTLING_SECONDS * rate))


def _idle_level(values: Integers, lengths: Integers) -> int:
    """The value to which the port keeps returning, or 0 if it holds each code and has none."""
    levels, which = np.unique(values, return_inverse=True)
    shares = np.bincount(which, lengths) / lengths.sum()
    returns = np.bincount(which) / len(values)
    longest = int(shares.argmax())
    rests_there = returns[longest] > (0.2 if shares[longest] > 0.5 else 0.4)
    return int(levels[longest]) if rests_there and returns[levels == 0].sum() <= 0.4 else 0


def _pulses(codes: Integers, idle: int, settling: int) -> Iterator[tuple[int, int, int]]:
    """Each pulse's onset, a sample at which it has settled, and its code."""
    starts, lengths = _runs(codes)
    edges = _edges(codes[starts] != idle)
    ends = np.r_[starts, len(codes)]
    widths = ends[edges[:, 1]] - ends[edges[:, 0]]
    usual = np.median(widths) if len(widths) else 0
    for (first, last), width in zip(edges.tolist(), widths.tolist(), strict=True):
        settled = [run for run in range(first, last) if lengths[run] > settling]
        onset = int(starts[first])
        for run in settled:
            yield onset, int(starts[run]), int(codes[starts[run]])
            onset = int(ends[run + 1])
        if not settled and 3 * width > usual:  # a much shorter one is a glitch
            active_bits = int(np.bitwise_or.reduce(codes[starts[first:last]] ^ idle))
            yield onset, onset, idle ^ active_bits


def _names(codes: set[int], idle: int) -> dict[int, int]:
    """The number by which to name each code: its bits that differ from the idle level.

    If that would make the numbers larger, the port rests high but sends true codes, which are kept.
    """
    differing = {code: code ^ idle for code in codes}
    is_smaller = max(map(abs, differing.values()), default=0) <= max(map(abs, codes), default=0)
    return differing if is_smaller else {code: code for code in codes}
