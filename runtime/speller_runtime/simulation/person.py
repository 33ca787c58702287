"""A simulated person who knows the keyboard, watches the screen, and corrects their errors."""

from collections import deque
from collections.abc import Callable
from random import Random
from typing import NamedTuple, Protocol

from speller_runtime.paradigms.layout import Layout
from speller_runtime.simulation.hand import SimulatedHand
from speller_runtime.spelling import routes
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.pace import seconds_to_read_words
from speller_runtime.spelling.scene import Keyboard, Scene

_PRESS = ("Press", "To go on, press")  # how the instructions to press begin,
_ATTEND = ("Attend", "Count")  # and those that ask for attention alone
_READING_SPREAD = 0.25  # each reading takes up to this share more or less than their usual


class Brain(Protocol):
    """Whatever turns the simulated person's stimuli into EEG or scores."""

    def see(self, scene: Keyboard, shown: float, wanted: int | None) -> None:
        """A stimulus began at time `shown`, while they attended to the key `wanted`, or to none."""


class Habits(NamedTuple):
    """How quickly and how carefully the simulated person reads the keyboard."""

    reading: float = 0.8  # seconds to find a key, besides reading any suggestions; never late
    overlooking: float = 0.0  # the chance, at each selection, of not seeing the suggested words


class SimulatedPerson:
    """Watches each frame, decides which key to attend to, and tells `brain` of each stimulus.

    Given an editor, they select the keys named in `errands`, and then type `text`. They follow a
    cue when they are being taught, or when they have nothing of their own to select. Given a
    `hand`, they also press a switch for their key.
    """

    def __init__(
        self,
        brain: Brain | None,
        text: str = "",
        editor: Callable[[], Editor] | None = None,
        seed: int = 0,
    ) -> None:
        self.brain = brain
        self.hand: SimulatedHand | None = None
        self.text = text
        self._editor = editor
        self.errands: deque[str] = deque()  # names of keys to select
        self.attending = True
        self.habits = Habits()
        self._rng = Random(seed)
        self._wanted: int | None = None
        self._was_running = self._has_read = self._overlooks = self._cued = False
        self._ready_at = 0.0
        self._is_asked_to_press = True
        self._planned_for: object = None
        self._has_a_key = False
        self.n_wrong = 0

    @property
    def finished(self) -> bool:
        assert self._editor
        return not self.errands and routes.progress(self._editor(), self.text) >= len(self.text)

    def watch(self, scene: Scene, shown: float) -> None:
        if self.hand:
            self._use_hand(self.hand, scene, shown)
        if not isinstance(scene, Keyboard):
            self._was_running = False
            return
        if scene.chosen is None and not self._has_read:
            self._read(scene.layout, shown)
        self._has_read = scene.chosen is None
        if scene.cue is not None and self._follows_cue(scene):
            self._wanted = scene.cue
            self._ready_at = shown
            self._cued = True
        elif scene.running and not self._was_running and not scene.line.marked:
            self._wanted = self._wanted if self._cued else self.choose()
        elif scene.chosen is not None and self._was_running:
            self._tick_off(scene.layout.names[scene.chosen])
            self.n_wrong += scene.chosen != self._wanted or not self.attending
        if scene.running and scene.cue is None:
            self._cued = False
        self._was_running = scene.running
        if scene.onset:
            attends = self.attending and shown >= self._ready_at
            wanted = self._wanted if attends else None
            if self.brain:
                self.brain.see(scene, scene.onset_time(shown), wanted)
            if self.hand and self._is_asked_to_press:
                self.hand.see(scene, scene.onset_time(shown), wanted)

    def turns_to(self, name: str) -> None:
        """Add an errand, and attend to it at once, even in the middle of a trial."""
        self.errands.append(name)
        self._was_running = self._cued = False

    def choose(self) -> int | None:
        """The index of the key that they want now, if any."""
        if self._editor is None or self.finished:
            return None
        if self.errands:
            return routes.towards_key(self._editor(), self.errands[0])
        return routes.towards_text(self._editor(), self.text, not self._overlooks)

    def _use_hand(self, hand: SimulatedHand, scene: Scene, shown: float) -> None:
        """They press when the screen asks them to, and to wake it if they have something to say."""
        hand.watch(scene, shown)
        if scene.status.startswith((*_PRESS, *_ATTEND)):
            self._is_asked_to_press = scene.status.startswith(_PRESS)
        is_still = isinstance(scene, Keyboard) and scene.calm and scene.banner
        if is_still and self.attending and not hand.is_busy and self.choose() is not None:
            hand.try_to_press()

    def _follows_cue(self, scene: Keyboard) -> bool:
        is_lesson = bool(scene.line.marked) or scene.tone == "pressing"
        return is_lesson or not (self.errands or (self.text and self._has_a_key_on(scene)))

    def _has_a_key_on(self, scene: Keyboard) -> bool:
        """Whether they want a key. It is asked at every frame of a cue, and planning is slow."""
        state = self._editor().state if self._editor else None
        situation = (scene.layout, state, self.text, self._overlooks)
        if situation != self._planned_for:
            self._planned_for = situation
            self._has_a_key = self.choose() is not None
        return self._has_a_key

    def _read(self, layout: Layout, now: float) -> None:
        share = self._rng.uniform(1 - _READING_SPREAD, 1 + _READING_SPREAD)
        self._ready_at = now + share * self.habits.reading + seconds_to_read_words(layout)
        self._overlooks = self._rng.random() < self.habits.overlooking

    def _tick_off(self, name: str) -> None:
        if self.errands and self.errands[0] == name:
            self.errands.popleft()
