"""Markers from a trigger line, as real ports behave.

A port may rest at any level or pull its bits low, an unconnected bit follows whatever it picks up,
and the bits of one code need not change in the same sample.
"""

from collections.abc import Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Flags, Floats, Integers

_SETTLING_SECONDS = 0.008
_MOST_PAIRED_BITS = 10
_MOST_PULSES_A_SECOND = 30
_MOST_LEVELS = 256
_FEWEST_AT_A_LEVEL = 20
_LABEL_SECONDS, _FEWEST_LABELS = 0.035, 10


class Marker(NamedTuple):
    sample: int
    name: str
    alias: str = ""  # another name that the file gives it


def pulses_in(line: Floats, rate: float) -> list[Marker]:
    """Each is named by its code without the port's idle bits, and answers to the raw value too."""
    raw, levels = _as_codes(line)
    codes = raw if levels is not None else _without_stray_bits(raw, rate)
    starts, lengths = _runs(codes)
    idle = _idle_level(codes[starts], lengths)
    pulses = list(_pulses(codes, idle, _settling(rate)))
    if levels is not None:
        top = len(levels) - 1  # a pulse that never settled has the bits of several
        return [Marker(onset, f"{levels[min(code, top)]:.10g}") for onset, _, code in pulses]
    names = _names({code for _, _, code in pulses}, idle)
    return [Marker(onset, str(names[code]), str(raw[held])) for onset, held, code in pulses]


def port_of(pins: list[Floats]) -> Floats:
    """One line from a column for each bit."""
    return np.asarray(2.0 ** np.arange(len(pins)) @ (np.nan_to_num(pins) > 0.5))


def _as_codes(line: Floats) -> tuple[Integers, Floats | None]:
    """Whole numbers as they are. Other values become places among their levels, which come too."""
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
    return _steps_of_a_voltage(line), None


