"""Models of a screen's page flip, on a clock of their own, to drive the frame pacer with."""

import math
from itertools import pairwise
from random import Random

_MARGIN_SECONDS = 0.002  # a flip must come this long before a refresh to be shown at it


class ModelledScreen:
    """`queued` flips wait only for the flip before, as SDL's KMSDRM does; others for their own."""

    def __init__(self, queued, hertz=60, wake_jitter=0.0):
        self.now = 50.003
        self.lights = []  # when each frame appeared
        self.refresh = 1 / hertz
        self._queued = queued
        self._wake_jitter = wake_jitter
        self._rng = Random(0)

    def flip(self):
        if self._queued and self.lights:
            self.now = max(self.now, self.lights[-1])
        self.lights.append(math.ceil((self.now + _MARGIN_SECONDS) / self.refresh) * self.refresh)
        if not self._queued:
            self.now = self.lights[-1]
        self.now += self._rng.uniform(0, self._wake_jitter)

    def sleep(self, seconds):
        self.now += seconds

    def n_late(self):
        """How many frames came after a repeated refresh."""
        return sum(b - a > 1.5 * self.refresh for a, b in pairwise(self.lights))
