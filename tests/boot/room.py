"""The booted device, with its caregiver and its patient."""

import json
from contextlib import contextmanager

from speller_runtime.spelling.late_flashes import TOO_SLOW
from tests.boot.caregiver import Caregiver
from tests.boot.listener import Listener
from tests.boot.machine import Machine, soon
from tests.boot.patient import Patient
from tests.boot.sticks import Stick

BOOT_SECONDS = 900
WAITING = "Waiting for the headset"
WELCOME = "English"  # a device that has never had a model begins by asking for the language
MENU = "Back to spelling"


class Room:
    """Between tests only the touch screen is plugged in. With the headset on, a patient who
    attends to nothing would rest, and a USB speaker halves the emulator's speed."""

    def __init__(self, system, folder, eeg, model_file=None, patient=Patient):
        self.machine = Machine(system, folder)
        self.caregiver = Caregiver(self.machine)
        self.patient = patient(eeg, self.machine).plug_in(folder / "cyton")
        self._model_file, self.has_model = model_file, False

    def switch_on(self, *plugged, **options):
        self.machine.pull_the_plug()
        self.machine.power_on(*plugged, **options)

    def close(self):
        self.patient.unplug()
        self.machine.pull_the_plug()

    def install_model(self):
        stick = Stick(self.machine.folder / "clinician.img", "fat", [self._model_file])
        self.machine.plug_stick(stick.path)
        self.caregiver.sees("For Anna")
        self.caregiver.taps("Install")
        self.caregiver.answers(WELCOME, "Menu")  # and so leaves out the rest of the set-up
        self.machine.unplug("stick")
        self.caregiver.taps(MENU)
        self.has_model = True

    @contextmanager
    def using_the_speaker(self):
        self.machine.plug("speaker")
        self.machine.wait(4)
        yield
        self.machine.unplug("speaker")

    @contextmanager
    def wearing_the_headset(self):
        self.machine.plug_cyton(self.patient)
        yield
        self.take_the_headset_off()

    def take_the_headset_off(self):
        self.machine.unplug("cyton")
        self.patient.switch_off()

    def selects(self, *keys):
        for key in keys:
            self.patient.selects(key)

    def spell(self, letters):
        """Add them to the message, with the headset on for just that long."""
        before = self.caregiver.message()
        with self.wearing_the_headset():
            self.selects(*letters)
        self.caregiver.sees(WAITING)
        assert self.caregiver.message() == before + letters

    def silence_the_reminders(self):
        """They come whenever the headset is off, and again after every restart."""
        caregiver = self.caregiver
        caregiver.sees(WAITING)
        if caregiver.sees_the_reminders_off():
            return
        caregiver.taps_at(0.5, 0.05)
        caregiver.sees("Silence")
        if "Settings" in caregiver.text():  # the menu, as no reminder had come yet
            caregiver.taps("Silence")
        caregiver.answers("Silence the reminders?", "1 hour")  # the night would dim the screen
        self.machine.wait(6)  # for one that is being spoken
        caregiver.sees(WAITING)

    def open_menu(self, *path):
        self.silence_the_reminders()
        self.caregiver.taps_at(0.5, 0.05)
        self.caregiver.sees(MENU)
        self.caregiver.taps(*path)

    def leave_the_settings(self):
        self.caregiver.taps("Back", MENU)
        self.caregiver.sees(WAITING)

    def listen(self, output="usb"):
        machine = self.machine
        return Listener(
            machine.speaker_file if output == "usb" else machine.folder / "built-in.wav"
        )

    def hears(self, listener):
        return self.machine.within(15, listener.word, "a word")

    def doctor(self):
        """Its faults, by name, once the speller is back."""
        status, out, errors = self.machine.hands("shell", "speller doctor --json")
        assert out, errors
        faults = {c["name"]: c["detail"] for c in json.loads(out)["checks"] if not c["ok"]}
        assert status == bool(faults)
        if TOO_SLOW in faults.get("display", ""):  # an emulated screen shows few frames a second
            del faults["display"]
        self.await_service()
        return faults

    def await_service(self):
        def is_active():
            return self.machine.shell("sleep 2; systemctl is-active bedside-speller", None)

        soon(lambda: is_active() == "active\n", BOOT_SECONDS, "the service")
