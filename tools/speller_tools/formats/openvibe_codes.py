"""Flashes from OpenViBE's stimulations. Its speller labels six rows and then six columns."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from speller_runtime.recordings.recording import RecordedFlash, number_trials_by_pauses
from speller_tools.formats.states import line_symbols
from speller_tools.formats.triggers import Marker

TARGET = 0x8205
NONTARGET = 0x8206
_TRIAL_START = 0x8005
_REST_START = 0x8009
_REST_STOP = 0x800A
_FLASH = 0x800B
_FIRST_LINE = 0x8101
_LINES = line_symbols(("ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "567890"), True)
_TOLERANCE_SECONDS = 0.03  # the codes of one flash can be a sample or a frame apart


def speller_flashes(markers: Sequence[Marker], rate: float) -> list[RecordedFlash]:
    """The flashes in OpenViBE's stimulation codes, or none if the markers are not those.

    The code of a row or column is part of the cue during a rest, and a flash at other times.
    """
    codes = [(each.sample, int(each.name)) for each in markers if _is_code(each.name)]
    labels = {s: code == TARGET for s, code in codes if code in (TARGET, NONTARGET)}
    labelled = sorted(labels)
    starts = sorted(s for s, code in codes if code == _FLASH)
    flashes = []
    resting = False
    tolerance = _TOLERANCE_SECONDS * rate
    cue: set[int] = set()
    # Of codes at the same sample, the start or end of a rest is handled first.
    for sample, code in sorted(codes, key=lambda entry: (entry[0], entry[1] >= _FIRST_LINE)):
        if code in (_REST_START, _REST_STOP):
            resting = code == _REST_START
            cue = set() if resting else cue
        elif (line := code - _FIRST_LINE + 1) in _LINES:
            start = _nearest(starts, sample, tolerance)
            label = _nearest(labelled, sample, tolerance)
            if label is None and resting:
                cue.add(line)
            elif label is not None or start is not None:
                by_cue = line in cue if len(cue) == 2 else None
                is_target = by_cue if label is None else labels[label]
                flashes.append((sample if start is None else start, _LINES[line], is_target))
    if len(flashes) < 0.9 * len(labels):  # not OpenViBE's standard speller, so keep only the labels
        flashes = [(sample, (), labels[sample]) for sample in labelled]
    trials = _trials([sample for sample, _, _ in flashes], codes, rate)
    return [
        RecordedFlash(sample, trial, keys or None, is_target=is_target)
        for (sample, keys, is_target), trial in zip(flashes, trials, strict=True)
    ]


def _trials(samples: list[int], codes: list[tuple[int, int]], rate: float) -> list[int]:
    """Each flash's trial number, from the codes that start a trial or a rest.

    OpenViBE pauses between repetitions too, so pauses are used only if there are no such codes.
    """
    for mark in (_TRIAL_START, _REST_START):
        starts = sorted(s - _TOLERANCE_SECONDS * rate for s, code in codes if code == mark)
        if 0 < len(starts) < len(samples) / 4:
            trials = [bisect_right(starts, sample) for sample in samples]
            numbers = {trial: n for n, trial in enumerate(dict.fromkeys(trials), start=1)}
            return [numbers[trial] for trial in trials]
    return number_trials_by_pauses(samples, rate)


def _nearest(samples: list[int], sample: int, tolerance: float) -> int | None:
    place = bisect_left(samples, sample)
    near = [
        each for each in samples[max(0, place - 1) : place + 1] if abs(each - sample) <= tolerance
    ]
    return min(near, key=lambda each: abs(each - sample), default=None)


def _is_code(name: str) -> bool:
    return name.isdecimal() and len(name) < 20
