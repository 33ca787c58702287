"""Deciding which of a file's markers are flashes, and which of those are targets."""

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

_TARGETS = ("target", "deviant", "oddball")
_NONTARGETS = ("nontarget", "standard")
_BCI_ESSENTIALS = re.compile(r"p300,[sm],\d+,(-?\d+)((?:,\d+)+)")  # target, then the lit objects
_MOST_NAMED = 12
_REPEAT_SECONDS = 0.025  # no screen shows two flashes so close together


def without_repeats(markers: Sequence[Marker], rate: float) -> list[Marker]:
    """Sort the markers, counting once any that a bouncing contact or a sender repeated."""
    kept: list[Marker] = []
    last: dict[str, int] = {}
    for marker in sorted(markers):
        if marker.name not in last or marker.sample - last[marker.name] > _REPEAT_SECONDS * rate:
            kept.append(marker)
            last[marker.name] = marker.sample
    return kept


def annotations_or_pulses(
    notes: list[Marker], read_line: Callable[[], list[Marker]]
) -> tuple[list[Marker], list[Marker]]:
    """Choose between a file's annotations and the pulses on its trigger channel.

    Returns the chosen markers, and those that were passed over.

    Annotations that name targets and non-targets always win. Otherwise the pulses win if they are
    over twice as many, since the annotations are then only remarks.
    """
    if _flashes_by_name(notes):
        return notes, []
    pulses = read_line()
    # A line with a single code may be a clock, so it does not displace varied annotations.
    says_more = _n_names(pulses) > 1 or _n_names(notes) < 2
    return (pulses, notes) if says_more and len(pulses) > 2 * len(notes) else (notes, pulses)


def _n_names(markers: Sequence[Marker]) -> int:
    return len({marker.name for marker in markers})


def flashes_from(
    path: Path, markers: Sequence[Marker], rate: float, hints: Hints, notices: list[str]
) -> tuple[list[RecordedFlash], dict[str, int]]:
    """Turn markers into flashes, by the user's hints or else by a known naming convention.

    If neither explains them, every marker becomes an unlabelled flash, and the second result counts
    the markers by name. Otherwise that is empty. Assumptions are appended to `notices`.
    """
    if hints.targets or hints.nontargets:
        flashes = _flashes_by_hints(path, markers, hints, notices)
        notices += unused_notice(path, _apart_from(flashes, markers))
        return in_trials(_one_per_sample(flashes), rate), {}
    if flashes := speller_flashes(markers, rate):  # these have their trials already
        return _one_per_sample(flashes), {}
    if flashes := _bci_essentials_flashes(markers) or _flashes_by_name(markers):
        notices += unused_notice(path, _apart_from(flashes, markers))
        return in_trials(_one_per_sample(flashes), rate), {}
    unexplained = dict(Counter(marker.name for marker in markers))
    return in_trials([RecordedFlash(each.sample, 0) for each in markers], rate), unexplained


def unused_notice(path: Path, unused: Sequence[Marker]) -> list[str]:
    """A notice that counts the markers that were not taken as flashes, if there are any."""
    counts = Counter(marker.name for marker in unused)
    found = ", ".join(f"{name[:40]} ({n}×)" for name, n in counts.most_common(_MOST_NAMED))
    more = " and others" if len(counts) > _MOST_NAMED else ""
    return [f"{path}: markers that are not used as flashes: {found}{more}."] if counts else []


def _apart_from(flashes: Sequence[RecordedFlash], markers: Sequence[Marker]) -> list[Marker]:
    onsets = {flash.sample for flash in flashes}
    return [marker for marker in markers if marker.sample not in onsets]


def in_trials(flashes: Sequence[RecordedFlash], rate: float) -> list[RecordedFlash]:
    """Number the flashes' trials by the pauses between them."""
    trials = number_trials_by_pauses([flash.sample for flash in flashes], rate)
    return [replace(flash, trial=trial) for flash, trial in zip(flashes, trials, strict=True)]


