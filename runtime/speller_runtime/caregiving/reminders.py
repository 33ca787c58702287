"""Reminding the room whenever the patient cannot call for help.

No flow has to report anything. The check uses only what each frame showed and the scores that came
back, so any screen without a working help key counts as cutting the patient off. Only a caregiver
can silence the reminders, and only for a time.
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
_LONGEST_SECONDS = 55.0  # the longest without a chance to call, before a reminder
_REPEAT_SECONDS = 45.0
_SHOWN_SECONDS = 12.0  # at least, so that whoever hears a reminder finds it on the screen
_STEADY_SECONDS = 2.0  # the help key must be back this long before the reminder is hidden
_CALL_SECONDS = 30.0  # help must be on offer this long unbroken, to count as a chance to call
_SCORELESS_SECONDS = 12.0  # longer than the pause between two trials
_LEAST_SEPARATION = 1.0  # d′. With less, a call takes over a minute even on the matrix
_N_JUDGED = 20  # how many of the latest flashes the signal is judged by
_LEAST_SCORED = 0.6  # the share of flashes with a score. Nothing is selected on half or less
_LEAST_WEIGHT = 0.35  # their mean weight. Below it, a call takes three times as long as usual

_CANNOT_CALL = Text("The patient cannot call for help.")
_NO_SCREEN = Text("The speller has no screen. Plug it in, and switch it on.")
_NO_MODEL = Text("There is no usable model. Calibrate, or choose the patient.")
_NO_KEY = Text("This way of spelling has no help key. Choose another in the menu.")
_POOR_SIGNAL = Text("The signal is too poor. Check the cap, and bring the receiver closer.")
_BUSY = Text("Please look at the speller's screen.")


def can_call_with(model: Model) -> bool:
    """Whether the model is good enough for the patient to select the help key in time."""
    return model.expected.usable and model.likelihood.separation >= _LEAST_SEPARATION


class Reminders:
    """Watches every frame, and calls `remind` while the patient has no way to call for help.

    `reminding` is true while the screen should show that too.
    """

    def __init__(self, senses: Senses, remind: Callable[[str], None]) -> None:
        self._senses = senses
        self._remind = remind
        self._silent_until = self._reminded_at = -math.inf
        self._could_call_at: float | None = None  # when the patient last had time enough to call
        self._available_at = 0.0  # when a working help key was last shown
        self._blocked_at = 0.0  # when it last was not
        self._scored_at = 0.0  # when a score last came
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
        """Give no reminder for this long. With 0, the reminders are back on."""
        self._silent_until = self._senses.now + seconds

    @contextmanager
    def silenced(self, seconds: float) -> Iterator[None]:
        """Silence the reminders inside a `with` block, for `seconds` at most."""
        before = self._silent_until
        self._silent_until = max(before, self._senses.now + seconds)
        try:
            yield
        finally:
            self._silent_until = before

    def watch(self, scene: Scene, model: Model | None, calling: bool) -> None:
        """Note whether this frame let the patient call, and remind if due. Call it every frame."""
        now = self._senses.now
        if self._could_call_at is None:
            self._could_call_at = self._available_at = self._blocked_at = self._scored_at = now
        if obstacle := self._obstacle_in(scene, model):
            self._obstacle = obstacle
            self._blocked_at = now
        else:
            self._available_at = now
        selected = isinstance(scene, Keyboard) and scene.chosen is not None and not obstacle
        had_a_chance = selected or now - self._blocked_at > _CALL_SECONDS
        if had_a_chance or calling or now < self._silent_until:
            self._could_call_at = self._available_at = now
        lasting = now - self._available_at > _BREAK_SECONDS
        recurring = now - self._could_call_at > _LONGEST_SECONDS  # as when a signal comes and goes
        cut_off = lasting or recurring
        # Do not repeat a reminder while its cause has gone.
        mended = not obstacle and self._reminded_at > self._could_call_at
        if cut_off and not mended and now - self._reminded_at > _REPEAT_SECONDS:
            self._reminded_at = now
            self._remind(joined(_CANNOT_CALL, self._obstacle))
        recent = (
            now - self._blocked_at < _STEADY_SECONDS or now - self._reminded_at < _SHOWN_SECONDS
        )
        self.reminding = cut_off and recent

    def _obstacle_in(self, scene: Scene, model: Model | None) -> str:
        """Why the patient cannot call on this frame, or an empty string if they can."""
        senses = self._senses
        if not isinstance(scene, Keyboard) or scene.preview is not None:
            self._scored_at = senses.now
        if senses.frame_seconds is None:
            return _NO_SCREEN
        if not senses.streaming:
            return senses.signal.trouble
        if not (model and can_call_with(model)):
            return _NO_MODEL
        if isinstance(scene, Electrodes) and set(scene.verdicts) != {Verdict.GOOD}:
            return scene.advice
        if not isinstance(scene, Keyboard) or scene.line.marked:  # copy-spelling presses no key
            return _BUSY
        if scene.layout is not self._layout:
            self._layout = scene.layout
            self._has_help = any(key.action is Action.HELP for key in scene.layout.keys)
        if not self._has_help:
            return _NO_KEY
        can_select = self._can_select(scene)
        misfit = senses.signal.misfit
        if can_select and not (misfit and misfit.disabling):
            return ""
        if misfit:
            return misfit.advice
        return _BUSY if scene.banner else _POOR_SIGNAL

    def _can_select(self, scene: Keyboard) -> bool:
        """Whether scores keep coming, and carry enough weight to select with."""
        if scene.flash and scene.flash.trial is not self._trial:
            self._trial = scene.flash.trial
            self._n_read = 0
        weights = self._weights
        if self._trial and self._trial.n_read > self._n_read:
            weights.extend(self._trial.weights[self._n_read :])
            self._n_read = self._trial.n_read
            self._scored_at = self._senses.now
        # Flashes that have yet to come get the benefit of the doubt.
        n_scored = _N_JUDGED - weights.count(0.0)
        weight = _N_JUDGED - len(weights) + sum(weights)
        enough = n_scored >= _LEAST_SCORED * _N_JUDGED and weight >= _LEAST_WEIGHT * _N_JUDGED
        return enough and self._senses.now - self._scored_at < _SCORELESS_SECONDS
