"""Reader for MATLAB files in the layouts of EEGLAB, the BCI Competitions, g.tec and BNCI."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pymatreader
from scipy import io

from speller_bridge.source import numbered_channels
from speller_models.arrays import Flags, Floats, Integers
from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import check_size
from speller_runtime.recordings.recording import RecordedFlash, Recording
from speller_tools.formats import competition, eeglab
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.channel_kinds import is_eeg
from speller_tools.formats.markers import in_trials
from speller_tools.formats.states import flashes_in, line_symbols, with_consistent_keys
from speller_tools.formats.triggers import pulses_in

_GUGER_CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
_GUGER_ROWS = 11  # the time, the EEG, the code that is lit, and whether it is a target
# The (target, non-target) codes, by the set of codes in the file. In vibrotactile recordings, -1 is
# a third stimulus that is never a target.
_GTEC_LABELS = {frozenset({"-1", "1"}): ("1", "-1"), frozenset({"-1", "1", "2"}): ("2", "1")}


def read(path: Path, hints: Hints) -> Recording:
    names = _variables(path)
    content = pymatreader.read_mat(path)
    fields = content.get("EEG", content)
    if isinstance(fields, dict) and {"srate", "nbchan"} <= {*fields}:
        return eeglab.parse(path, fields, hints).assemble(path, hints)
    if "StimulusCode" in names and names & {"signal", "Signal"}:
        return competition.parse(path, content, hints).assemble(path, hints)
    if {"y", "trig"} <= names:
        return _gtec(path, content, hints).assemble(path, hints)
    structs = [each for value in (content, *content.values()) for each in _structs(value)]
    parts = [_bnci(path, each, hints) for each in structs if {"X", "y"} <= each.keys()]
    parts += [_guger(rows) for each in structs for rows in each.values() if _is_guger_matrix(rows)]
    if not parts:
        raise InputError(
            f"{path} holds {', '.join(sorted(names)) or 'nothing'}, which is no layout that the "
            "speller knows. Save the EEG as y (samples by channels), its markers as trig (one a "
            "sample) and its rate as fs."
        )
    return _joined(parts).assemble(path, hints)


def _variables(path: Path) -> set[str]:
    """The names of the file's variables. It refuses one too large to load."""
    try:
        shapes = {name: shape for name, shape, _ in io.whosmat(path, appendmat=False)}
    except NotImplementedError:  # version 7.3
        import h5py

        with h5py.File(path) as file:
            shapes = {n: getattr(each, "shape", ()) for n, each in file.items() if n[0] != "#"}
    check_size(path, max(map(math.prod, shapes.values()), default=0), 1)
    return set(shapes)


def _structs(value: Any) -> list[dict[str, Any]]:
    """The structs in a value, which may be one struct, a cell array or a struct array.

    pymatreader gives a struct array as a dictionary of lists.
    """
    if isinstance(value, dict) and isinstance(value.get("X"), list):
        return [dict(zip(value, each, strict=True)) for each in zip(*value.values(), strict=True)]
    return [each for each in (value if isinstance(value, list) else [value]) if type(each) is dict]


def _samples_first(eeg: Any, n_samples: int) -> Floats:
    values = np.array(eeg, np.float64, ndmin=2)
    return values if len(values) == n_samples else values.T


def _gtec(path: Path, content: dict[str, Any], hints: Hints) -> ParsedRecording:
    """Parse g.tec's layout: the EEG in `y`, a trigger channel in `trig` and the rate in `fs`."""
    line = np.ravel(content["trig"]).astype(np.float64)
    eeg = _samples_first(content["y"], len(line))
    rate = hints.rate or float(content.get("fs", 0)) or competition.rate_by_mains(path, eeg[None])
    parsed = ParsedRecording(rate, numbered_channels(eeg.shape[1]), eeg, pulses_in(line, rate))
    labels = _GTEC_LABELS.get(frozenset(marker.name for marker in parsed.markers))
    if labels and not hints.targets:
        flashes = [
            RecordedFlash(sample, 0, is_target=name == labels[0])
            for sample, name, _ in parsed.markers
            if name in labels
        ]
        parsed.flashes = in_trials(flashes, rate)
    return parsed


