"""Reminding the room whenever the patient cannot call for help.

It believes no flow. It goes by what each frame showed and by the scores that came back, so any
screen that does not offer a working help key counts as cutting the patient off. Only a caregiver
can silence it, and only for a time.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from speller_bridge.quality import Verdict
from speller_models import Model
from speller_models.wording import Text, joined
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.spelling.scene import Electrodes, Keyboard, Scene
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.trial import Trial

_BREAK_SECONDS = 20.0  # a shorter break still leaves time to call within the minute
_LONGEST_SECONDS = 55.0  # without a chance to call
_REPEAT_SECONDS = 45.0
_SHOWN_SECONDS = 12.0  # at least, so that whoever hears a reminder finds it on the screen
_STEADY_SECONDS = 2.0  # keys that are gone again sooner do not take it off the screen
_CALL_SECONDS = 30.0  # help must be on offer this long unbroken, to count as a chance to call
_SCORELESS_SECONDS = 12.0  # longer than the pause between two trials
_WEAKEST = 1.0  # d′. With less, a call takes over a minute even on the matrix
_N_JUDGED = 20  # flashes
_LEAST_SCORED = 0.6  # nothing is selected on half or less
_LEAST_WEIGHT = 0.35  # below it, a call takes three times as long as usual

_CANNOT_CALL = Text("The patient cannot call for help.")
_NO_SCREEN = Text("The speller has no screen. Plug it in, and switch it on.")
_NO_MODEL = Text("There is no usable model. Calibrate, or choose the patient.")
_NO_KEY = Text("This way of spelling has no help key. Choose another in the menu.")
_POOR_SIGNAL = Text("The signal is too poor. Check the cap, and bring the receiver closer.")
_BUSY = Text("Please look at the speller's screen.")


def can_call_with(model: Model) -> bool:
    return model.expected.usable and model.likelihood.separation >= _WEAKEST


class Reminders:
    def __init__(self, senses: Senses, remind: Callable[[str], None]) -> None:
        self._senses, self._remind = senses, remind
        self._silent_until = self._told = -math.inf
        # When the patient last had time enough to call; when help was last on offer, and last was
        # not; and when a score last came.
        self._chance: float | None = None
        self._offered = self._withheld = self._scored = 0.0
        self._trial: Trial | None = None
        self._n_read = 0
        self._weights: deque[float] = deque(maxlen=_N_JUDGED)
        self._layout: Layout | None = None
        self._has_help = False
        self._obstacle = ""
        self.reminding = False

    @property
    def advice(self) -> str:
        """Why the room is being reminded, where the screen would not otherwise say."""
        unseen = self._obstacle in (_NO_KEY, _POOR_SIGNAL)
        return self._obstacle if self.reminding and unseen else ""

    @property
    def silenced_minutes(self) -> int:
        return math.ceil(max(0.0, self._silent_until - self._senses.now) / 60)

    def silence(self, seconds: float) -> None:
        """For as long as a caregiver has chosen. With 0, the reminders are back on."""
        self._silent_until = self._senses.now + seconds

    @contextmanager
    def silenced(self, seconds: float) -> Iterator[None]:
        """The same, but only until something is over."""
        before = self._silent_until
        self._silent_until = max(before, self._senses.now + seconds)
        try:
            yield
        finally:
            self._silent_until = before

    def watch(self, scene: Scene, model: Model | None, calling: bool) -> None:
        """Call it after every frame."""
        now = self._senses.now
        if self._chance is None:
            self._chance = self._offered = self._withheld = self._scored = now
        if obstacle := self._obstacle_in(scene, model):
            self._obstacle, self._withheld = obstacle, now
        else:
            self._offered = now
        selected = isinstance(scene, Keyboard) and scene.chosen is not None and not obstacle
        had_a_chance = selected or now - self._withheld > _CALL_SECONDS
        if had_a_chance or calling or now < self._silent_until:
            self._chance = self._offered = now
        lasting = now - self._offered > _BREAK_SECONDS
        recurring = now - self._chance > _LONGEST_SECONDS  # as when a signal comes and goes
        cut_off = lasting or recurring
        mended = not obstacle and self._told > self._chance  # so it is not told again for now
        if cut_off and not mended and now - self._told > _REPEAT_SECONDS:
            self._told = now
            self._remind(joined(_CANNOT_CALL, self._obstacle))
        recent = now - self._withheld < _STEADY_SECONDS or now - self._told < _SHOWN_SECONDS
        self.reminding = cut_off and recent

    def _obstacle_in(self, scene: Scene, model: Model | None) -> str:
        senses = self._senses
        if not isinstance(scene, Keyboard) or scene.preview is not None:
            self._scored = senses.now
        if senses.frame_seconds is None:
            return _NO_SCREEN
        if not senses.streaming:
            return senses.signal.trouble
        if not (model and can_call_with(model)):
            return _NO_MODEL
        if isinstance(scene, Electrodes) and set(scene.verdicts) != {Verdict.GOOD}:
            return scene.advice
        if not isinstance(scene, Keyboard) or scene.line.marked:  # copying presses no key
            return _BUSY
        if scene.layout is not self._layout:
            self._layout = scene.layout
            self._has_help = any(key.action is Action.HELP for key in scene.layout.keys)
        if not self._has_help:
            return _NO_KEY
        hears, misfit = self._hears(scene), senses.signal.misfit
        if hears and not (misfit and misfit.disabling):
            return ""
        if misfit:
            return misfit.advice
        return _BUSY if scene.banner else _POOR_SIGNAL

    def _hears(self, scene: Keyboard) -> bool:
        """Whether scores keep coming, and carry enough weight to select with."""
        if scene.flash and scene.flash.trial is not self._trial:
            self._trial, self._n_read = scene.flash.trial, 0
        weights = self._weights
        if self._trial and self._trial.n_read > self._n_read:
            weights.extend(self._trial.weights[self._n_read :])
            self._n_read, self._scored = self._trial.n_read, self._senses.now
        # Flashes that have yet to come get the benefit of the doubt.
        n_scored, weight = _N_JUDGED - weights.count(0.0), _N_JUDGED - len(weights) + sum(weights)
        enough = n_scored >= _LEAST_SCORED * _N_JUDGED and weight >= _LEAST_WEIGHT * _N_JUDGED
        return enough and self._senses.now - self._scored < _SCORELESS_SECONDS
