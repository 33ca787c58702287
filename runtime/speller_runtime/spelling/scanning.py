"""Row-column scanning: one press chooses the lit row, and a second one the lit key.

The rows start at the suggested words, and go on downwards. A row that gets no second press is left
after one pass, so the way out of a wrong row is to wait.

By ear, each key is a row by itself. So it is spoken again after a press, and one stray press
selects nothing.
"""

from collections import deque
from collections.abc import Iterator
from itertools import cycle, islice
from typing import Literal, NamedTuple

from speller_models.decoding import tuning
from speller_models.decoding.presses.events import SCANNING_GRACE, PressEvent, scanned_at
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import SPOKEN
from speller_runtime.settings.decoding import Speed
from speller_runtime.spelling.pace import p_attending_by
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.spoken_keys import label_of

_N_ROUNDS = 3  # of the rows, before a trial ends empty
_MOST_ROWS_CHOSEN = 6  # in one trial
_DARK_SECONDS = 0.4  # between a row's press and its first key
_STEP_RANGE = (0.4, 4.0)  # seconds. A faster light could not be followed
_SPEED_FACTORS: dict[Speed, float] = {"careful": 1.25, "steady": 1.0, "fast": 0.85}
# A patient who has become slower presses in the wrong row, selects nothing, and so teaches nothing.
# Each row that is left therefore stretches the step by a share, and each selection shrinks that.
_STRETCH_A_ROW = 0.08
_STRETCH_KEPT = 0.6


class _Step(NamedTuple):
    kind: Literal["flash", "row", "pause"]
    keys: tuple[int, ...]
    seconds: float


class Scanner:
    """Runs one scan after another, at a step that follows the patient's reaction time."""

    def __init__(self, senses: Senses, speed: Speed) -> None:
        self._senses = senses
        self._speed = speed
        self._stretch = 0.0
        self._start = 0.0

    def step_seconds(self, statistics: PressStatistics) -> float:
        needed = statistics.reaction + tuning.STEP_SPREADS * statistics.spread - SCANNING_GRACE
        shortest, longest = _STEP_RANGE
        step = max(shortest, needed) * (1 + self._stretch) * _SPEED_FACTORS[self._speed]
        return min(longest, step)

    def scan(self, unlit: Keyboard, evidence: PressEvidence) -> Flow[int | None]:
        """Return the place of the selected key, or None. The events are added to `evidence`."""
        seconds = self.step_seconds(evidence.statistics)
        rows = _rows_of(unlit.layout)
        first_row = _first_row(unlit.layout)
        if unlit.stimulus == SPOKEN:
            rows = [(key,) for row in rows for key in row]
            first_row = 0
        plan = deque(_rounds(rows, first_row, seconds))
        n_rows_chosen = 0
        self._start = self._senses.now
        while plan and n_rows_chosen <= _MOST_ROWS_CHOSEN:
            chosen = yield from self._show(plan.popleft(), unlit._replace(running=True), evidence)
            if chosen is None:
                continue
            if chosen.kind == "flash":
                self._stretch *= _STRETCH_KEPT
                return chosen.keys[0]
            self._stretch = min(1.0, self._stretch + _STRETCH_A_ROW * bool(n_rows_chosen))
            n_rows_chosen += 1
            keys = [_Step("flash", (key,), seconds) for key in chosen.keys]
            dark = _Step("pause", (), _DARK_SECONDS)
            # A wrong row most often comes of a late press, so the rows go on from the one above.
            plan = deque([dark, *keys, *_rounds(rows, rows.index(chosen.keys) - 1, seconds)])
        return None

    def _show(
        self, step: _Step, unlit: Keyboard, evidence: PressEvidence
    ) -> Flow[PressEvent | None]:
        """Show one step, and return the row or the key that a press chose meanwhile."""
        senses = self._senses
        switch = senses.switch
        scene = unlit._replace(lit=frozenset(step.keys))
        is_spoken = scene.stimulus == SPOKEN
        if is_spoken:
            senses.headphones.stop()
            senses.headphones.say([label_of(scene.layout, key) for key in step.keys])
        yield scene._replace(onset=bool(step.keys))
        counted_from = onset = self._since_start(senses.now)
        evidence.add(PressEvent(step.kind, onset, step.keys, p_attending_by(onset)))
        while True:
            switch.expect_answers()
            for time in map(self._since_start, switch.presses):
                evidence.add(PressEvent("press", time))
                if chosen := scanned_at(evidence.events, time):
                    return chosen
            if is_spoken and senses.headphones.busy:
                counted_from = self._since_start(senses.now)
            is_over = self._since_start(senses.now) - counted_from >= step.seconds
            # Somebody who is slow to let go could not press for the first key.
            if is_over and (step.keys or not switch.is_closed):
                return None
            yield scene

    def _since_start(self, time: float) -> float:
        return round(max(0.0, time - self._start), 3)


def _rows_of(layout: Layout) -> list[tuple[int, ...]]:
    return [
        tuple(place for place, (row, _) in enumerate(layout.cells) if row == number)
        for number in sorted({row for row, _ in layout.cells})
    ]


def _first_row(layout: Layout) -> int:
    """The row with the most slots for words. It is the same whichever words are shown."""
    n_slots = [
        sum(key.name in layout.word_slots or key.name.startswith("word") for key in row)
        for row in layout.rows
    ]
    return n_slots.index(max(n_slots))


def _rounds(rows: list[tuple[int, ...]], first: int, seconds: float) -> Iterator[_Step]:
    start = first % len(rows)
    for row in islice(cycle(rows), start, start + _N_ROUNDS * len(rows)):
        yield _Step("row", row, seconds)
