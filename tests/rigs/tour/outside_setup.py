"""The screens on which a caregiver sets up Wi-Fi, a phone and the room."""

from contextlib import closing
from pathlib import Path
from unittest.mock import patch

from speller_companion.protocol import Appliance, Network
from speller_models import load_model
from speller_runtime.caregiving.outside_setup import phone_tasks
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.data_folder import OUTSIDE_UNREADABLE
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.tour.conditions import says, titled
from tests.rigs.troubled_ward import TroubledWard

_MODEL = Path(__file__).parents[2] / "released/4/linear.speller"
NETWORKS = [Network("FRITZ!Box 7590 XY", True), Network("Guests", False), Network("Attic", True)]
PASSWORD = "Correct horse_7"
APPLIANCES = [
    Appliance("media_player.tv", "Television", ("on", "off", "louder", "quieter")),
    Appliance("light.bedside", "Bedside lamp", ("on", "off")),
    Appliance("fan.ceiling", "Ceiling fan", ("on", "off")),
]
STICKS_FILE = """
[[contact]]
name = "Dr Weber"
address = "mailtos://family:hunter2@mail.invalid?to=weber@mail.invalid"

[home]
address = "http://home.invalid:8123"
token = "long-lived-token"
"""


def types(ward, text):
    """On a real keyboard."""
    ward.until(lambda: getattr(ward.scene, "takes_text", False), 30)
    ward.loop.virtual.presses.extend(text)
    ward.press(Control.ENTER)


def outside_setup_screens(folder, language):
    """Those of a device whose own outside.toml is faulty at first."""
    screens = {}

    def keep(name, condition=lambda: True):
        ward.wait(0.5)
        ward.until(condition, 60)
        screens[f"outside-{name}"] = ward.scene, ward.overlay._replace(language=language)

    (stick := folder / "media/sda1").mkdir(parents=True)
    PatientFolder(folder / "data", "Tom").install(load_model(_MODEL))
    (folder / "data/settings.toml").write_text('[patient]\nname = "Tom"')
    (folder / "data/outside.toml").write_text("[contact")
    with closing(TroubledWard(folder / "data")) as ward:
        ward.loop.virtual.frame_seconds = 1 / 6
        ward.person.attending = False
        keep("unreadable", says(ward, OUTSIDE_UNREADABLE))
        ward.menu("Settings", "Beyond the room")
        keep("faulty-file")
        ward.touch("Replace it")
        keep("menu")
        _wifi(ward, keep)
        _phone(ward, keep)
        _room(ward, keep, stick)
    return screens


def _wifi(ward, keep):
    clock = [None]
    ward.state.edges = ward.state.edges._replace(unix_seconds=lambda: clock[0])
    ward.companion.found_networks = NETWORKS
    ward.companion.passwords = {NETWORKS[0].name: PASSWORD}
    ward.touch("Wi-Fi")
    keep("country")
    ward.companion.fault = "missing"
    ward.touch("Next")
    keep("no-wifi")
    ward.companion.fault = None
    ward.touch("OK", "Back", "Wi-Fi")
    keep("networks")
    ward.touch("FRITZ")
    ward.loop.virtual.presses.extend(PASSWORD * 4)
    keep("password")
    ward.touch("#+=")
    keep("password-symbols")
    ward.touch("Done")
    keep("wrong-password")
    ward.touch("OK")
    types(ward, PASSWORD)
    keep("joined")
    ward.touch("OK")


def _phone(ward, keep):
    ward.touch("Phones", "Add a phone")
    keep("no-medical-alarm")
    ward.touch("I understand")
    keep("whose-phone")
    types(ward, "Anna")
    keep("server")
    ward.touch("Our own")
    keep("own-server")
    with patch.object(phone_tasks, "_new_topic", lambda: "xxxx-xxxx-xxxx-xxxx"):  # for the guide
        ward.touch("Back", "ntfy.sh")
    keep("code")
    ward.companion.fault = "unreachable"
    ward.touch("Test")
    keep("test-waiting", lambda: "reached" in ward.scene.detail)
    ward.companion.fault = None
    keep("test-ringing", lambda: "ring now" in ward.scene.detail)
    ward.companion.presses_button(ward.companion.delivered[-1])
    keep("test-answered", lambda: ward.scene.buttons == ("OK",))
    ward.touch("OK")
    keep("contacts")
    ward.touch("Anna")
    keep("contact")
    ward.touch("Told of calls")
    keep("untold")
    ward.touch("Back", "Delete")
    keep("delete")
    ward.touch("Back", "Back", "Back")


def _room(ward, keep, stick):
    ward.touch("The room")
    keep("room-needs-a-file")
    ward.touch("OK", "Back", "Back")
    (stick / "outside.toml").write_text(STICKS_FILE)
    ward.touch("Back to spelling")
    keep("stick", titled(ward, "outside.toml is on"))
    ward.touch("Use it")
    keep("stick-used")
    ward.touch("OK")
    ward.menu("Settings", "Beyond the room")
    ward.companion.found_appliances = APPLIANCES
    ward.touch("The room")
    keep("room-warning")
    ward.touch("I understand", "Bedside")
    keep("appliances")
