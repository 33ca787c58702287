"""The device with every fault that can be injected, and a record of what the room hears."""

import os
import threading
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

from speller_runtime.sound import relay, voice, waveforms
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.storage.recordings_folder import RecordingsFolder
from speller_runtime.storage.sticks import Sticks
from speller_runtime.system import trainer
from tests.rigs.bedside import Ears, Ward

PARTS = ("speech", "disk", "stick", "recordings", "training", "relay", "speaker check")


class TroubledWard(Ward):
    """Any of PARTS can be put into `hung` or `failing`. Speech and pinctrl are stand-ins."""

    def __init__(self, folder, trained=None, **options):
        self.hung, self.failing, self.said, self.pin = set(), set(), [], None
        self.seconds_a_character = 0.0  # of speech
        self._mended = threading.Condition()
        self.dark, self.disk_full, self._patches = False, False, ExitStack()
        for part, owner, name, work in (
            ("speech", voice, "speech", self._speak),
            ("disk", PatientFolder, "save_editor_state", PatientFolder.save_editor_state),
            ("stick", Sticks, "_folders", Sticks._folders),
            ("recordings", RecordingsFolder, "make_room", RecordingsFolder.make_room),
            ("training", trainer, "_train", lambda recording, person: trained),
            ("speaker check", Ears, "check", Ears.check),
            ("relay", relay, "_pinctrl", self._set_pin),
        ):
            self._patches.enter_context(patch.object(owner, name, self._faulty(part, work)))
        self._patches.enter_context(patch.object(os, "fsync", self._sync))
        super().__init__(folder, **options)

    def mend(self, *parts):
        with self._mended:
            self.hung -= set(parts)
            self.failing -= set(parts)
            self.hung_threads.clear()  # those that are still hung put themselves back
            self._mended.notify_all()

    def unplug_headset_and_silence(self, label):
        """At the first reminder, a caregiver chooses the silence with this label."""
        self.headset.plugged = False
        self.until(lambda: self.ears.chimes)
        self.press()
        self.touch(label)

    def unplug_screen(self, unplugged):
        display = self.loop.virtual
        if unplugged and not self.dark:
            self._frame_seconds, display.frame_seconds = display.frame_seconds, None
            display.show = self._show_nothing
        elif self.dark and not unplugged:
            display.frame_seconds = self._frame_seconds
            del display.show
        self.dark = unplugged

    def close(self):
        self.mend(*PARTS)
        self.faults[:] = [fault for fault in self.faults if not isinstance(fault, InjectedError)]
        with self._patches:
            super().close()

    def _show_nothing(self, scene, overlay):
        self.loop.virtual.now += self._frame_seconds
        return self.loop.virtual.now

    def _speak(self, text, voice, volume):
        self.said.append(text)
        return np.zeros(
            round(waveforms.RATE * (0.01 + self.seconds_a_character * len(text))), np.int16
        )

    def _set_pin(self, verb, pin, mode, level):
        self.pin = {"dh": "high", "dl": "low"}[level]

    def _sync(self, descriptor):
        if self.disk_full:
            raise OSError(28, "No space left on device")

    def _faulty(self, part, work):
        def attempt(*arguments):
            with self._mended:
                while part in self.hung:
                    self.hung_threads.add(threading.current_thread())
                    self._mended.wait()
            if part in self.failing:
                raise InjectedError(part)
            return work(*arguments)

        return attempt


class InjectedError(Exception):
    """One that the product cannot have foreseen."""
