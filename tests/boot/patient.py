"""A patient made of recorded EEG, wearing an emulated Cyton and watching the screen.

Recorded EEG fits only its own flashes, so the speller is paced to flashes 0.8 s apart. At each
one the stream cuts to a recorded one: a target if the wanted key is lit, and else a non-target.
The model has seen none of those that it spells from.
"""

import time
from collections import deque
from contextlib import suppress
from itertools import cycle, pairwise

import numpy as np
import pygame

from speller_runtime.paradigms.presets import preset
from speller_runtime.screens.bars import Bars
from speller_runtime.screens.grid import key_boxes
from speller_runtime.screens.theme import Theme, theme_for
from speller_runtime.settings.sections import ScreenSettings
from tests.boot.caregiver import shows_a_call
from tests.boot.machine import SIZE
from tests.bridge.emulators import CytonBoard

SOA_MS, ON_MS = 800, 300
_LONGEST_SECONDS, _LONGEST_CALIBRATION_SECONDS = 600, 2400  # by the host's clock
_TICK_SECONDS = 0.015
LAYOUT = preset("matrix").layout
BODY = Bars(pygame.Surface(SIZE), theme_for(ScreenSettings())).body
# Both sides of each key, clear of its label.
_SPOTS = [(box.centery, [box.left + 4, box.right - 5]) for box in key_boxes(LAYOUT, BODY)]


class PacedCyton(CytonBoard):
    """A board that goes by the machine's clock."""

    def __init__(self, machine):
        super().__init__()
        self._machine, self.streaming = machine, False
        self._times = deque(maxlen=1000)  # ours, and the sample that was due by the machine's

    def number_at(self, moment):
        """The board keeps the machine's time, and makes samples only while it streams."""
        if not self.streaming:
            self._times.clear()
            return self.number
        if not self._times:
            self._origin = self.number - self._machine.clock() * self.rate
        if not self._times or moment > self._times[-1][0] + _TICK_SECONDS:
            due = self.number_by_machine(self._machine.clock())
            self._times.append((time.perf_counter(), due))
        return self._times[-1][1]

    def number_by_machine(self, seconds):
        return self._origin + seconds * self.rate

    def switch_off(self):
        self.streaming = False
        time.sleep(0.5)  # for its thread to stop asking the machine for the time

    def hear(self, byte):
        """A port echoes what it gets until it has been set up, and a real board shrugs that off."""
        with suppress(ValueError):
            return super().hear(byte)
        return b""


class Patient(PacedCyton):
    def __init__(self, recording, machine):
        super().__init__(machine)
        self._wanted, self._cued, self._follows_cues = None, [], False
        self.draws_on(recording)
        self._last_cut, self._level = None, 0
        self._sent = recording.microvolts[0]

    def draws_on(self, recording):
        self._eeg = recording.microvolts
        targets = [flash.sample for flash in recording.flashes if flash.is_target]
        others = [flash.sample for flash in recording.flashes if not flash.is_target]
        # One that follows another closely is weakened, as none would be at the test's pace.
        rested = [now for last, now in pairwise(targets) if now - last > SOA_MS / 1000 * self.rate]
        self._onsets = {True: cycle(rested), False: cycle(others)}
        self._cut = (0, self._eeg, 0)  # from which of our samples on, what, and from where in it

    def counts(self, number):
        since, eeg, start = cut = self._cut
        row = (start + number - since) % len(eeg)
        if cut is not self._last_cut or row == 0:  # join the pieces without a step
            self._last_cut, self._level = cut, self._sent - eeg[row - 1]
        self._level = self._level * 0.999
        self._sent = eeg[row] + self._level
        return np.round(self._sent / self.scale).astype(int).tolist()

    def selects(self, name):
        """Attend to that key of the matrix, until the speller shows which key it took."""
        self._wanted, self._follows_cues = LAYOUT.names.index(name), False
        taken = self._key_taken()
        assert taken == name, f"It took {taken}, not {name}"

    def calls(self):
        """Attend to HELP!, until the call shows. It moves the keys, so none is seen as taken."""
        self._wanted, self._follows_cues = LAYOUT.names.index("help"), False
        assert any(map(shows_a_call, self._watching(_LONGEST_SECONDS))), "No call came"

    def selects_the_cued_key(self):
        """Returns the key that was shown in yellow, and the one that the speller took."""
        self._wanted, self._cued, self._follows_cues = None, [], True
        taken = self._key_taken()
        assert self._cued, f"It pointed out no key, and took {taken}"
        return self._cued[0], taken  # the next one may be yellow already

    def calibrates(self):
        """Attend to each key that is shown in yellow, until the keys go. Returns those keys."""
        self._wanted, self._cued, self._follows_cues = None, [], True
        for pixels in self._watching(_LONGEST_CALIBRATION_SECONDS):
            if self._cued and not _shows_the_keys(pixels):
                return self._cued
        raise AssertionError(f"The calibration did not end. It pointed out {self._cued}")

    def _key_taken(self):
        taken, flashing = None, False  # before that, green is the electrodes' colour
        for pixels in self._watching(_LONGEST_SECONDS):
            flashing = flashing or bool(keys_in(pixels, Theme.lit))
            if flashing and (chosen := keys_in(pixels, Theme.chosen)):
                taken = LAYOUT.names[chosen.pop()]
            elif taken:
                break
        return taken

    def _watching(self, seconds):
        """Each picture on the screen, once the EEG has answered it."""
        was_lit = True
        for shown in self._machine.frames(seconds):
            pixels = self._machine.screenshot()
            if (lit := keys_in(pixels, Theme.lit)) and not was_lit:
                moment = shown - time.time() + time.perf_counter()
                sample = np.interp(moment, *np.transpose(self._times.copy() or [(0, 0)]))
                self._cut = round(sample), self._eeg, next(self._onsets[self._wanted in lit])
            was_lit = lit
            cued = keys_in(pixels, Theme.cue) - {self._wanted}
            if cued and self._follows_cues and _shows_the_keys(pixels):
                self._wanted = cued.pop()
                self._cued.append(LAYOUT.names[self._wanted])
            yield pixels


def _shows_the_keys(pixels):
    return len(keys_in(pixels, Theme.key)) > len(_SPOTS) // 3


def keys_in(pixels, colour):
    return {key for key, spot in enumerate(_SPOTS) if (pixels[spot] == colour).all()}