def _one_per_sample(flashes: list[RecordedFlash]) -> list[RecordedFlash]:
    """Keep one flash at each sample. A target's marker wins over any that comes with it."""
    by_sample = {flash.sample: flash for flash in flashes}
    return list((by_sample | {each.sample: each for each in flashes if each.is_target}).values())


def _normalised(name: str) -> str:
    """The form in which marker names are compared: `Stimulus/S  6` is `s6`. A minus sign stays."""
    return re.sub(r"[\s_]+|(?<=.)-", "", name.rpartition("/")[2].strip().casefold())


def _kind(name: str) -> str:
    """A marker's name without its number, which the markers of one family share."""
    return re.sub(r"[-\d\s]+", "", name.casefold())


def _flashes_by_hints(
    path: Path, markers: Sequence[Marker], hints: Hints, notices: list[str]
) -> list[RecordedFlash]:
    """The flashes whose markers the user named with --targets and --nontargets."""
    known = {(marker.name, marker.alias) for marker in markers}

    def resolve(given: str) -> set[str]:
        """The markers that `given` means: by exact name, normalised name, alias or number."""
        numbered = {name for name, _ in known if re.sub(r"\D", "", name) == given.strip()}
        for names in (
            {name for name, _ in known if name == given},
            {name for name, _ in known if _normalised(name) == _normalised(given)},
            {name for name, alias in known if alias and _normalised(alias) == _normalised(given)},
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
    if not others:
        others = _likely_nontargets(markers, targets)
        if len(others) > 1:
            notices.append(
                f"{path}: {', '.join(sorted(others)[:30])} are taken as non-targets. If some are "
                "no flashes, name the rest with --nontargets."
            )
    keyed = len(targets) == 1 and len(others) > 1  # then each marker stands for a key
    return [
        RecordedFlash(sample, 0, (_normalised(name),) if keyed else None, is_target=name in targets)
        for sample, name, _ in markers
        if name in targets or name in others
    ]


def _likely_nontargets(markers: Sequence[Marker], targets: set[str]) -> set[str]:
    """Guess the non-targets' markers: the others of the targets' family, if it has any.

    A marker that comes with every flash, such as one for its end, is left out.
    """
    rest = {marker.name for marker in markers} - targets
    kinds = set(map(_kind, targets))
    rest = {name for name in rest if _kind(name) in kinds} or rest
    names = [marker.name for marker in markers if marker.name in rest or marker.name in targets]
    n_entries = Counter(later for earlier, later in pairwise(names) if later != earlier)
    ends = {name for name in rest if n_entries[name] > 0.95 * len(names) / 2}
    return rest - ends or rest


def _flashes_by_name(markers: Sequence[Marker]) -> list[RecordedFlash]:
    """The flashes whose markers are called target, standard and so on. Empty if in doubt."""
    flashes = [
        RecordedFlash(sample, 0, is_target=bool(names & {*_TARGETS}))
        for sample, name, alias in markers
        if (names := {_normalised(name), _normalised(alias)}) & {*_TARGETS, *_NONTARGETS}
    ]
    # In a file with both targets and deviants, the deviants may be distractors, so the user has to
    # say which is which. So too with a name such as target_hit, unless it is as rare as a cue.
    counts = Counter(_normalised(marker.name) for marker in markers)
    n_targets = sum(flash.is_target is True for flash in flashes)
    others = (n for name, n in counts.items() if name.startswith(_TARGETS) and name not in _TARGETS)
    is_ambiguous = len(counts.keys() & {*_TARGETS}) > 1 or 4 * max(others, default=0) > n_targets
    has_both = {flash.is_target for flash in flashes} == {True, False}
    return flashes if has_both and not is_ambiguous else []


def _bci_essentials_flashes(markers: Sequence[Marker]) -> list[RecordedFlash]:
    """The flashes in BCI Essentials' markers. A negative target means that it is unknown."""
    flashes = []
    for sample, name, _ in markers:
        if match := _BCI_ESSENTIALS.fullmatch(name):
            lit = tuple(match[2][1:].split(","))
            known = not match[1].startswith("-")
            flashes.append(
                RecordedFlash(sample, 0, lit, is_target=match[1] in lit if known else None)
            )
    return flashes
