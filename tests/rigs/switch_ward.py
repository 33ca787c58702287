"""The device with a patient who has a switch, from settings in which that is set up."""

from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.pages import RESTING
from tests.rigs.bedside import SWITCH
from tests.rigs.troubled_ward import TroubledWard


def ward_with_switch(
    folder, use="inferred", call="hold", control="steady", cap=False, seed=0, **options
):
    """Without `cap` there is no amplifier. With it, the folder should have a model."""
    for name, value in (("input", SWITCH), ("use", use), ("call", call)):
        change_setting(folder / "settings.toml", "switch", name, value)
    ward = TroubledWard(folder, seed=seed, **options)
    ward.loop.virtual.frame_seconds = 1 / 12 if cap else 1 / 10
    ward.headset.plugged = cap
    ward.plugs_in_switch(control, seed)
    return ward


def practises(ward):
    """From the patient's screen, as the set-up has it. It also shows that the switch works."""
    ward.menu("Patient", "Switch", "Practise", "Start")
    ward.until(lambda: getattr(ward.scene, "title", "") == "Switch", 120)
    ward.touch("Done", "Back", "Back to spelling")


def rests(ward):
    ward.person.attending = False
    ward.until(lambda: ward.state.editor.page == RESTING and ward.scene.calm, 600)


def without_strays(ward):
    ward.hand.control = ward.hand.control._replace(strays_a_minute=0)
    ward.hand._next_stray = ward.hand._next_stray and float("inf")


def presses(ward, n_presses=1, held=0.1, gap=0.6):
    for _ in range(n_presses):
        ward.switch_does("closed")
        ward.wait(held)
        ward.switch_does("opened")
        ward.wait(gap)
