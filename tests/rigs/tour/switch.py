"""The screens of a patient who has a switch."""

from contextlib import closing
from dataclasses import replace
from unittest.mock import patch

from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.caregiving import switch_keeper, switch_watch
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.recordings.switch_trend import SwitchDay
from speller_runtime.spelling.pages import WAKING
from speller_runtime.spelling.patient_switch import SwitchEvent
from tests.rigs.bedside import SWITCH
from tests.rigs.sentences import everyday
from tests.rigs.switch_ward import rests, without_strays
from tests.rigs.tour.conditions import lights, prompts, says, titled
from tests.rigs.troubled_ward import TroubledWard


def switch_screens(folder, language):
    """Those of a blank device with no amplifier, whose patient is given a switch."""
    screens = {}

    def keep(name, condition=lambda: True):
        ward.until(condition, 120)
        screens[f"switch-{name}"] = ward.scene, ward.overlay._replace(language=language)

    with closing(TroubledWard(folder / "data")) as ward:
        ward.loop.virtual.frame_seconds = 1 / 10
        ward.headset.plugged = False
        ward.plugs_in_switch("steady")
        without_strays(ward)
        ward.touch(language.name, "Later", "I hear it", "Done")
        _switch_set_up(ward, keep)
        _switch_typing(ward, keep, language)
        _switch_menus(ward, keep)
        _switch_troubles(ward, keep)
    return screens


def _switch_set_up(ward, keep):
    """The first practice gets no presses."""
    keep("first-question", titled(ward, "What can the patient do?"))
    ward.touch("Can press a switch")
    keep("press-it-now", titled(ward, "Press the switch now"))
    ward.press(SwitchEvent("found", ward.now, SWITCH))
    keep("found", titled(ward, "The switch was found"))
    ward.touch("Use it")
    keep("how-to-call")
    ward.touch("Can hold")
    keep("uses")
    ward.touch("Presses right")
    keep("practise")
    ward.hand.answers = False
    ward.touch("Start")
    keep("practice-cue")
    keep("practice-lit", lights(ward, 1))
    keep("practice-failed", titled(ward, "Practise"))
    ward.hand.answers = True
    ward.touch("Start")
    keep("try-a-call", titled(ward, "Try a call"))
    ward.calls_by_switch()
    ward.wait(1)
    keep("call-tried")
    _answer(ward)
    ward.touch("I understand")


def _answer(ward):
    ward.wait(5)
    ward.press()
    ward.wait(5)


def _switch_typing(ward, keep, language):
    word = everyday(language)[0].split()[0].upper()
    keep("scanning-row", lights(ward, 2))
    ward.person.text = word
    keep("scanning-key", lambda: ward.spelling and len(ward.scene.lit) == 1)
    ward.state.change("switch", "use", "inferred")
    keep("inferred", lambda: prompts(ward, "Press the switch each")() and ward.scene.lit)
    ward.types(word)
    ward.person.text = ""
    ward.person.errands.append("speak")
    keep("offer-to-cancel", prompts(ward, "If that is wrong"))
    ward.selects()
    ward.person.errands.append("help")
    keep("confirming", prompts(ward, "Press each time that it comes"))
    keep("calling", lambda: ward.calling and ward.spelling)
    _answer(ward)
    rests(ward)
    keep("rest")
    ward.menu("Night screen")
    keep("rest-at-night", lambda: ward.overlay.night and getattr(ward.scene, "calm", False))
    ward.go_to(WAKING)
    keep("waking", prompts(ward, "To go on"))
    ward.menu("Night screen off")
    ward.go_to(MAIN_PAGE)


def _switch_menus(ward, keep):
    _weaken_day_by_day(ward)
    ward.menu("Pause")
    keep("pause")
    ward.touch("15 minutes")
    keep("paused")
    ward.press()
    keep("weakening", says(ward, switch_keeper.WEAKENING))
    ward.menu("Patient")
    keep("patient-menu")
    ward.touch("Day by day")
    keep("day-by-day")
    ward.touch("OK", "Switch")
    keep("menu")
    ward.touch("Remove the switch")
    keep("remove")
    ward.touch("Not now", "What can", "Presses, and wears", "Done", "Back", "Back to spelling")
    ward.headset.plugged = True
    keep("cap-uncalibrated", says(ward, "To spell with the cap too"))
    ward.headset.plugged = False


def _weaken_day_by_day(ward):
    days = tuple(
        SwitchDay(f"2025-09-2{n}", PressStatistics(100, answered, answered * reaction, answered))
        for n, (answered, reaction) in enumerate(((95, 0.45), (92, 0.5), (74, 0.7), (66, 0.8)))
    )
    adaptation = ward.state.adaptation
    adaptation.keep_switch(replace(adaptation.record.switch, days=days))
    ward.state.switch.is_weakening = True


def _switch_troubles(ward, keep):
    """Each is kept once the reminders have begun, when its line has the least room."""

    def reminds_of(trouble):
        return lambda: ward.overlay.cut_off and ward.overlay.notice == trouble

    ward.state.change("switch", "call", "presses")  # or a stuck switch would call
    for name, fault, mending, trouble in (
        ("unplugged", "unplugged", "plugged", switch_watch.UNPLUGGED),
        ("stuck", "closed", "opened", switch_watch.STUCK),
    ):
        ward.switch_does(fault)
        keep(name, reminds_of(trouble))
        ward.switch_does(mending)
    ward.state.reminders.switch.forget()
    keep("unchecked", reminds_of(switch_watch.UNCHECKED))
    with patch.dict(switch_watch._MOST_MISSED, presses=-1):  # fading takes too long to simulate
        keep("weak", reminds_of(switch_watch.WEAK))
