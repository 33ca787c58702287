"""Flashes from the sample-by-sample states that BCI2000 and its descendants keep."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from speller_models.arrays import Integers
from speller_runtime.recordings.recording import RecordedFlash, number_trials_by_pauses

_FLASHING_PHASE = 2

Symbols = Mapping[int, tuple[str, ...]]  # the keys that each stimulus code lights


def line_symbols(rows: Sequence[Sequence[str]], rows_first: bool) -> Symbols:
    """Number a matrix's rows and columns from 1, as stimulus codes, and give each one's keys."""
    across = [tuple(row) for row in rows]
    down = list(zip(*rows, strict=True))
    return dict(enumerate(across + down if rows_first else down + across, start=1))


def onsets_in(states: Mapping[str, Integers]) -> Integers:
    """The samples at which a flash begins."""
    code = states["StimulusCode"]
    marks = [states[name] for name in ("StimulusBegin", "Flashing") if name in states]
    shown = code * (marks[0] != 0) if marks and marks[0].any() else code
    return np.flatnonzero((shown != 0) & (np.diff(shown, prepend=0) != 0))


def flashes_in(
    states: Mapping[str, Integers], rate: float, symbols: Symbols
) -> list[RecordedFlash]:
    """The flashes in BCI2000's states, each of which is `(n_samples,)`.

    Trials come from PhaseInSequence, or else from pauses. Flashes have keys only if `symbols`
    covers every code, and labels only if some flash is a target.
    """
    onsets = onsets_in(states).tolist()
    trials = number_trials_by_pauses(onsets, rate)
    flashing = states.get("PhaseInSequence", np.zeros(1)) == _FLASHING_PHASE
    if flashing.any():
        trials = np.cumsum(np.diff(flashing.astype(int), prepend=0) > 0)[onsets].tolist()
    codes = states["StimulusCode"][onsets].tolist()
    labels = states["StimulusType"][onsets] != 0 if "StimulusType" in states else np.zeros(0)
    keyed = all(code in symbols for code in codes)
    return [
        RecordedFlash(
            onsets[n],
            trials[n],
            symbols[codes[n]] if keyed else None,
            is_target=bool(labels[n]) if labels.any() else None,
        )
        for n in range(len(onsets))
    ]


def with_consistent_keys(flashes: list[RecordedFlash]) -> list[RecordedFlash]:
    """The flashes, without their keys if no one key explains some trial's labels.

    That happens when the assumed layout is wrong.
    """
    candidates: dict[int, set[str]] = {}
    for flash in flashes:
        if flash.is_target and flash.symbols:
            keys = candidates.setdefault(flash.trial, set(flash.symbols))
            keys.intersection_update(flash.symbols)
    for flash in flashes:
        if flash.is_target is False and flash.trial in candidates:
            candidates[flash.trial].difference_update(flash.symbols or ())
    return flashes if all(candidates.values()) else [replace(f, symbols=None) for f in flashes]


def key_names(labels: Sequence[str]) -> list[str]:
    """Names for keys with these labels, all different and without spaces."""
    names: list[str] = []
    for number, label in enumerate(labels, start=1):
        name = "_" if label.strip().casefold() in ("", "sp", "space") else "-".join(label.split())
        names.append(f"key{number}" if name in names else name)
    return names
