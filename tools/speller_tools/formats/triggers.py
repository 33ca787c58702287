"""Markers from a trigger line, as real ports behave.

A port may rest at any level or pull its bits low, an unconnected bit follows whatever it picks up,
and the bits of one code need not change in the same sample.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers

_SETTLING_SECONDS = 0.008
_LONGEST_PULSE_SECONDS = 2.0
_MOST_PULSES_A_SECOND = 30
_MOST_LEVELS = 256


class Marker(NamedTuple):
    sample: int
    name: str
    alias: str = ""  # another name that the file gives it


def pulses_in(line: Floats, rate: float) -> list[Marker]:
    """Each is named by its code without the port's idle bits, and answers to the raw value too."""
    raw, levels = _as_codes(line)
    codes = raw if levels is not None else _without_stray_bits(raw, rate)
    idle = _idle_level(codes)
    pulses = list(_pulses(codes, idle, max(1, round(_SETTLING_SECONDS * rate))))
    if levels is not None:
        return [Marker(onset, f"{levels[code]:.10g}") for onset, _, code in pulses]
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
    if np.abs(line - np.rint(line)).max() < 0.05:
        return np.rint(line).astype(np.int64), None
    levels, places = np.unique(line, return_inverse=True)
    if len(levels) <= _MOST_LEVELS:
        return places, levels
    low, high = np.percentile(line, [0.1, 99.9])  # a voltage, with noise on it
    return (line > (low + high) / 2).astype(np.int64), None


def _runs(codes: Integers) -> tuple[Integers, Integers]:
    """Where each run of one value starts, and its length."""
    starts = np.r_[0, np.flatnonzero(np.diff(codes)) + 1]
    return starts, np.diff(starts, append=len(codes))


def _without_stray_bits(codes: Integers, rate: float) -> Integers:
    """A connected bit gives short pulses of one width. If some do, the others are cleared."""
    if codes.min() < 0 <= codes.max():  # codes with a sign are numbers, not bits
        return codes
    changing, steady, stray = int(np.bitwise_or.reduce(codes ^ codes[0])), 0, 0
    for bit in (1 << n for n in range(53) if changing >> n & 1):
        starts, lengths = _runs(state := codes & bit)
        both = [lengths[state[starts] == level] for level in (0, bit)]
        if any(_are_pulses(widths, len(codes), rate) for widths in both):
            steady |= bit
        else:
            stray |= bit
    return codes & ~stray if steady else codes


def _are_pulses(widths: Integers, n_samples: int, rate: float) -> bool:
    usual = np.median(widths)
    alike = (np.abs(widths - usual) <= max(1, 0.25 * usual)).mean() > 0.7
    seldom = len(widths) < _MOST_PULSES_A_SECOND * n_samples / rate
    return bool(alike and seldom and usual < _LONGEST_PULSE_SECONDS * rate)


def _idle_level(codes: Integers) -> int:
    """The one that it keeps coming back to. A port that holds each code has none, and that is 0."""
    starts, lengths = _runs(codes)
    levels, which = np.unique(codes[starts], return_inverse=True)
    shares = np.bincount(which, lengths) / len(codes)
    returns, longest = np.bincount(which) / len(starts), int(shares.argmax())
    rests_there = returns[longest] > (0.2 if shares[longest] > 0.5 else 0.4)
    return int(levels[longest]) if rests_there and returns[levels == 0].sum() <= 0.4 else 0


def _pulses(codes: Integers, idle: int, settling: int) -> Iterator[tuple[int, int, int]]:
    """Each one's onset, a sample at which it has settled, and its code."""
    starts, lengths = _runs(codes)
    active = codes[starts] != idle
    edges = np.flatnonzero(np.diff(np.r_[False, active, False])).reshape(-1, 2)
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
