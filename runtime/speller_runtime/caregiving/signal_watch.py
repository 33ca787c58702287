"""Judging, from the scores that come back and the background EEG, whether a key can be selected."""

import math
from collections import deque

from speller_models.misfit import UNLIKE, Resemblance
from speller_models.wording import Text
from speller_runtime.spelling.scene import Keyboard, Scene
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.trial import Trial

_SCORELESS_SECONDS = 12.0  # longer than the pause between two trials
_COMPARING_SECONDS = 20.0  # the first comparison of a session may come this long after a selection
_SETTLING_SECONDS = 25.0  # after which a comparison holds no EEG from before
_N_JUDGED = 20  # how many of the latest flashes the signal is judged by
_LEAST_SCORED = 0.6  # the share of flashes with a score. Nothing is selected on half or less
_LEAST_WEIGHT = 0.35  # their mean weight. Below it, a call takes three times as long as usual

# These compare the background EEG with how it was when the patient last selected keys. They were
# chosen on the public training recordings, with made-up noise and slow waves.
_USUAL = Resemblance(distance=0.25, scale=1.0)  # the reference before any selection
_LEAST_DISTANCE = 0.1  # of a reference, since one that is lower came by chance
# Added to the reference's distance. In 25 people at rest the distance itself never passed 0.21.
_CAP_OFF_DISTANCE = 0.25
_CAP_OFF_SCALE = 1 / 3  # of what it was
_MOST_SCALE_ASLEEP = 1.6  # of what it was
_MOST_LEEWAY = 3.0  # the largest factor by which slow waves widen a limit

POOR_SIGNAL = Text("The signal is too poor. Check the cap, and bring the receiver closer.")
SCREEN_TOO_LATE = Text(
    "The screen shows the keys too late. Put the television in game mode, or use another screen."
)


class SignalWatch:
    """Follows each frame's trial and signal, and says what would keep a key from being selected."""

    def __init__(self, senses: Senses) -> None:
        self._senses = senses
        self._scored_at: float | None = None  # when a score last came
        self._n_read = 0
        self._weights: deque[float] = deque(maxlen=_N_JUDGED)
        self._working = _USUAL
        self._worked_at = -math.inf  # when a selection showed it, if `_working` is still to be set
        self._settles_at = -math.inf  # until then, `_working` may still come closer to the model
        # A menu ends the session, and the next needs many seconds to compare its EEG.
        self._before_the_break: Resemblance | None = None
        self._at_last_selection: Resemblance | None = None
        self._at_paired_selection: Resemblance | None = None  # the first of the two that showed it
        self.trial: Trial | None = None  # the latest one to flash
        self.screen_is_too_late = False

    def watch(self, scene: Scene) -> None:
        """Call it every frame."""
        resemblance = self._senses.signal.resemblance
        if resemblance or not self._senses.streaming:
            self._before_the_break = resemblance
        if resemblance:
            self._update_reference(resemblance)
        awaits_scores = isinstance(scene, Keyboard) and scene.preview is None
        if self._scored_at is None or not awaits_scores:
            self._scored_at = self._senses.now
        if isinstance(scene, Keyboard) and scene.flash and scene.flash.trial is not self.trial:
            self.trial = scene.flash.trial
            self._n_read = 0
            decision = self.trial.decision
            self.screen_is_too_late = decision is not None and decision.screen_is_too_late
        if self.trial and self.trial.n_read > self._n_read:
            self._weights.extend(self.trial.weights[self._n_read :])
            self._n_read = self.trial.n_read
            self._scored_at = self._senses.now

    def note_selection(self, is_evidence: bool, is_call: bool = False) -> None:
        """Note a sure selection. If it is evidence of attention, the signal is taken for good.

        A call is evidence by itself, and any other selection only with the one before it.
        """
        if is_evidence:
            self._worked_at = self._senses.now
            self._at_paired_selection = None if is_call else self._at_last_selection
        self._at_last_selection = self._senses.signal.resemblance
        self._before_the_break = None

    @property
    def cap_seems_off(self) -> bool:
        """Whether samples come, but no longer look like this patient's EEG."""
        now = self._senses.signal.resemblance or self._before_the_break
        # Either sign is enough by itself, and so is half of each.
        return now is not None and sum(max(0.0, each) for each in self._changes(now)) > 1

    def obstacle(self, resting: bool) -> str:
        """Why no key can be selected now, or an empty string if one can."""
        misfit = self._senses.signal.misfit
        if misfit and misfit.disabling:
            return misfit.advice
        if self.cap_seems_off:
            return misfit.advice if misfit else UNLIKE
        if not (self._scores_come() and (self._scores_count() or (resting and self._may_sleep()))):
            return misfit.advice if misfit else POOR_SIGNAL
        return SCREEN_TOO_LATE if self.screen_is_too_late else ""

    def _update_reference(self, resemblance: Resemblance) -> None:
        """Keep the signal on which the patient has just selected keys, as the last good one."""
        now = self._senses.now
        if now - self._worked_at < _COMPARING_SECONDS:
            # One of the two selections may be a stray one, on the noise of a cap that is off.
            nearer = min(resemblance, self._at_paired_selection or resemblance, key=self._departure)
            distance = max(nearer.distance, _LEAST_DISTANCE)
            self._working = Resemblance(distance, max(nearer.scale, 1e-9))
            self._worked_at = -math.inf
            self._settles_at = now + _SETTLING_SECONDS
        elif now < self._settles_at and resemblance.distance < self._working.distance:
            # The cap may just have been put back, so that the reference still held its noise.
            distance = max(resemblance.distance, _LEAST_DISTANCE)
            self._working = self._working._replace(distance=distance)

    def _departure(self, now: Resemblance) -> float:
        """How far this signal is from the last good one. Louder counts as much as quieter."""
        unlike, quiet = self._changes(now)
        return max(0.0, unlike) + abs(quiet)

    def _changes(self, now: Resemblance) -> tuple[float, float]:
        """How much less like the model and how much quieter than the last good signal this one is.

        Each is a share of the change at which the cap seems off, and is negative for the opposite.
        """
        then = self._working
        unlike = (now.distance - then.distance) / (_CAP_OFF_DISTANCE * _leeway(now))
        quiet = math.log(max(now.scale, 1e-9) / then.scale, _CAP_OFF_SCALE)
        return unlike, quiet

    def _scores_come(self) -> bool:
        assert self._scored_at is not None, "a frame has been watched"
        # Flashes that have yet to come get the benefit of the doubt, here and below.
        n_scored = _N_JUDGED - self._weights.count(0.0)
        is_recent = self._senses.now - self._scored_at < _SCORELESS_SECONDS
        return is_recent and n_scored >= _LEAST_SCORED * _N_JUDGED

    def _scores_count(self) -> bool:
        """Whether the EEG is quiet enough for the scores to carry weight."""
        weight = _N_JUDGED - len(self._weights) + sum(self._weights)
        return weight >= _LEAST_WEIGHT * _N_JUDGED

    def _may_sleep(self) -> bool:
        """Whether the noise is only slow waves, which will go when the patient wakes."""
        now = self._senses.signal.resemblance
        # The first seconds of a session cannot tell, and must not wake the house.
        return (
            now is None
            or now.scale / self._working.scale < _MOST_SCALE_ASLEEP * _leeway(now) ** 0.5
        )


def _leeway(resemblance: Resemblance) -> float:
    """A factor on the limits, since large slow waves leak a little into the faster band."""
    return min(max(resemblance.slow_waves, 1.0), _MOST_LEEWAY)
