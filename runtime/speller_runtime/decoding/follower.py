"""Following the patient: the delay, polarity and gain are inferred along with each key.

Every flash is scored under each supposition. The evidence weighs them by how well they explain the
flashes, so a key is sure only if it is so whichever of them is true. Following uses no labels, and
depends on nothing but its memory and the flashes, so replay can repeat it.
"""

from collections import deque
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from speller_models import Model
from speller_models.arrays import Floats
from speller_models.likelihood import Score
from speller_models.views import N_VIEWS, Look
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import Supposed
from speller_runtime.decoding.hindsight import Hindsight, Seen
from speller_runtime.decoding.learning import Background, Learner, at_once
from speller_runtime.decoding.memory import Memory

_CHANGE_A_SESSION = 0.1  # the chance that the timing or the polarity has changed since the last


class Finding(NamedTuple):
    """One selection, and how clear the response was then, as a share of the calibration's."""

    key: str
    n_flashes: int
    given: float  # by the model as it was given
    learnt: float


class Follower:
    """For one unbroken stretch of signal."""

    def __init__(
        self, model: Model, memory: Memory, learns: bool = True, background: Background = at_once
    ) -> None:
        self.began_with, self.memory = memory, memory.doubted(_CHANGE_A_SESSION)
        self.findings: deque[Finding] = deque(maxlen=100)
        self._likelihood, self._learns = model.likelihood, learns
        self._learner = Learner(memory.lessons, background)
        self._decision: Decision | None = None
        self._names: Sequence[str] = ()
        self._seen: list[Seen] = []
        self._chances = self.memory.bearings.suppositions()

    def begin(self, decision: Decision | None, names: Sequence[str]) -> None:
        """Before a flash is taken: the trial that it belongs to, if its keys are known."""
        if decision is None or decision is not self._decision:
            self.finish()
            self._learner.catch_up()
            self._decision, self._names = decision, names
            self._chances = self.memory.bearings.suppositions()
            if decision:
                unexpected = ~self.memory.bearings.expected()
                flat = self._chances.ravel()
                decision.evidence.suppose(flat, np.resize(unexpected, len(flat)))

    def take(
        self, keys: Collection[int], look: Look | None, ends_sequence: bool, attending: float
    ) -> Score | None:
        """Add a flash to the decision. Returns its score under the likeliest supposition so far."""
        values, supposed, score = np.zeros((2, N_VIEWS)), None, None
        if look:
            values = np.array([look.values, self._learner.values(look)])
            supposed, score = self._scores(look, values)
        if (decision := self._decision) and not decision.closed:
            self._seen.append(Seen(sorted(keys), look, values))
            decision.add(keys, supposed, ends_sequence, attending)
            self._chances = decision.evidence.suppositions().reshape(self._chances.shape)
            if decision.closed:
                self.finish()
        return score

    def finish(self) -> None:
        """Take stock of the latest trial, which will get no more flashes."""
        seen, self._seen, decision = self._seen, [], self._decision
        if decision is None or not any(each.look for each in seen):
            return
        trial = Hindsight(self._likelihood, seen, decision, self._chances, self.memory)
        self.memory = trial.remembered()
        name = None if decision.selected is None else self._names[decision.selected]
        if self._learns:
            self.memory = self._learner.after(self.memory, name, trial.lesson())
        if name:
            self.findings.append(Finding(name, len(seen), *trial.clearness(self.memory)))

    def _scores(self, look: Look, values: Floats) -> tuple[Supposed, Score]:
        bearings, variances = self.memory.bearings, np.array(self.memory.variances)
        sizes = bearings.sizes(look.level)[:, :, None]
        scaled = values[:, None] / sizes
        noises = (look.noise * variances[:, None, None] / sizes**2).repeat(N_VIEWS, axis=2)
        scaled, noises = scaled.reshape(-1, 1), noises.reshape(-1, 1)
        best = self._chances.argmax(), 0
        score = self._likelihood.scored(float(scaled[best]), float(noises[best]))
        # The reminders go by this, and must not take a loud spell for a usual one.
        loudness = look.noise * (look.level / self.memory.borne_out.level) ** 2
        return Supposed(scaled, noises), score._replace(noise=loudness)
