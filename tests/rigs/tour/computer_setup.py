"""The screens on which a caregiver sets up the keyboard cable."""

from contextlib import closing
from pathlib import Path
from unittest.mock import patch

from serial.tools import list_ports

from speller_bridge.drivers.usb_ports import reserve_for_keyboard
from speller_models import load_model
from speller_runtime.outside import ch9329
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.ch9329 import EmulatedCable, usb_port
from tests.rigs.outside_stand_ins import CompanionStandIn
from tests.rigs.troubled_ward import TroubledWard

_MODEL = Path(__file__).parents[2] / "released/4/linear.speller"


class CableWard(TroubledWard):
    """A device with the real keyboard, and an emulated `cable` that is not yet in its `ports`."""

    def __init__(self, folder):
        self.cable = EmulatedCable(folder.parent / "ttyUSB7")
        self.ports = []
        super().__init__(folder)
        self._patches.enter_context(patch.object(list_ports, "comports", lambda: self.ports))
        self._patches.enter_context(patch.object(ch9329, "_LISTENING_SECONDS", 0.0))
        self.loop.virtual.frame_seconds = 1 / 6
        self.person.attending = False

    def make_outside(self):
        return CompanionStandIn(), self.edges.computer

    def opens_computer_set_up(self):
        self.menu("Settings", "Beyond the room", "Computer")

    def plugs_cable_in(self):
        """When the screen asks for it, having pulled it out if it was in."""
        self.ports[:] = [each for each in self.ports if each.device != str(self.cable.link)]
        self.wait(2)
        self.ports.append(usb_port(self.cable.link))
        self.wait(4)

    def close(self):
        super().close()
        self.cable.close()
        reserve_for_keyboard("")


def computer_setup_screens(folder, language):
    """The computer is asleep at each step's first try."""
    screens = {}

    def keep(name):
        ward.wait(1)
        screens[f"outside-cable-{name}"] = ward.scene, ward.overlay._replace(language=language)

    folder.mkdir(parents=True, exist_ok=True)
    PatientFolder(folder / "data", "").install(load_model(_MODEL))
    with closing(CableWard(folder / "data")) as ward:
        ward.opens_computer_set_up()
        keep("safety")
        ward.touch("I understand")
        keep("plug-in")
        ward.cable.connected = False
        ward.plugs_cable_in()
        keep("no-computer")
        ward.cable.connected = True
        ward.plugs_cable_in()
        keep("layouts")
        ward.touch("Deutsch")
        ward.cable.connected = False
        ward.touch("Type a test line")
        keep("not-typed")
        ward.cable.connected = True
        ward.touch("Type a test line")
        keep("test-line")
        ward.touch("Yes", "Computer")
        keep("is-set-up")
        ward.headset.plugged = False
        ward.touch("Back", "Back", "Headset")
        keep("no-headset")
    return screens
