"""The simulated headset, with made-up interference that a test can switch on and off."""

import numpy as np

from speller_bridge import Chunk
from tests.rigs import interference
from tests.rigs.bedside import Headset

_LOOP_SECONDS = 120  # of noise, after which it repeats


class TroubledHeadset(Headset):
    """A `Headset` whose cap can come off, and which can pick up a pump, flashes or slow waves."""

    def __init__(self, seed, strength):
        super().__init__(seed, strength)
        self._seed = seed
        self._usual_strength = strength
        self._usual_visual_response = self._seen
        self._n_loop_samples = round(_LOOP_SECONDS * self._info.rate)
        self._n_channels = len(self._info.channels)
        self.attended_at = {}  # by key name: when the patient last attended to it
        self.mend()
        self.stop_slow_waves()

    @property
    def cap_is_off(self):
        return self._cap_noise is not None

    def mend(self):
        """End every fault. Slow waves are no fault, and go on."""
        self.plugged = True
        self.dead = []
        self.losing = 0.0
        self.delay = 0.0
        self.strength = self._usual_strength
        self.pump_period = None  # seconds between the beats of a pump, if one is running
        self._seen = self._usual_visual_response
        self._cap_noise = None

    def come_off(self, microvolts, shared=0.0):
        """Stream only noise from now on, of which the share `shared` is common to all leads."""
        self._cap_noise = interference.cap_off(
            self._n_loop_samples, self._info.rate, self._n_channels, microvolts, shared, self._seed
        )

    def leak_flashes(self):
        """Add the same pulse to the EEG at every flash."""
        pulse = interference.leak(self._info.rate, self._n_channels, self._seed)
        self._seen = self._usual_visual_response.copy()
        self._seen[: len(pulse)] += pulse

    def start_slow_waves(self, microvolts):
        self._slow_waves = interference.slow_wave_sleep(
            self._n_loop_samples, self._info.rate, self._info.channels, microvolts, self._seed
        )

    def stop_slow_waves(self):
        self._slow_waves = None

    def see(self, scene, shown, wanted):
        if wanted in scene.lit:
            self.attended_at[scene.layout.names[wanted]] = shown
        super().see(scene, shown, wanted)

    def read(self, now):
        chunk = super().read(now)
        if chunk is None:
            return None
        microvolts = chunk.microvolts
        samples = np.arange(self._sent - len(microvolts), self._sent)
        if self.cap_is_off:
            # Each lead keeps its offset, since a step in it would give the fault away.
            noise = self._background._offset + self._cap_noise.take(samples, axis=0, mode="wrap")
            microvolts = np.where(np.isnan(microvolts), np.nan, noise)
        elif self._slow_waves is not None:
            microvolts += self._slow_waves.take(samples, axis=0, mode="wrap")
        if self.pump_period:
            seconds = samples / self._info.rate
            microvolts += interference.pump(seconds, self._n_channels, self._seed, self.pump_period)
        microvolts[:, self.dead] *= 0  # a lost sample stays NaN
        return Chunk(microvolts)