def _bnci(path: Path, run: dict[str, Any], hints: Hints) -> ParsedRecording:
    """Parse one run in BNCI Horizon's layout.

    `X` is the EEG, `y` labels the flashes, and `y_stim` numbers the rows and then the columns.
    """
    labels = np.ravel(run["y"]).astype(np.int64)
    if len(labels) not in np.shape(run["X"]) or np.ndim(run["X"]) > 2:
        raise InputError(
            f"{path} has a label for each epoch or trial, and not for each sample. Save the "
            "continuous EEG as y, its markers as trig (one a sample) and its rate as fs."
        )
    eeg = _samples_first(run["X"], len(labels))
    codes = np.ravel(run.get("y_stim", np.abs(labels))).astype(np.int64)
    codes, is_target = _flashing_and_targets(codes, labels)
    states = {"StimulusCode": codes, "StimulusType": is_target.astype(np.int64)}
    stated = hints.rate or float(run.get("fs", 0))
    rate = stated or _likely_rate(path, eeg, codes)
    keys = line_symbols(competition.MATRIX, rows_first=True) if codes.max() == 12 else {}
    flashes = flashes_in(states, rate, keys)
    starts = np.ravel(run.get("trial", [])) - 1  # MATLAB counts from 1
    if len(starts) > 1:
        trials = np.searchsorted(starts, [flash.sample for flash in flashes], "right").tolist()
        flashes = [replace(flash, trial=n) for flash, n in zip(flashes, trials, strict=True)]
    names = [str(name).strip() for name in np.ravel(run.get("channels", []))]
    names = names if len(names) == eeg.shape[1] else list(numbered_channels(eeg.shape[1]))
    kept = [column for column, name in enumerate(names) if is_eeg(name) or hints.keeps(name)]
    parsed = ParsedRecording(rate, [names[n] for n in kept], eeg[:, kept], flashes=flashes)
    parsed.left_out = [name for name in names if name not in parsed.channels]
    if not stated:
        parsed.notices.append(
            f"{path} states no rate; {rate:g} Hz is assumed. --rate changes that."
        )
    return parsed


def _flashing_and_targets(codes: Integers, labels: Integers) -> tuple[Integers, Flags]:
    """Each sample's stimulus code (0 between flashes), and whether a target is lit.

    Files label non-targets and targets as 1 and 2, or -1 and 1, or 0 and 1.
    """
    lit = labels[codes > 0]
    if set(np.unique(lit)) == {0, 1}:
        return codes, labels == 1
    return codes * (labels != 0), labels == (1 if labels.min() < 0 else 2)


def _likely_rate(path: Path, eeg: Floats, codes: Any) -> float:
    """Infer the rate from the mains, or else from flashes that are a multiple of 25 ms apart."""
    try:
        return competition.rate_by_mains(path, eeg[None])
    except InputError:
        onsets = np.flatnonzero(np.diff((codes > 0).astype(int)) > 0)
        apart = np.median(np.diff(onsets))
        rates = [rate for rate in (250, 256) if 1000 * apart / rate % 25 == 0]
        if len(rates) != 1:
            raise
        return float(rates[0])


def _is_guger_matrix(rows: Any) -> bool:
    return (
        isinstance(rows, np.ndarray) and rows.ndim == 2 and len(rows) == _GUGER_ROWS < rows.shape[1]
    )


def _guger(rows: Floats) -> ParsedRecording:
    """Parse the layout of Guger's recordings: one matrix, `(11, n_samples)`."""
    rate = round(1 / float(np.median(np.diff(rows[0]))), 3)
    states = {"StimulusCode": rows[-2].astype(np.int64), "StimulusType": rows[-1].astype(np.int64)}
    keys = line_symbols(competition.MATRIX, rows_first=False) if rows[-2].max() == 12 else {}
    return ParsedRecording(
        rate, _GUGER_CHANNELS, rows[1:-2].T, flashes=flashes_in(states, rate, keys)
    )


def _joined(parts: Sequence[ParsedRecording]) -> ParsedRecording:
    """Join runs, with a second of lost samples between them so that the filter restarts."""
    first = parts[0]
    gap = np.full((round(min(first.rate, 20_000)), len(first.channels)), np.nan)
    blocks: list[Floats] = []
    flashes: list[RecordedFlash] = []
    for part in parts:
        offset = sum(map(len, blocks))
        last_trial = flashes[-1].trial if flashes else 0
        flashes += [
            replace(flash, sample=flash.sample + offset, trial=flash.trial + last_trial)
            for flash in part.flashes or ()
        ]
        blocks += [part.values, gap]
    return replace(first, values=np.concatenate(blocks[:-1]), flashes=with_consistent_keys(flashes))
