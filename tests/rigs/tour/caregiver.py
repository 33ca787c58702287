"""The caregiver's screens, from the first start on, at a device with a simulated patient."""

import json
import re
import shutil
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from speller_models import load_model, save_model
from speller_runtime.spelling.message import Utterance
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.spelling.senses import Control
from tests.rigs import small_voice
from tests.rigs.phone import save_voice_memo
from tests.rigs.sentences import everyday
from tests.rigs.tour import troubles
from tests.rigs.tour.computer_setup import computer_setup_screens
from tests.rigs.tour.cyton import cyton_screens
from tests.rigs.tour.device_copy import device_copy_screens
from tests.rigs.tour.listening import listening_screens
from tests.rigs.tour.outside_setup import outside_setup_screens
from tests.rigs.tour.switch import switch_screens
from tests.rigs.tour.this_device import this_device_screens
from tests.rigs.troubled_ward import TroubledWard

_RELEASED = Path(__file__).parents[2] / "released"


def caregivers_screens(folder, language):
    """By name, each a scene and its overlay."""
    screens = {}

    def keep(name):
        overlay = ward.overlay._replace(language=ward.state.language)
        screens.setdefault(name, (ward.scene, overlay))

    def collect(scene, shown):
        if name := _name_of(scene, ward.overlay):
            keep(name)

    def keep_when(name, condition):
        """Wait for a screen that has no title to tell it by."""
        ward.until(condition)
        keep(name)

    (stick := folder / "media/sda1").mkdir(parents=True)
    model = replace(load_model(_RELEASED / "4/linear.speller"), person="")  # as if trained
    with closing(TroubledWard(folder / "data", model, strength=3, numbered=True)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        ward.watchers.append(collect)
        _first_start(ward, language)
        _daily_tasks(ward, language)
        _settings(ward)
        this_device_screens(ward, keep_when)
        _patients(ward)
        _phrases(ward, stick, language, keep_when)
        _sticks(ward, stick, model, language)
        troubles.unplug_headset(ward)
        troubles.check_response(ward, keep_when)
        troubles.offer_a_call(ward, keep_when)
        troubles.have_unseen_troubles(ward, keep_when)
        _gentle_request(ward, keep_when)
        _rare_ones(ward)
    screens |= computer_setup_screens(folder / "computer", language)
    screens |= cyton_screens(folder / "cyton", language)
    screens |= device_copy_screens(folder / "copy", language)
    screens |= switch_screens(folder / "switch", language)
    screens |= outside_setup_screens(folder / "outside", language)
    return screens | listening_screens(folder / "listening", language)


def _name_of(scene, overlay):
    if isinstance(scene, Keyboard):
        moments = {"cue": scene.cue is not None, "spoken": scene.banner, "call": overlay.calling}
        moments |= {"typing": scene.tone == "typing", "night": overlay.night and scene.calm}
        words = [moment for moment, now in moments.items() if now]
        words += ["copying"] if words and scene.line.marked else []
    else:
        title = getattr(scene, "title", "Electrodes")
        words = [str(getattr(title, "values", {}).get("part0", title))]
        words += [type(scene).__name__] if title != "Electrodes" else [scene.advice.template[:20]]
        if isinstance(scene, Menu):
            words[1] = str(len(scene.buttons))
            words += [scene.detail.template[:12]] if hasattr(scene.detail, "template") else []
        words[0] = getattr(words[0], "template", words[0])
    return "-".join(re.findall(r"[a-z0-9]+", re.sub(r"{\w+}", "", " ".join(words)).lower()))


def _first_start(ward, language):
    ward.headset.plugged = False
    ward.touch(language.name)
    ward.wait(2)
    ward.headset.plugged = True
    ward.until(lambda: "Next" in ward.scene.buttons)
    ward.touch("Next", "Change", "1: Fz", "Back", "Done", "Next", "Play it again", "I hear it")
    ward.names("АННА" if language.code == "ru" else "Anna")
    ward.touch("Can move", "I understand")
    ward.headset.dead = [1]
    ward.touch("Next")
    ward.wait(8)
    ward.headset.dead = []
    ward.touch("Calibrate")
    ward.until(lambda: ward.spelling)
    ward.press()
    ward.touch("Stop for now", "Start afresh")
    ward.sees("Well done", 900)
    ward.passes_the_check()


def _daily_tasks(ward, language):
    ward.types(everyday(language)[0].split()[0])
    ward.person.text = ""
    ward.selects("urgent", "phrase3")
    ward.wait(6)
    ward.press()
    ward.wait(5)
    ward.person.attending = False
    editor = ward.state.editor
    unsure = replace(
        editor.message, entries=(Utterance(everyday(language)[1]), *editor.message.entries)
    )
    editor.state = replace(editor.state, message=unsure)
    ward.menu(
        "Messages", "Next", "Next", "Next", "Back", "Language", "Back", "Shut down", "Not now"
    )
    ward.touch("Check accuracy", "Compare speeds", "Not now")
    ward.menu("Pause", "15 minutes")
    ward.press()
    ward.menu("Night screen")
    ward.until(lambda: ward.spelling)
    ward.menu("Night screen off")
    ward.menu("Electrodes")
    ward.wait(8)
    ward.press()


def _settings(ward):
    ward.menu("Settings", "Voice", "OK", "Headset", "Look for another", "Not now", "Back")
    ward.touch("Back", "Back to spelling")


def _patients(ward):
    ward.menu("Patient", "Way of spelling", "Cannot move", "Not now", "All ways", "Back", "Back")
    ward.touch("Day by day", "OK", "Change patient", "Back", "Delete a patient")
    ward.touch(ward.state.patient.name, "Delete", "Keep")
    ward.menu("Patient", "Restore earlier", "OK")
    ward.menu("Patient", "Copy recordings", "Keep them")
    ward.menu("Patient", "Copy patient", "OK")


def _sticks(ward, stick, model, language):
    for arrive in (
        lambda: save_model(replace(model, person="Bo"), stick / "bo.speller"),
        lambda: shutil.copy(_RELEASED / "5/zoe.patient", stick),
        lambda: (stick / "phrases.txt").write_text(everyday(language)[0], "utf-8"),
        lambda: shutil.copy(_RELEASED / "1/data/de.words", stick),
        lambda: small_voice.save_in(stick),
        lambda: (stick / "cut.speller").write_bytes(b"SPELLER-MODEL 1 00"),
        lambda: (stick / "cut.patient").write_bytes(b"PK"),
        lambda: _save_prying_patient(stick / "bo.patient"),
    ):
        ward.until(lambda: isinstance(ward.scene, Keyboard))
        arrive()
        ward.until(lambda: isinstance(ward.scene, Menu))
        ward.touch(ward.scene.buttons[0])


def _save_prying_patient(path):
    """A patient's file that names another patient's messages as its word list."""
    preferences = {"sections": {"spelling": {"language": "patients/anna/message.json"}}}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("format.txt", "SPELLER-PATIENT 1\n")
        archive.writestr("name.txt", "Bo")
        archive.writestr("preferences.json", json.dumps(preferences))


def _rare_ones(ward):
    ward.menu("Check accuracy", "Start")
    ward.until(lambda: getattr(ward.scene, "buttons", ()) == ("OK",))
    ward.touch("OK")
    ward.menu("Calibrate", "Calibrate")
    ward.sees("The new model")
    ward.touch("Not now")
    ward.person.attending = False
    ward.menu("Calibrate", "Start afresh")
    ward.sees("No response yet")
    ward.touch("Stop for now")
    ward.menu("Patient", "New patient")
    ward.names(ward.state.patient.name)
    ward.touch("OK")
    ward.names(ward.state.language.letters[0])
    ward.touch("Not now", "Way of spelling", "All ways", "More", "keypad-motion", "Change")
    ward.touch("Match them", "Darker")


def _phrases(ward, stick, language, keep_when):
    """A phrase is added, given a recording, and then nearly reworded and deleted."""
    phrase = everyday(language)[2]
    ward.menu("Patient", "Phrases", "New topic", "Back", "my phrases", "New phrase", "123")
    keep_when("text-entry-numbers", lambda: "1" in ward.scene.buttons)
    ward.loop.virtual.presses.extend(f"{phrase}. {phrase}")
    ward.wait(1)
    keep_when("text-entry-long", lambda: ward.scene.detail.text)
    ward.loop.virtual.presses.extend([Control.ERASE] * (len(phrase) + 2))
    ward.touch("Done", "Back")
    ward.touch(next(iter(ward.edges.stores.phrases.in_use)))
    ward.touch("Back", "Back", "Back", "Back to spelling")
    save_voice_memo(stick / f"{phrase}.m4a")
    save_voice_memo(stick / "Recording 12.m4a")
    ward.touch("Use them", "OK", "Recording 12", "Back", "Back")
    ward.menu("Patient", "Phrases", "my phrases", phrase[:10], "Remove recording", "Keep")
    ward.touch(phrase[:10], "Delete", "Keep", "Back", "Back", "Back", "Back to spelling")


def _gentle_request(ward, keep_when):
    ward.person.text = ward.message.draft.text
    ward.selects("come")
    keep_when("gentle-request", lambda: ward.spelling)
