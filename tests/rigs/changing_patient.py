"""A simulated week at the bedside: the cap drifts, the patient sleeps, and some days are bad."""

from typing import NamedTuple

import numpy as np

from speller_bridge import Chunk
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.decoder import Decoder
from speller_models.schema import from_plain, to_plain
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.brain import RATE, SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist

_SLEEPING_HERTZ = (1.5, 3.0, 5.5, 12.5)


class Day(NamedTuple):
    delay: float = 0.0  # seconds
    gain: float = 1.0
    strength: float = 1.0
    slipped: float = 0.0  # how far the response has moved towards the next electrode
    noise: float = 0.0  # microvolts, from one new source near the back of the head


WEEK = {
    "as calibrated": Day(),
    "a little drift": Day(0.01, 1.1, 0.95, 0.1, 5),
    "a bad day": Day(0.03, 1.0, 0.6, 0.15, 15),
    "recovered": Day(0.02, 0.85, 1.0, 0.25, 5),
    "a noisy day": Day(0.02, 1.2, 0.9, 0.35, 40),
    "drifted": Day(0.04, 1.3, 0.85, 0.5, 10),
    "the cap put right": Day(),
}


class ChangedBrain(SimulatedBrain):
    def __init__(self, seed, day, rate=RATE):
        super().__init__(seed, day.strength, rate=rate)
        self.day, self.asleep = day, False
        self.leads = list(range(8))
        self._attended += day.slipped * (np.roll(self._attended, 2, axis=1) - self._attended)
        self._extra = np.random.default_rng([seed, 2])

    def perceive(self, time, attended, refractory=True):
        super().perceive(time + self.day.delay, attended, refractory)

    def read(self, now):
        first = self._sent
        if (chunk := super().read(now)) is None:
            return None
        n_samples = len(chunk.microvolts)
        noise = self._extra.normal(0, self.day.noise, (n_samples, 1)) * [0, 0, 0, 0.3, 0.6, 0, 0, 1]
        if self.asleep:
            seconds = (first + np.arange(n_samples))[:, None] / self._info.rate
            swell = 1 + np.sin(seconds / 3.7)
            phases = 2 * np.pi * seconds * _SLEEPING_HERTZ + 4 * np.sin(
                seconds * [0.7, 1.1, 1.3, 1.9]
            )
            waves = np.sin(phases) @ [12, 6, 4, 3]
            noise += swell * waves[:, None] * [1, 1, 0.7, 0.8, 0.7, 0.4, 0.4, 0.4]
        return Chunk(self.day.gain * (chunk.microvolts + noise)[:, self.leads])


class Spell:
    """One session of free spelling. With a state the decoder adapts; with None it is fixed."""

    def __init__(self, model, day, seed, state=None, paradigm="matrix"):
        self.brain = ChangedBrain(seed, day)
        as_saved = state and from_plain(AdaptationState, to_plain(state))
        self.decoder = Decoder(model.likelihood, as_saved)
        self.typist = SimulatedTypist(
            preset(paradigm), model, self.brain, seed, decoder=self.decoder
        )

    def type(self, text):
        return self.typist.type(text)

    def sleep(self, seconds):
        """Returns how many keys were selected meanwhile."""
        before, self.brain.asleep = self.typist.spelling.n_selections, True
        return self.typist.idle(seconds).selections - before
