"""The whole device with a simulated person, on a clock that does not wait."""

import csv
import math
import time
from collections import deque
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from speller_bridge import Chunk, SourceError
from speller_bridge.naming import NamedSource
from speller_bridge.source import numbered_channels
from speller_runtime.caregiving.routine import Routine
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.commands import wiring
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.workers import Workers
from speller_runtime.recordings.plain_reader import events_path
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.hand import CONTROLS, SimulatedHand
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.sound.waveforms import NO_WORDS, RATE
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.outside_stand_ins import CompanionStandIn, ComputerStandIn

_PACKET = 12  # samples
SWITCH = "key f5"


class Headset(SimulatedBrain):
    """It can be unplugged, wired wrongly or late, and its electrodes and its radio can fail."""

    def __init__(self, seed=0, strength=1.0, numbered=False, **amplifier):
        super().__init__(seed, strength, **amplifier)
        if numbered:  # as a real amplifier's inputs are
            self._info = replace(self._info, channels=numbered_channels(8))
        self.plugged, self.dead, self.losing = True, [], 0.0
        self.delay, self.gain, self.leads = 0.0, 1.0, list(range(len(self._info.channels)))
        self._losses = np.random.default_rng(seed)

    def perceive(self, time, attended, refractory=True):
        super().perceive(time + self.delay, attended, refractory)

    def open(self):
        if not self.plugged:
            raise SourceError("The headset is unplugged. Plug it in.")
        self._reopened = True
        return super().open()

    def read(self, now):
        if not self.plugged:
            self.open()
        if self._reopened:  # it made nothing while it was unplugged
            self._start, self._reopened = now - self._sent / self._info.rate, False
        if (chunk := super().read(now)) is None:
            return None
        microvolts = self.gain * chunk.microvolts[:, self.leads]
        microvolts[:, self.dead] = 0
        if self.losing:  # that share of its packets
            lost = self._losses.random(len(microvolts) // _PACKET + 1) < self.losing
            microvolts[lost.repeat(_PACKET)[: len(microvolts)]] = np.nan
        return Chunk(microvolts)


class Ears:
    """In the loudspeaker's place. Sound cannot be sped up, so they note what would be heard."""

    def __init__(self, clock):
        self._clock, self.alarm, self.chimes = clock, False, []
        self.alarm_words, self._speech_ends = NO_WORDS, -math.inf

    def say(self, samples):  # they are not kept, or they would look like a leak in a long run
        self._speech_ends = max(self._speech_ends, self._clock.now) + len(samples) / RATE

    @property
    def speaking(self):
        return self._clock.now < self._speech_ends

    @property
    def wants_speech(self):
        return self._speech_ends < self._clock.now + 6

    def stop_speech(self):
        self._speech_ends = -math.inf

    def say_reminder(self, samples):
        pass

    def sound_alarm(self, on, words=NO_WORDS):
        self.alarm, self.alarm_words = on, words

    def sound_chime(self):
        self.chimes.append(self._clock.now)

    def check(self):
        return "ears"

    def close(self):
        self.alarm = False


class PacedWorkers(Workers):
    """The real workers, kept in step with the simulated clock.

    Each job starts `delay` simulated seconds after it was given, and the clock then stands still
    until it is done. So a test can make the workers as late as it likes, and still be repeatable.
    """

    def __init__(self, log_fault, clock):
        super().__init__(log_fault)
        self.delay, self.hung_threads = 0.0, set()
        self._clock, self._held = clock, {}

    def start(self, *arguments, **options):
        worker = super().start(*arguments, **options)
        held = self._held[worker] = deque()

        def hold(job):
            worker._unfinished.append(job)
            held.append((self._clock.now + self.delay, job))
            if not self.delay:
                self._release(worker, math.inf)

        worker._add = hold
        return worker

    def run_due_jobs(self):
        for worker in self.started:
            self._release(worker, self._clock.now)
        for worker in self.started:
            held = self._held[worker]
            while len(worker._unfinished) > len(held) and worker._thread not in self.hung_threads:
                time.sleep(0.00005)

    def stop_delaying(self):
        self.delay = 0.0
        for worker in self.started:
            self._release(worker, math.inf)

    def _release(self, worker, now):
        held = self._held[worker]
        while held and held[0][0] <= now:
            worker._queue.put(held.popleft()[1])


class Ward:
    """The device on a data folder, with a simulated patient, and a caregiver's hands."""

    def __init__(
        self, folder, strength=2.0, seed=0, window=None, aloud=False, numbered=False, headset=None
    ):
        self.data = data = DataFolder(folder)
        settings = data.settings().changed("storage", "sticks", str(folder.parent / "media"))
        self.headset, self.window = headset or Headset(seed, strength, numbered), window
        self.loop = loop = FrameLoop(self._named(settings), seed)
        patient = PatientFolder(folder, settings.patient.name).load()
        self.faults, self.scene, self._next_frame = [], None, 0
        self.workers, stack = PacedWorkers(self.faults.append, loop.virtual), ExitStack()
        self.ears, self.hung_threads = Ears(loop.virtual), self.workers.hung_threads
        loudspeaker = wiring.make_loudspeaker if aloud else lambda *_: self.ears
        with patch.object(wiring, "make_loudspeaker", loudspeaker):
            edges = wiring.open_edges(self.workers, data, settings, loop.pipeline, patient.name)
            self.edges, self.stop_edges = stack.enter_context(edges), stack.close
        self.headphones = self.make_headphones()
        self.companion, self.computer = self.make_outside()
        self.edges = self.edges._replace(
            reconnect=lambda new: loop.pipeline.exchange(self._named(new)),
            headphones=self.headphones,
            companion=self.companion,
            computer=self.computer,
        )
        self.state = DeviceState(
            loop.presenter, self.edges, settings, settings.catalogue(folder), patient
        )
        self.person = SimulatedPerson(self.headset, "", lambda: self.state.editor)
        self.watchers = [self._watch, self.person.watch]
        self._flow = Routine(self.state, self.faults.append).flow()

    def make_outside(self):
        return CompanionStandIn(), ComputerStandIn()

    def make_headphones(self):
        return self.loop.senses.headphones

    @property
    def now(self):
        return self.loop.virtual.now

    @property
    def message(self):
        return self.state.editor.message

    @property
    def calling(self):
        return self.state.editor.calling

    @property
    def editor_state(self):
        return self.state.editor.state

    @property
    def overlay(self):
        return self.loop.presenter.overlay

    @property
    def spelling(self):
        return isinstance(self.scene, Keyboard) and self.scene.running

    def wait(self, seconds):
        self.run(lambda elapsed: elapsed > seconds)

    def until(self, condition, seconds=300):
        self.run(lambda elapsed: elapsed > seconds or condition())
        assert condition(), f"still at {self.scene}"

    def sees(self, title, seconds=300):
        self.until(lambda: getattr(self.scene, "title", "").startswith(title), seconds)

    def types(self, text):
        self.person.text = text
        self.until(lambda: self.person.finished, 120 * len(text))

    def selects(self, *names):
        self.person.errands.extend(names)
        self.until(lambda: not self.person.errands, 300 * len(names))

    def passes_the_check(self):
        """The patient selects the cued keys, and the screen's word of that has come and gone."""
        response = self.state.reminders.response
        self.until(lambda: self.spelling and not (response.asking or response.notice))

    def plugs_in_switch(self, control="typical", seed=0):
        """Give the patient a hand. `self.hand` can then be changed, or made to press."""
        self.hand = SimulatedHand(CONTROLS[control], self.loop.virtual.send, seed)
        self.hand.move = self.headset.move
        self.person.hand = self.hand

    def sets_switch_up(self, use="Presses often", call="Can hold"):
        """From the question of what the patient can do, up to the call that is to be tried."""
        self.touch("Can press a switch")
        self.sees("Press the switch now")
        self.press(SwitchEvent("found", self.now, SWITCH))
        self.touch("Use it", call, use, "Start")
        self.sees("Try a call")

    def switch_does(self, *kinds):
        for kind in kinds:
            self.loop.virtual.presses.append(SwitchEvent(kind, self.now))

    def calls_by_switch(self, seconds=60):
        """The patient tries their pattern until it works. Returns the seconds that it took."""
        start, holds = self.now, self.state.settings.switch.call == "hold"
        self.hand.answers = self.person.attending = False

        def tries():
            if not (self.calling or self.hand.is_busy):
                self.hand.try_to_hold() if holds else self.hand.try_to_press()
            return self.calling

        self.until(tries, seconds)
        self.hand.answers = self.person.attending = True
        return self.now - start

    def go_to(self, page):
        self.state.carry_out(self.state.editor.go_to(page))

    def press(self, press=Control.OTHER):
        self.loop.virtual.presses.append(press)
        self.wait(max(0.1, 1.5 * (self.loop.virtual.frame_seconds or 0)))

    def touch(self, *labels):
        for label in labels:
            self.until(lambda: isinstance(self.scene, Menu), 30)
            self.wait(1)  # to read it
            places = [n for n, button in enumerate(self.scene.buttons) if button.startswith(label)]
            assert places, f"{label} is not on {self.scene}"
            self.press(places[0])

    def menu(self, *labels):
        """From the patient's screen."""
        self.until(lambda: not isinstance(self.scene, Menu), 30)
        self.press()
        self.touch(*["Menu"] * ("Menu" in self.scene.buttons), *labels)

    def names(self, name):
        """On the screen's keyboard."""
        self.sees("The patient's name")
        self.wait(1)
        for letter in name.lower():
            labels = [label.lower() for label in self.scene.buttons]
            self.press(labels.index("space" if letter == " " else letter))
        self.touch("Done")

    def adds_patient(self, name, answer="Change"):
        """From the patient's screen, where somebody has a model."""
        self.menu("Patient", "New patient")
        self.names(name)
        self.touch(answer, *("Can move", "I understand") * (answer == "Change"))

    def sets_up(self):
        """Through the first start, taking what it offers."""
        self.touch("English")
        self.until(lambda: "Next" in self.scene.buttons)
        self.touch("Next", "I hear it", "Done", "Can move", "I understand", "Next")

    def close(self):
        self.workers.stop_delaying()
        self._flow.close()
        self.stop_edges()
        assert self.faults == []

    def run(self, until):
        frames = (scene for scene in self._flow)  # closing this leaves the device running
        self.loop.run(frames, None, self.watchers, until)

    def _named(self, settings):
        channels = settings.amplifier.channels
        return NamedSource(self.headset, channels) if channels else self.headset

    def _watch(self, scene, shown):
        # Time is sped up, so a real window gets only some of the frames.
        if self.window and shown > self._next_frame:
            self._next_frame = shown + (2 if self.spelling else 0.5)
            for _ in range(2):  # the painter leaves the text for a frame in which no key changes
                self.window.show(scene, self.overlay)
        self.scene = scene
        self.workers.run_due_jobs()


def live_scores(recording_file):
    with events_path(recording_file).open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [float(row["score"]) if row["score"] and row["void"] == "0" else None for row in rows]