def _steps_of_a_voltage(line: Floats) -> Integers:
    """Its levels are numbered from the lowest. They are the values at which it stays a while."""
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
    """Clears the bits that change in the midst of other bits' pulses, as another signal's do."""
    starts, lengths = _runs(codes)
    values = codes[starts]
    if values.min() < 0 <= values.max() or _holds_each_code(values, lengths, rate):
        return codes  # codes with a sign are numbers, not bits
    whole = _Tidiness.of(values, lengths, rate)
    if whole.n_clashes <= 1:
        return codes
    changing = int(np.bitwise_or.reduce(values ^ values[0]))
    bits = [1 << n for n in range(53) if changing >> n & 1]
    pairs = map(sum, combinations(bits, 2)) if len(bits) <= _MOST_PAIRED_BITS else ()
    # Many unconnected bits are the highest ones, or those that change most.
    busiest = sorted(bits, key=lambda bit: -np.count_nonzero(np.diff(values & bit)))
    masks = {*bits, *pairs, *accumulate(reversed(bits)), *accumulate(busiest)}
    tried = {mask: _Tidiness.of(values & ~mask, lengths, rate) for mask in sorted(masks)}
    tidy = [m for m, t in tried.items() if t.is_even and t.n_clashes <= 1 + whole.n_clashes // 50]
    stray = max(tidy, key=lambda mask: tried[mask].likeness_to_flashes, default=0)
    return _with_labels(codes & ~stray, [codes & bit for bit in bits if bit & stray], rate)


def _with_labels(codes: Integers, stray_bits: list[Integers], rate: float) -> Integers:
    """A bit that only ever starts with some of the pulses labels them, however long it lasts."""
    onsets, ends = _stretches(codes)
    labelled = codes.copy()
    for bit in stray_bits if len(onsets) else ():
        own = _stretches(bit)[0]
        nearest = np.searchsorted((onsets[:-1] + onsets[1:]) / 2, own)
        nearest = nearest[np.abs(onsets[nearest] - own) <= _LABEL_SECONDS * rate]
        if 0.9 * len(own) < len(nearest) and _FEWEST_LABELS <= len(own) < 0.6 * len(onsets):
            for pulse in nearest:
                labelled[onsets[pulse] : ends[pulse]] |= bit.max()
    return labelled


def _stretches(codes: Integers) -> tuple[Integers, Integers]:
    """Where it leaves its idle level, and where it comes back."""
    starts, lengths = _runs(codes)
    edges = _edges(codes != _idle_level(codes[starts], lengths))
    return edges[:, 0], edges[:, 1]


def _edges(active: Flags) -> Integers:
    """Where each active stretch starts and ends: `(n_stretches, 2)`."""
    return np.flatnonzero(np.diff(np.r_[False, active, False])).reshape(-1, 2)


def _holds_each_code(values: Integers, lengths: Integers, rate: float) -> bool:
    """Until the next one, so that there is no level that it keeps coming back to."""
    settled = lengths > _settling(rate)
    counts = np.sort(np.unique(values[settled], return_counts=True)[1])
    return bool(counts[-2:].sum() < 0.4 * counts.sum() and (lengths > 0.05 * rate).mean() > 0.5)


class _Tidiness(NamedTuple):
    n_clashes: int  # changes within a pulse that are not its settling
    n_on_the_beat: int  # pulses that come the usual time after the last
    is_even: bool  # it has pulses that could be flashes
    is_a_clock: bool = False  # one code, that never misses a beat

    @property
    def likeness_to_flashes(self) -> tuple[bool, int]:
        return not self.is_a_clock, self.n_on_the_beat

    @classmethod
    def of(cls, values: Integers, lengths: Integers, rate: float) -> "_Tidiness":
        """Of runs, of which neighbours may have one value."""
        firsts = _runs(values)[0]
        values, lengths = values[firsts], np.add.reduceat(lengths, firsts)
        active = np.r_[False, values != _idle_level(values, lengths), False]
        rises, falls = (active[1:-1] & ~each for each in (active[:-2], active[2:]))
        short, ends = lengths <= _settling(rate), lengths.cumsum()
        settles = (rises & short)[:-1] | (falls & short)[1:]
        n_clashes = int((active[1:-2] & active[2:-1] & ~settles).sum())
        onsets = (ends - lengths)[rises]
        if not 2 < len(onsets) < _MOST_PULSES_A_SECOND * ends[-1] / rate:
            return cls(n_clashes, 0, False)
        n_on_the_beat, n_alike = map(_n_near_the_median, (np.diff(onsets), ends[falls] - onsets))
        is_even = 2 * max(n_on_the_beat, n_alike) > len(onsets)
        never_rests = np.diff(onsets).max() < 1.5 * np.median(np.diff(onsets))
        return cls(n_clashes, n_on_the_beat, is_even, never_rests and len(set(values)) == 2)


def _n_near_the_median(spans: Integers) -> int:
    return int((np.abs(spans - np.median(spans)) <= 1 + 0.1 * np.median(spans)).sum())


def _settling(rate: float) -> int:
    return max(1, round(_SETTLING_SECONDS * rate))


def _idle_level(values: Integers, lengths: Integers) -> int:
    """The one that it keeps coming back to. A port that holds each code has none, and that is 0."""
    levels, which = np.unique(values, return_inverse=True)
    shares = np.bincount(which, lengths) / lengths.sum()
    returns, longest = np.bincount(which) / len(values), int(shares.argmax())
    rests_there = returns[longest] > (0.2 if shares[longest] > 0.5 else 0.4)
    return int(levels[longest]) if rests_there and returns[levels == 0].sum() <= 0.4 else 0


def _pulses(codes: Integers, idle: int, settling: int) -> Iterator[tuple[int, int, int]]:
    """Each one's onset, a sample at which it has settled, and its code."""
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
            yield onset, onset, idle ^ int(np.bitwise_or.reduce(codes[starts[first:last]] ^ idle))


def _names(codes: set[int], idle: int) -> dict[int, int]:
    """The bits that differ from the idle level; unless the port rests high and sends true codes."""
    differing = {code: code ^ idle for code in codes}
    is_smaller = max(map(abs, differing.values()), default=0) <= max(map(abs, codes), default=0)
    return differing if is_smaller else {code: code for code in codes}
