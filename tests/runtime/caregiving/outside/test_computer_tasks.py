"""Setting the keyboard cable up by touch, on the whole device, with an emulated CH9329."""

from contextlib import closing

import pytest

from speller_bridge.drivers.usb_ports import is_keyboard_cable
from speller_runtime.commands.sources import keyboard_cable_of
from speller_runtime.outside import typist
from speller_runtime.settings.outside import ComputerSettings
from tests.rigs import linux_desktop
from tests.rigs.ch9329 import EmulatedCable, usb_port
from tests.rigs.tour.computer_setup import CableWard


@pytest.fixture
def ward(data):
    with closing(CableWard(data)) as ward:
        ward.opens_computer_set_up()
        ward.touch("I understand")
        yield ward


def saved(ward):
    ward.wait(3)
    return keyboard_cable_of(ward.data.path), is_keyboard_cable(str(ward.cable.link))


def test_a_cable_is_set_up_at_the_second_layout_and_switched_off(ward):
    if not linux_desktop.is_installed():
        pytest.skip("libxkbcommon is not installed; .ci/run lists the packages")
    ward.plugs_cable_in()
    assert ward.scene.buttons[1] == "English (US)"
    ward.touch("English (US)", "Type a test line", "No")
    ward.cable.reports.clear()
    ward.touch("Français")
    assert ward.cable.presses == []  # not until a document is open
    ward.touch("Type a test line")
    ward.sees("Does the computer show")
    assert linux_desktop.typed(ward.cable.reports, "fr") == ward.scene.detail
    ward.touch("Yes")
    assert saved(ward) == (ComputerSettings("1a86:7523@1-1.3", "fr"), True)
    ward.touch("Computer", "Set it up again", "I understand")
    ward.sees("Which keyboard", 5)  # the cable need not be plugged in again
    ward.touch("Back")
    assert saved(ward) == (ComputerSettings("1a86:7523@1-1.3", "fr"), True)
    ward.touch("Computer", "Switch it off")
    assert saved(ward) == (ComputerSettings(), False)


def test_a_device_that_was_there_before_is_sent_nothing(ward, tmp_path):
    ward.touch("Back")
    with closing(EmulatedCable(tmp_path / "ttyUSB0")) as other:
        ward.ports.append(usb_port(other.link, "1-1.1"))
        ward.touch("Computer", "I understand")
        ward.plugs_cable_in()
        ward.sees("Which keyboard", 5)
        assert other.heard == b""


def test_a_device_that_does_not_answer_is_not_kept_from_the_amplifiers(ward):
    ward.cable.powered = False
    ward.plugs_cable_in()
    assert ward.scene.detail.startswith(typist.NO_COMPUTER)
    assert saved(ward) == (ComputerSettings(), False)


def test_a_set_up_that_is_abandoned_leaves_nothing(ward):
    ward.plugs_cable_in()
    assert is_keyboard_cable(str(ward.cable.link))
    ward.until(lambda: ward.spelling, 120)
    assert saved(ward) == (ComputerSettings(), False)
