"""From named markers to flashes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.recording import RecordedFlash, number_trials_by_pauses
from speller_tools.formats.openvibe_codes import speller_flashes
from speller_tools.formats.triggers import Marker

_TARGETS, _NONTARGETS = ("target", "deviant", "oddball"), ("nontarget", "standard")
_BCI_ESSENTIALS = re.compile(r"p300,[sm],\d+,(-?\d+)((?:,\d+)+)")  # target, then the lit objects
_REPEAT_SECONDS = 0.025  # no screen shows two flashes so close together


def without_repeats(markers: Sequence[Marker], rate: float) -> list[Marker]:
    """In order. A contact that bounces, or a marker that was sent twice, counts once."""
    kept: list[Marker] = []
    last: dict[str, int] = {}
    for marker in sorted(markers):
        if marker.name not in last or marker.sample - last[marker.name] > _REPEAT_SECONDS * rate:
            kept.append(marker)
            last[marker.name] = marker.sample
    return kept


def notes_or_line(notes: list[Marker], read_line: Callable[[], list[Marker]]) -> list[Marker]:
    """The trigger line's markers, if the notes are only remarks beside them."""
    if _by_name(notes):
        return notes
    on_the_line = read_line()
    says_more = _n_names(on_the_line) > 1 or _n_names(notes) < 2  # a clock has one code
    return on_the_line if says_more and len(on_the_line) > 2 * len(notes) else notes


def _n_names(markers: Sequence[Marker]) -> int:
    return len({marker.name for marker in markers})


def flashes_from(
    path: Path, markers: Sequence[Marker], rate: float, hints: Hints, notices: list[str]
) -> tuple[list[RecordedFlash], dict[str, int]]:
    """Also the markers' counts, if they do not explain themselves."""
    unexplained = {}
    if hints.targets or hints.nontargets:
        flashes = _as_told(path, markers, hints, notices)
    elif flashes := speller_flashes(markers, rate):
        return _one_a_sample(flashes), {}
    elif not (flashes := _essentials(markers) or _by_name(markers)):
        unexplained = dict(Counter(marker.name for marker in markers))
        return in_trials([RecordedFlash(each.sample, 0) for each in markers], rate), unexplained
    return in_trials(_one_a_sample(flashes), rate), unexplained


def in_trials(flashes: Sequence[RecordedFlash], rate: float) -> list[RecordedFlash]:
    trials = number_trials_by_pauses([flash.sample for flash in flashes], rate)
    return [replace(flash, trial=trial) for flash, trial in zip(flashes, trials, strict=True)]


def _one_a_sample(flashes: list[RecordedFlash]) -> list[RecordedFlash]:
    """Where a target's marker comes with the one that every flash has, the target counts."""
    by_sample = {flash.sample: flash for flash in flashes}
    return list((by_sample | {each.sample: each for each in flashes if each.is_target}).values())


def _folded(name: str) -> str:
    """`Stimulus/S  6` is `s6`. A minus sign stays."""
    return re.sub(r"[\s_]+|(?<=.)-", "", name.rpartition("/")[2].strip().casefold())


def _kind(name: str) -> str:
    return re.sub(r"[-\d\s]+", "", name.casefold())


def _as_told(
    path: Path, markers: Sequence[Marker], hints: Hints, notices: list[str]
) -> list[RecordedFlash]:
    known = {(marker.name, marker.alias) for marker in markers}

    def resolve(given: str) -> set[str]:
        numbered = {name for name, _ in known if re.sub(r"\D", "", name) == given.strip()}
        for names in (
            {name for name, _ in known if name == given},
            {name for name, _ in known if _folded(name) == _folded(given)},
            {name for name, alias in known if alias and _folded(alias) == _folded(given)},
            numbered if len(numbered) == 1 else None,
        ):
            if names:
                return names
        found = ", ".join(sorted({name for name, _ in known})[:30]) or "none"
        raise InputError(f"{path} has no marker {given!r}. It has: {found}.")

    targets, others = (
        {name for given in each for name in resolve(given)}
        for each in (hints.targets, hints.nontargets)
    )
    if not targets or targets & others:
        raise InputError("--targets must name the targets' markers, and --nontargets other ones.")
    if not others and len(others := _likely_nontargets(markers, targets)) > 1:
        notices.append(
            f"{path}: {', '.join(sorted(others)[:30])} are taken as non-targets. If some are no "
            "flashes, name the rest with --nontargets."
        )
    keyed = len(targets) == 1 and len(others) > 1  # then each marker stands for a key
    return [
        RecordedFlash(sample, 0, (_folded(name),) if keyed else None, is_target=name in targets)
        for sample, name, _ in markers
        if name in targets or name in others
    ]


def _likely_nontargets(markers: Sequence[Marker], targets: set[str]) -> set[str]:
    """The others of the targets' kind, but for one that comes with every flash, as at its end."""
    rest, kinds = {marker.name for marker in markers} - targets, set(map(_kind, targets))
    rest = {name for name in rest if _kind(name) in kinds} or rest
    names = [marker.name for marker in markers if marker.name in rest or marker.name in targets]
    followers = Counter(later for earlier, later in pairwise(names) if later != earlier)
    ends = {name for name in rest if followers[name] > 0.95 * len(names) / 2}
    return rest - ends or rest


def _by_name(markers: Sequence[Marker]) -> list[RecordedFlash]:
    flashes = [
        RecordedFlash(sample, 0, is_target=bool(names & {*_TARGETS}))
        for sample, name, alias in markers
        if (names := {_folded(name), _folded(alias)}) & {*_TARGETS, *_NONTARGETS}
    ]
    # Beside a target, a deviant is only a distraction, so somebody has to say which is which.
    # The same goes for a target_hit, unless it is as rare as a cue.
    counts = Counter(_folded(marker.name) for marker in markers)
    n_targets = sum(flash.is_target is True for flash in flashes)
    others = (n for name, n in counts.items() if name.startswith(_TARGETS) and name not in _TARGETS)
    is_ambiguous = len(counts.keys() & {*_TARGETS}) > 1 or 4 * max(others, default=0) > n_targets
    has_both = {flash.is_target for flash in flashes} == {True, False}
    return flashes if has_both and not is_ambiguous else []


def _essentials(markers: Sequence[Marker]) -> list[RecordedFlash]:
    flashes = []
    for sample, name, _ in markers:
        if match := _BCI_ESSENTIALS.fullmatch(name):
            lit, known = tuple(match[2][1:].split(",")), not match[1].startswith("-")
            flashes.append(
                RecordedFlash(sample, 0, lit, is_target=match[1] in lit if known else None)
            )
    return flashes
