"""A frame loop without EEG, in which each flash gets a score from a real person's recordings."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from random import Random

from speller_bridge.acquisition import Link
from speller_models.likelihood import Score
from speller_runtime.loop.frame_loop import Display, Watcher, run_loop
from speller_runtime.loop.listeners import ProcessedFlash
from speller_runtime.loop.virtual_display import VirtualDisplay
from speller_runtime.paradigms.paradigm import CENTRAL, SCORE_SECONDS, SPOKEN
from speller_runtime.simulation.score_bank import ScoreBank, circumstances, shifted
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.senses import Senses, Signal
from speller_runtime.spelling.trial import Flash, Trial

_SLACK = 60  # flashes by which the target and non-target streams may drift apart


class ResampledBrain:
    """A `Brain` that draws each flash's score from a `ScoreBank`.

    It draws them in their recorded order, so that good and bad stretches last as they did.
    """

    def __init__(self, bank: ScoreBank, seed: int = 0, strength: float = 1.0) -> None:
        self._bank = bank
        self._strength = strength
        self._rng = Random(seed)
        self._reached = self._rng.random()  # the position in the recordings; 1 is a whole pass
        self._streams = bank.others, bank.targets, bank.idle  # indexed by `kind`: 0, 1 and 2
        self._places = [int(self._reached * len(stream)) for stream in self._streams]
        self._slack = _SLACK / (len(bank.others) + len(bank.targets))
        self._target_times: deque[float] = deque(maxlen=12)
        self._seen: deque[tuple[Flash, float, int | None, frozenset[int]]] = deque()
        self._trial: Trial | None = None
        self._leanings: defaultdict[int, float] = defaultdict(
            lambda: self._rng.choice(bank.neighbour_biases)
        )

    def see(self, scene: Keyboard, shown: float, wanted: int | None) -> None:
        if wanted in scene.lit:
            self._target_times.append(shown)
        if scene.flash:
            beside: frozenset[int] = frozenset()
            has_neighbours = scene.stimulus not in (*CENTRAL, SPOKEN)
            if wanted is not None and wanted not in scene.lit and has_neighbours:
                beside = scene.lit & scene.layout.beside[wanted]
            self._seen.append((scene.flash, shown, wanted, beside))

    def scores(self, now: float) -> Iterator[tuple[Flash, Score | None]]:
        """Yield each flash whose epoch has ended by `now`, with its score."""
        while self._seen and self._seen[0][1] + SCORE_SECONDS <= now:
            flash, shown, wanted, beside = self._seen.popleft()
            if wanted is None:
                yield flash, self._next(2)
                continue
            if flash.trial is not self._trial:
                self._trial = flash.trial
                self._leanings.clear()
            is_target = wanted in flash.keys
            bank = self._bank
            extents = circumstances(is_target, bool(beside), shown, self._target_times)
            effect = bank.effect_of(extents) + max((self._leanings[k] for k in beside), default=0)
            gained = (self._strength - 1) * bank.response * is_target
            yield flash, shifted(self._next_in_step(is_target), self._strength * effect + gained)

    def _next_in_step(self, kind: int) -> Score | None:
        """The next target (1) or non-target (0) score.

        Whichever kind is used more slowly skips ahead, so that both come from the same stretch of
        the recordings.
        """
        length = len(self._streams[kind])
        earliest = math.floor((self._reached - self._slack) * length)
        self._places[kind] = max(self._places[kind], earliest)
        self._reached = max(self._reached, self._places[kind] / length)
        return self._next(kind)

    def _next(self, kind: int) -> Score | None:
        stream = self._streams[kind]
        place = self._places[kind]
        self._places[kind] += 1
        return stream[place % len(stream)]


class ResampledLoop:
    """Stands in for a `FrameLoop` and its pipeline, with scores from a `ResampledBrain`.

    With no brain there are no scores, which suits a person who has only a switch.
    """

    ended = False

    def __init__(
        self, brain: ResampledBrain | None, seed: int, frame_seconds: float = 1 / 60
    ) -> None:
        self._brain = brain
        self.senses = Senses(frame_seconds=frame_seconds, signal=Signal(Link.STREAMING))
        self.presenter = Presenter(self.senses, Random(seed))
        self.virtual = VirtualDisplay(self, frame_seconds)
        self.senses.now = self.virtual.now

    def run(
        self,
        flow: Flow[object],
        display: Display | None,
        watchers: Sequence[Watcher] = (),
        until: Callable[[float], bool] = lambda seconds: False,
    ) -> float:
        return run_loop(flow, self.presenter, display or self.virtual, self, watchers, until)

    def submit(self, flash: Flash, shown: float, n_late: int) -> None:
        """Do nothing: the simulated person has already told the brain of this flash."""

    def step(self, now: float) -> None:
        """There are no samples to fetch."""

    def signal(self, now: float) -> Signal:
        return self.senses.signal

    def take_processed(self) -> Iterator[ProcessedFlash]:
        for flash, score in self._brain.scores(self.senses.now) if self._brain else ():
            yield ProcessedFlash(flash, 0, None, 0, None, score)
