"""Reconstructing the paradigm that a recording was made with, from its flashes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice, pairwise
from random import Random

from speller_runtime.paradigms.codes import PAUSE, Group
from speller_runtime.paradigms.custom import CUSTOM
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.paradigm import Paradigm, Timing
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.recordings.recording import RecordedTrial, Recording

_LONGEST_GAP = 20  # in flashes; a longer gap was an interruption, and is shortened to this


def grid_in(recording: Recording) -> list[tuple[str, ...]]:
    """The recording's matrix of keys, row by row, or nothing unless rows and columns flashed.

    It relies on each flash listing its keys in their order on the screen.
    """
    lines: defaultdict[str, list[tuple[str, ...]]] = defaultdict(list)
    for line in sorted({flash.symbols for flash in recording.flashes if flash.symbols}):
        for key in line:
            lines[key].append(line)
    for crossing in lines.values():
        if len(crossing) != 2 or len(crossing[0]) * len(crossing[1]) != len(lines):
            return []
    # The top left key comes first in both of its lines. One of those is taken as the first column.
    from_corner = (second for key, (first, second) in lines.items() if first[0] == second[0] == key)
    first_column = next(from_corner, ())
    return [next(line for line in lines[key] if line != first_column) for key in first_column]


def layout_of(rows: Sequence[Sequence[str]]) -> Layout:
    """A layout in which each key types its own name."""
    keys = (tuple(Key(name, name, Action.TYPE, name) for name in row) for row in rows)
    return Layout("recorded", tuple(keys))


def recorded_paradigm(recordings: Sequence[Recording], name: str | None, soa: float) -> Paradigm:
    """The paradigm to simulate for these recordings.

    That is the preset called `name`; or else one that replays the recorded keys and flashes; or, if
    the recordings name no keys, the matrix at their `soa` (seconds from one onset to the next).
    """
    if name in PRESETS:
        return PRESETS[name]
    matrix = PRESETS["matrix"]
    trials = [
        (recording, trial)
        for recording in recordings
        for trial in recording.trials()
        if len(trial.keys) > 1
        and trial.sequence_ends
        and recording.flashes[trial.rows[0]].paradigm == name
    ]
    if not trials:
        return replace(matrix, timing=replace(matrix.timing, soa=soa))
    keys = Counter(trial.keys for _, trial in trials).most_common(1)[0][0]
    trials = [(recording, trial) for recording, trial in trials if trial.keys == keys]
    facts = trials[0][0].conditions.custom
    rows = list(facts.rows) if facts else grid_in(trials[0][0])
    width = math.ceil(math.sqrt(len(keys)))
    if sorted(key for row in rows for key in row) != sorted(keys):
        rows = [keys[start : start + width] for start in range(0, len(keys), width)]
    layout = layout_of(rows)
    sequences = [each for pair in trials for each in _sequences(*pair, layout, soa)]

    def code(layout: Layout, rng: Random) -> Iterator[list[Group]]:
        return islice(cycle(sequences), rng.randrange(len(sequences)), None)

    if facts is None:
        return Paradigm("recorded", layout, code, "flash", Timing(soa, soa / 2))
    timing = Timing(soa, soa / 2, pause=facts.pause)
    return Paradigm(CUSTOM, layout, code, facts.stimulus, timing, adaptive=facts.adaptive)


def _sequences(
    recording: Recording, trial: RecordedTrial, layout: Layout, soa: float
) -> Iterator[list[Group]]:
    """A trial's sequences as groups of key indices, with a `PAUSE` for each skipped flash."""
    places = {name: place for place, name in enumerate(layout.names)}
    sequence: list[Group] = []
    for earlier, row in pairwise((trial.rows[0], *trial.rows)):
        flash = recording.flashes[row]
        seconds = (flash.sample - recording.flashes[earlier].sample) / recording.rate
        sequence += [PAUSE] * min(_LONGEST_GAP, round(seconds / soa) - 1)
        sequence.append(Group(places[name] for name in flash.symbols or ()))
        if row in trial.sequence_ends:
            if any(sequence):
                yield sequence
            sequence = []
