"""What a family might set up beyond the room, for the device and for an editor by itself."""

from dataclasses import replace

from speller_runtime.settings.outside import (
    ComputerSettings,
    Contact,
    HomeSettings,
    OutsideSettings,
    RoomAction,
)
from speller_runtime.spelling.outside.outside_keys import OutsideOffer

ANNA = Contact("Anna", "ntfy://127.0.0.1:8080/anna-secret", calls=True)
DOCTOR = Contact("Dr Okafor", "mailto://me:hunter2@127.0.0.1:8025?to=doctor@example.org")
ACTIONS = (
    RoomAction("Lamp", "light.lamp", "on"),
    RoomAction("Lamp", "light.lamp", "off"),
    *(
        RoomAction("Radio", "media_player.radio", command)
        for command in ("on", "off", "louder", "quieter", "play", "pause")
    ),
)
EVERYTHING = OutsideSettings(
    contact=(ANNA, DOCTOR),
    home=HomeSettings("http://127.0.0.1:8123", "token-secret"),
    action=ACTIONS,
    computer=ComputerSettings("usb-port-1"),
)
# Only in memory, since the file would need the name that the rigs' patient does not have.
WITH_REPLIES = replace(EVERYTHING, contact=(replace(ANNA, replies=True), DOCTOR))
OFFER = OutsideOffer((ANNA.name, DOCTOR.name), ACTIONS, has_computer=True)


def set_up(ward, settings=EVERYTHING):
    """The patient has the new keys from their next selection on."""
    ward.edges.stores.outside.keep(settings)
    ward.state.catch_up()
    ward.wait(1)
    return ward


def presses(ward, names):
    """Press these keys in the editor itself, without the time that selecting them takes."""
    for name in names.split():
        editor = ward.state.editor
        keys = editor.layout().keys
        ward.state.carry_out(editor.press(next(key for key in keys if key.name == name)))
    ward.wait(1)
