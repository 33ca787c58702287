"""Reminding the room when there are signs that the patient cannot call for help.

No flow has to report anything. The check uses only what each frame showed, the scores that came
back and the keys that were selected. So any screen without a working help key counts as cutting the
patient off, unless they have a working switch. Only a caregiver can silence the reminders, and only
for a time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from speller_bridge.quality import Verdict
from speller_models import Model
from speller_models.misfit import UNLIKE
from speller_models.wording import Text, joined
from speller_runtime.caregiving.response_check import NO_SELECTION, ResponseCheck
from speller_runtime.caregiving.signal_watch import POOR_SIGNAL, SCREEN_TOO_LATE, SignalWatch
from speller_runtime.caregiving.switch_watch import SwitchWatch
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.spelling.pages import SILENT
from speller_runtime.spelling.scene import Electrodes, Keyboard, Scene
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.trial import Trial

_BREAK_SECONDS = 20.0  # a shorter break still leaves time to call within the minute
_LONGEST_SECONDS = 55.0  # the longest without a chance to call, before a reminder
_REPEAT_SECONDS = 45.0
_REPEAT_IN_DOUBT_SECONDS = 70.0  # which leaves time to find that the cap has been put back
_SHOWN_SECONDS = 12.0  # at least, so that whoever hears a reminder finds it on the screen
_STEADY_SECONDS = 2.0  # the help key must be back this long before the reminder is hidden
_CALL_SECONDS = 30.0  # help must be on offer this long unbroken, to count as a chance to call
_LEAST_SEPARATION = 1.0  # d′. With less, a call takes over a minute even on the matrix
_LEAST_SEPARATION_BY_EAR = 1.15  # the same for spoken words, in simulation

CANNOT_CALL = Text("The patient cannot call for help.")
_SILENCE = Text("The patient has asked for silence in their headphones.")
_DROPOUTS = Text("The sound in the headphones keeps breaking up. Try another USB socket.")
_NOT_HEARD = Text(
    "The patient has not yet selected two words. Check the cap and the headphones, and that they "
    "are awake."
)
_NO_MODEL = Text("There is no usable model. Calibrate, or choose the patient.")
_NO_KEY = Text("This way of spelling has no help key. Choose another in the menu.")
_BUSY = Text("Please look at the speller's screen.")
_SHOWN_ONLY_AS_ADVICE = (_NO_KEY, POOR_SIGNAL, UNLIKE, NO_SELECTION, _DROPOUTS, _NOT_HEARD)


def can_call_with(model: Model) -> bool:
    """Whether the model is good enough for the patient to select the help key in time."""
    least = _LEAST_SEPARATION_BY_EAR if model.paradigm == "listening" else _LEAST_SEPARATION
    return model.expected.usable and model.likelihood.separation >= least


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
        self._signal = SignalWatch(senses)
        self.response = ResponseCheck(senses, remind)
        self.switch = SwitchWatch(senses, remind)
        self._switch_worked = False
        self._headphones_due_at = 0.0  # when a fault of theirs is to be told
        self._counted: Trial | None = None  # the latest trial that it has been told of
        self._starting_until = -math.inf
        self._layout: Layout | None = None
        self._has_help = False
        self._obstacle = ""
        self.reminding = False

    @property
    def advice(self) -> str:
        """Why the room is being reminded, where the screen would not otherwise say."""
        if self._signal.screen_is_too_late:  # at once, since it is why nothing is typed
            return SCREEN_TOO_LATE
        cap_is_back = self._obstacle == UNLIKE and self._available_at > self._blocked_at
        if cap_is_back or self._cap_may_be_back:  # or a caregiver would pull at a good cap
            return ""
        unseen = self._obstacle in _SHOWN_ONLY_AS_ADVICE
        return self._obstacle if self.reminding and unseen else ""

    @property
    def obstacle(self) -> str:
        """What last kept the patient from calling."""
        return self._obstacle

    @property
    def seconds_able_to_call(self) -> float:
        """For how long nothing has kept the patient from calling."""
        return 0.0 if self._could_call_at is None else self._senses.now - self._blocked_at

    @property
    def silenced_minutes(self) -> int:
        return math.ceil(max(0.0, self._silent_until - self._senses.now) / 60)

    def forget_evidence(self) -> None:
        """Forget that the patient has selected keys, and how their EEG then looked."""
        self.response.ask()
        self._signal = SignalWatch(self._senses)

    def allow_for_starting(self) -> None:
        """Wait longer than usual before a reminder, since the headset may be slow to be found."""
        self._starting_until = self._senses.now + _LONGEST_SECONDS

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

    def watch(self, scene: Scene, model: Model | None, calling: bool, night: bool = False) -> None:
        """Note whether this frame let the patient call, and remind if due. Call it every frame.

        `model` is None while no EEG is in use.
        """
        now = self._senses.now
        if self._could_call_at is None:
            self._could_call_at = self._available_at = self._blocked_at = now
        self._signal.watch(scene)
        obstacle = self._obstacle_in(scene, model)
        self._watch_response(scene, calling, night, keys_work=obstacle in ("", SCREEN_TOO_LATE))
        if self.response.is_overdue and not obstacle:
            obstacle = _NOT_HEARD if self._senses.by_ear else NO_SELECTION
        obstacle = self._obstacle_with_switch(obstacle, model, night)
        if obstacle:
            self._obstacle = obstacle
            self._blocked_at = now
        else:
            self._available_at = now
        selected = self._shows_a_sure_selection(scene) and not obstacle
        starting = now < self._starting_until
        has_time = not obstacle and (starting or now - self._blocked_at > _CALL_SECONDS)
        had_a_chance = selected or has_time
        if had_a_chance or calling or now < self._silent_until:
            self._could_call_at = self._available_at = now
        lasting = now - self._available_at > _BREAK_SECONDS
        recurring = now - self._could_call_at > _LONGEST_SECONDS  # as when a signal comes and goes
        cut_off = (lasting or recurring) and not starting
        # Do not repeat a reminder while its cause has gone.
        mended = not obstacle and self._reminded_at > self._could_call_at
        interval = _REPEAT_IN_DOUBT_SECONDS if self._cap_may_be_back else _REPEAT_SECONDS
        if cut_off and not mended and now - self._reminded_at > interval:
            self._reminded_at = now
            self._remind(joined(CANNOT_CALL, self._obstacle))
        recent = (
            now - self._blocked_at < _STEADY_SECONDS or now - self._reminded_at < _SHOWN_SECONDS
        )
        self.reminding = cut_off and recent

    @property
    def _cap_may_be_back(self) -> bool:
        """Whether the cap seemed off before a menu, and its EEG has not been compared since."""
        return self._obstacle == UNLIKE and self._senses.signal.resemblance is None

    def _shows_a_sure_selection(self, scene: Scene) -> bool:
        """Whether the patient has just selected a key. Some stopping rules select on noise too."""
        if not isinstance(scene, Keyboard) or scene.chosen is None:
            return False
        trial = self._signal.trial
        return self.switch.works or (trial is not None and trial.shows_attention)

    def _obstacle_with_switch(self, eeg_obstacle: str, model: Model | None, night: bool) -> str:
        """Either way of calling is enough. If neither works, a faulty switch is told first."""
        switch = self.switch
        # Where the EEG has failed too, the reminders tell of the switch.
        switch.watch(night, may_chime=not (eeg_obstacle or self.silenced_minutes))
        if self._switch_worked and not switch.works and self.response.is_checked and model:
            self.response.ask()  # the selections since the last check may have leant on presses
        self._switch_worked = switch.works and switch.types
        self._tell_of_headphones(may_chime=switch.works and not (night or self.silenced_minutes))
        if switch.works or not eeg_obstacle:
            return ""
        return switch.fault or (eeg_obstacle if model else switch.obstacle or eeg_obstacle)

    def _tell_of_headphones(self, may_chime: bool) -> None:
        """Once, for a patient who can still call by their switch but can say nothing."""
        senses = self._senses
        if not (senses.by_ear and senses.headphones.fault):
            self._headphones_due_at = senses.now + _BREAK_SECONDS
        elif may_chime and senses.now > self._headphones_due_at:
            self._headphones_due_at = math.inf
            self._remind(senses.headphones.fault)

    def _obstacle_in(self, scene: Scene, model: Model | None) -> str:
        """Why the patient cannot call on this frame, or an empty string if they can."""
        senses = self._senses
        if senses.output_fault:
            return senses.output_fault
        if not senses.streaming:
            return senses.signal.trouble
        if not (model and can_call_with(model)):
            return _NO_MODEL
        if isinstance(scene, Electrodes) and set(scene.verdicts) != {Verdict.GOOD}:
            return scene.advice
        if not isinstance(scene, Keyboard) or scene.line.marked:  # copy-spelling presses no key
            return _BUSY
        if scene.layout.name == SILENT:
            return _SILENCE
        if scene.layout is not self._layout:
            self._layout = scene.layout
            self._has_help = any(key.action is Action.HELP for key in scene.layout.keys)
        if not self._has_help:
            return _NO_KEY
        obstacle = self._signal.obstacle(scene.calm)
        if obstacle == POOR_SIGNAL and senses.now - senses.dropout_at < _BREAK_SECONDS:
            return _DROPOUTS
        return _BUSY if obstacle == POOR_SIGNAL and scene.banner else obstacle

    def _watch_response(self, scene: Scene, calling: bool, night: bool, keys_work: bool) -> None:
        """Tell the response check of this frame, and of any selection that shows attention."""
        senses = self._senses
        signal = self._signal
        response = self.response
        trial = signal.trial
        if trial and trial.decided and trial is not self._counted:
            self._counted = trial
            if trial.shows_attention:
                is_evidence = response.note_selection(trial.is_confirmation)
                signal.note_selection(is_evidence, trial.is_confirmation)
        if signal.screen_is_too_late and response.is_checked:
            response.ask()  # the keys must stay, for the decoder to find when it is mended
        is_dead = isinstance(scene, Electrodes) and any(each.is_dead for each in scene.verdicts)
        has_eeg = senses.streaming and not (is_dead or signal.cap_seems_off)
        response.watch(
            has_eeg, keys_work and not calling, night, self.silenced_minutes > 0, self.switch.works
        )
