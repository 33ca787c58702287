"""The whole appliance with a simulated person, on a clock that does not wait."""

import time

import numpy as np

from speller_bridge import Chunk, SourceError
from speller_runtime.appliance.appliance import Appliance
from speller_runtime.appliance.bedside import Bedside
from speller_runtime.device.data_folder import DataFolder
from speller_runtime.device.device_services import DeviceServices
from speller_runtime.device.patients import PatientFolder
from speller_runtime.live.station import Station
from speller_runtime.paradigms.choosing import Catalogue
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.scene import Keyboard, Menu, Notice
from speller_runtime.spelling.senses import Control

_WORKING = ("Learning", "Saving", "Copying", "Installing", "One moment")


class Headset(SimulatedBrain):
    """Its cable can be pulled, its electrodes can fail, and it can lose samples."""

    def __init__(self, seed=0, strength=1.0):
        super().__init__(seed, strength)
        self.plugged, self.dead, self.losing = True, [], False

    def open(self):
        if not self.plugged:
            raise SourceError("The headset is unplugged. Plug it in.")
        self._backlog = True
        return super().open()

    def read(self, now):
        if not self.plugged:
            self.open()
        chunk = super().read(now)
        if chunk is None or self._backlog:  # what it made while unplugged is gone
            self._backlog = False
            return None
        microvolts = chunk.microvolts.copy()
        microvolts[:, self.dead] = 0
        if self.losing:
            microvolts[::10] = np.nan
        return Chunk(microvolts)


class Ward:
    def __init__(self, folder, strength=2.0, seed=0, window=None):
        self.data = data = DataFolder(folder)
        settings = data.settings().changed("storage", "sticks", str(folder.parent / "media"))
        self.headset, self.window = Headset(seed, strength), window
        self.station = station = Station(self.headset, seed)
        patient = PatientFolder(folder, settings.patient.name).load()
        self.services = DeviceServices(data, settings, station.pipeline, patient.name)
        self.bedside = Bedside(
            station.presenter, self.services, settings, Catalogue(settings, folder), patient
        )
        self.person = SimulatedPerson(self.headset, "", lambda: self.bedside.editor)
        self.faults, self.scene, self._next_frame = [], None, 0
        self._flow = Appliance(self.bedside, self.faults.append).flow()

    @property
    def message(self):
        return self.bedside.editor.message

    @property
    def overlay(self):
        return self.station.presenter.overlay

    @property
    def spelling(self):
        return isinstance(self.scene, Keyboard) and self.scene.running

    def wait(self, seconds):
        self._run(lambda elapsed: elapsed > seconds)

    def until(self, condition, seconds=300):
        self._run(lambda elapsed: elapsed > seconds or condition())
        assert condition(), f"still at {self.scene}"

    def sees(self, title, seconds=300):
        self.until(lambda: getattr(self.scene, "title", "").startswith(title), seconds)

    def types(self, text):
        self.person.text = text
        self.until(lambda: self.person.finished, 120 * len(text))

    def selects(self, *names):
        self.person.errands.extend(names)
        self.until(lambda: not self.person.errands, 300 * len(names))

    def press(self, press=Control.OTHER):
        self.station.virtual.presses.append(press)
        self.wait(0.1)

    def touch(self, *labels):
        for label in labels:
            self.until(lambda: isinstance(self.scene, Menu), 30)
            self.press(next(n for n, b in enumerate(self.scene.buttons) if b.startswith(label)))

    def close(self):
        self._flow.close()
        self.services.close()
        assert self.faults == []

    def _run(self, until):
        frames = (scene for scene in self._flow)  # closing this leaves the appliance running
        self.station.run(frames, None, [self._watch, self.person.watch], until)

    def _watch(self, scene, shown):
        # Time is sped up, so a real window gets only some of the frames.
        if self.window and shown > self._next_frame:
            self._next_frame = shown + (2 if self.spelling else 0.5)
            self.window.show(scene, self.overlay)
        self.scene = scene
        if isinstance(scene, Notice) and scene.title in _WORKING:
            time.sleep(0.02)  # real work is going on
