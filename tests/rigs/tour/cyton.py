"""The headset's screens for a Cyton: its dongle's faults, the search, and its pins."""

from contextlib import closing

from speller_bridge.dongle_faults import BOARD_SILENT, DONGLE_SILENT, SEVERAL_BOARDS
from speller_runtime.spelling.scene import Notice
from tests.rigs.cyton_ward import CytonWard

_FAULTS = {"dongle-silent": DONGLE_SILENT, "several": SEVERAL_BOARDS, "board-silent": BOARD_SILENT}


def cyton_screens(folder, language):
    screens = {}

    def keep(name):
        screens[f"cyton-{name}"] = ward.scene, ward.overlay._replace(language=ward.state.language)

    with closing(CytonWard(folder / "data")) as ward:
        ward.touch(language.name)
        for name, fault in _FAULTS.items():
            ward.headset.fault = fault
            ward.wait(2)
            keep(name)
        screens["cyton-waiting"] = (
            Notice(ward.scene.title, ward.state.senses.signal.trouble),
            screens["cyton-board-silent"][1],
        )
        ward.board_channel = 20
        ward.until(lambda: isinstance(ward.scene, Notice))
        keep("searching")
        ward.wait(2)
        keep("found")
        ward.touch("Next")
        keep("pins")
        ward.headset.name, ward.headset.found_on_channel = "The Cyton with Daisy on COM3", None
        ward.touch("Look for another")
        ward.wait(2)
        keep("daisy-pins")
    return screens
