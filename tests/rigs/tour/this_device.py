"""The screens of Settings and This device: the date, and the check."""

from datetime import datetime
from types import SimpleNamespace
from unittest.mock import patch

from speller_runtime.caregiving import device_check
from speller_runtime.spelling.scene import Notice
from speller_runtime.storage.sticks import Sticks


def this_device_screens(ward, keep_when):
    clock = SimpleNamespace(now=lambda: datetime(2027, 9, 28, 18, 45))
    with patch.object(ward.state, "edges", ward.state.edges._replace(wall_clock=clock)):
        ward.menu("Settings", "This device", "Date and time", "Back")
    with patch.object(device_check, "FLASHING_SECONDS", 3.0):
        ward.touch("Back", "This device", "Check this device", "Start", "I understand")
        keep_when("check-of-sound", lambda: "I hear nothing" in ward.scene.buttons)
        ward.touch("I hear it")
        keep_when("check-is-a-test", lambda: isinstance(ward.scene, Notice))
        keep_when("check-of-flashing", lambda: ward.spelling)
        with patch.object(Sticks, "writable", lambda sticks: None):
            ward.touch("Copy to a stick")
            ward.wait(1)
    ward.touch("Not now")
    ward.menu("Settings", "This device", "Check this device", "Copy the last", "OK")
