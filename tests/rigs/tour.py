"""Every screen, collected by going through the real flows. For tests and for pictures."""

import json
import re
import shutil
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from speller_bridge import Chunk
from speller_models import load_model, save_model
from speller_models.decoding.presses.statistics import PressStatistics
from speller_runtime.caregiving import response_check, switch_keeper, switch_watch, ways
from speller_runtime.caregiving.signal_watch import SCREEN_TOO_LATE
from speller_runtime.language.phrases import built_in_file, read_phrases, urgent_phrases
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.paradigm import CENTRAL
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.recordings.switch_trend import SwitchDay
from speller_runtime.sound.headphones import NOT_WORKING
from speller_runtime.spelling.care_keys import SETTINGS, TO_WAYS
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.pages import MORE, OFFERING, RESTING, SILENCING, SPEAKING, WAKING
from speller_runtime.spelling.patient_switch import SwitchEvent
from speller_runtime.spelling.reading import with_short_labels
from speller_runtime.spelling.scene import Keyboard, Menu, Overlay, Remark
from speller_runtime.spelling.status_line import USUAL
from tests.rigs import small_voice
from tests.rigs.bedside import SWITCH
from tests.rigs.listening_ward import ListeningWard, truthfully
from tests.rigs.sentences import everyday, pages_in, spoken
from tests.rigs.switch_ward import rests, without_strays
from tests.rigs.troubled_ward import TroubledWard

_RELEASED = Path(__file__).parents[1] / "released"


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
        _patients(ward)
        _sticks(ward, stick, model, language)
        _troubles(ward)
        _response_check(ward, keep_when)
        _offer_of_a_call(ward, keep_when)
        _unseen_troubles(ward, keep_when)
        _rare_ones(ward)
    screens |= switch_screens(folder / "switch", language)
    return screens | listening_screens(folder / "listening", language)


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


def patients_screens(language, name, pages=None, way_keys=()):
    """Each page of that paradigm. One that shows a key at a time gives each key that is a word."""
    paradigm, vocabulary = PRESETS[name], open_language(language.code)
    central, sentences = paradigm.stimulus in CENTRAL, everyday(language)
    history = (" ".join(sentences[:4]), *sentences[4:12])
    draft = Draft(sentences[0].upper().rpartition(" ")[0] + " ")
    entries = (*spoken(*history[:-2]), Utterance(history[-2]), *spoken(history[-1]))
    message = Message(draft, (), entries, entries[-1])
    every_page = pages_in(language, name, vocabulary, way_keys)
    editor = Editor(every_page, EditorState(message), vocabulary)
    screens, overlay, seen = {}, Overlay(language=language), set()
    for page in pages or reachable(editor):
        layout = editor.layout(page)
        layout = with_short_labels(layout, editor.pages.sentences) if central else layout
        status = editor.pages.prompt(page) or USUAL
        scene = Keyboard(layout, paradigm.stimulus, editor.line, status, page == RESTING)
        if not central:
            screens[f"{name}-{page}"] = scene._replace(turned=frozenset({1, 2})), overlay
        for place, key in enumerate(layout.keys if central else ()):
            if len(key.label) > 1 and key.label not in seen:
                seen.add(key.label)
                screens[f"{name}-{page}-{place}"] = scene._replace(preview=place), overlay
        if central and status is not USUAL:
            screens[f"{name}-{page}"] = scene._replace(banner=status), overlay
    return screens


def ways_screens(language):
    """The page with every way of spelling, and the page that leads to it."""
    labels = ways._WITH_SWITCH | ways._WITH_CAP
    keys = [ways._way(name, label).key for name, label in labels.items()]
    screens = {}
    for name in ("matrix", "flip", "rsvp"):
        screens |= patients_screens(language, name, [SETTINGS, TO_WAYS.argument], keys)
    return screens


def reachable(editor):
    """Every page's name: those that keys lead to, and those that come after speech."""
    names = [MAIN_PAGE, OFFERING, SPEAKING]
    for name in names:
        for key in editor.layout(name).keys:
            if key.action is Action.PICK:
                editor.pages.ask_to_forget(key)
            target = key.argument if key.action is Action.PAGE else key.leads_to
            if target and target not in names:
                names.append(target)
    return names


def call_screens(language):
    """A call in each way of spelling, and what the message bar says once it is over."""
    sentences = everyday(language)
    reason = Remark("call", urgent_phrases(read_phrases(built_in_file(language)))[0], Age(3))
    said = Remark("said", sentences[1], Age(0))
    long = " ".join(sentences)
    calls = {
        "bare": (Remark("call", "", Age(0)),),
        "reason": (reason,),
        "said-since": (Remark("call", "", Age(75, exact=False)), said),
        "both": (reason, said),
        "long": (reason._replace(words=long[:150]), said._replace(words=long[:150])),
        "too-long": (reason._replace(words=long), said._replace(words=long)),
    }
    screens = {}
    for name in ("matrix", "flip", "rsvp"):
        scene, overlay = next(iter(patients_screens(language, name, [MAIN_PAGE]).values()))
        for call, remarks in calls.items():
            overlay = overlay._replace(remarks=remarks)
            screens[f"{name}-call-{call}"] = scene, overlay._replace(calling=True)
            screens[f"{name}-answered-{call}"] = scene, overlay
    return screens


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


def _troubles(ward):
    ward.headset.plugged = False
    ward.until(lambda: ward.overlay.cut_off)
    ward.press()
    ward.touch("15 minutes")
    ward.headset.plugged = True


def _says(ward, beginning):
    """A condition: the keys are up, and the line at the bottom begins so in English."""
    return lambda: ward.spelling and ward.overlay.notice.startswith(beginning)


def _response_check(ward, keep_when):
    """The cap is fitted again. The patient selects nothing at first, and then the cued keys."""

    def is_cued():
        return isinstance(ward.scene, Keyboard) and ward.scene.cue is not None

    ward.person.text = ward.message.draft.text  # or they would delete it, as a mistake
    ward.menu("Reminders back on")
    _refit_cap(ward)
    keep_when("check-first-key", is_cued)
    keep_when("check-no-selection", _says(ward, response_check.NO_SELECTION))
    ward.person.attending = True
    keep_when("check-second-key", lambda: is_cued() and ward.state.editor.page == MORE)
    keep_when("check-passed", _says(ward, "The speller understands"))
    ward.person.attending = False
    with patch.object(response_check, "_LONG_SECONDS", 20):  # an hour takes too long to simulate
        keep_when("nothing-for-an-hour", _says(ward, "The patient has selected nothing"))
    ward.menu("Night screen")
    _refit_cap(ward)
    ward.until(lambda: not ward.overlay.cut_off)
    keep_when("check-put-off-at-night", _says(ward, "The cap is unchecked"))
    ward.menu("Night screen off")
    ward.person.attending = True
    ward.passes_the_check()


def _refit_cap(ward):
    ward.headset.plugged = False
    ward.wait(70)
    ward.headset.plugged = True


def _offer_of_a_call(ward, keep_when):
    ward.person.errands.extend(("pain", "chest", "severe", "help"))
    keep_when("offer-of-a-call", lambda: ward.spelling and ward.scene.layout.name == OFFERING)
    ward.until(lambda: ward.calling)
    ward.person.attending = False
    ward.wait(70)
    keep_when("offer-taken", lambda: ward.spelling and ward.calling)
    ward.press()
    keep_when("offer-answered", _says(ward, "The call is over"))
    ward.wait(5)


def _unseen_troubles(ward, keep_when):
    """Troubles in which every electrode looks good, and the keys go on flashing."""
    with patch.object(ward.headset, "read", _noise_for(ward.headset.read)):
        keep_when("cap-off", lambda: ward.overlay.cut_off and _says(ward, "The signal")())
    ward.person.attending = True
    ward.until(lambda: ward.spelling and not ward.overlay.cut_off)
    ward.passes_the_check()
    ward.headset.delay = 0.7
    ward.person.turns_to("yes")
    keep_when("screen-too-late", _says(ward, SCREEN_TOO_LATE))
    keep_when("screen-too-late-reminding", lambda: ward.spelling and ward.overlay.cut_off)
    ward.headset.delay = 0.0
    ward.person.errands.clear()
    ward.passes_the_check()
    ward.disk_full = True
    ward.selects("yes")
    keep_when("cannot-save", _says(ward, "Nothing can be saved"))
    ward.disk_full = False
    ward.until(lambda: not ward.overlay.notice)


def _noise_for(read):
    """The headset's `read`, but with the quiet noise of leads that touch nothing."""
    rng = np.random.default_rng(0)

    def read_noise(now):
        chunk = read(now)
        return None if chunk is None else Chunk(rng.normal(0, 4, chunk.microvolts.shape))

    return read_noise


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


def _titled(ward, beginning):
    return lambda: getattr(ward.scene, "title", "").startswith(beginning)


def _prompts(ward, beginning):
    """A condition: the patient's instruction begins so in English."""
    return lambda: isinstance(ward.scene, Keyboard) and ward.scene.status.startswith(beginning)


def _lights(ward, n_keys):
    """A condition: at least so many keys are lit."""
    return lambda: ward.spelling and len(ward.scene.lit) >= n_keys


def _switch_set_up(ward, keep):
    """The first practice gets no presses."""
    keep("first-question", _titled(ward, "What can the patient do?"))
    ward.touch("Can press a switch")
    keep("press-it-now", _titled(ward, "Press the switch now"))
    ward.press(SwitchEvent("found", ward.now, SWITCH))
    keep("found", _titled(ward, "The switch was found"))
    ward.touch("Use it")
    keep("how-to-call")
    ward.touch("Can hold")
    keep("uses")
    ward.touch("Presses right")
    keep("practise")
    ward.hand.answers = False
    ward.touch("Start")
    keep("practice-cue")
    keep("practice-lit", _lights(ward, 1))
    keep("practice-failed", _titled(ward, "Practise"))
    ward.hand.answers = True
    ward.touch("Start")
    keep("try-a-call", _titled(ward, "Try a call"))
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
    keep("scanning-row", _lights(ward, 2))
    ward.person.text = word
    keep("scanning-key", lambda: ward.spelling and len(ward.scene.lit) == 1)
    ward.state.change("switch", "use", "inferred")
    keep("inferred", lambda: _prompts(ward, "Press the switch each")() and ward.scene.lit)
    ward.types(word)
    ward.person.text = ""
    ward.person.errands.append("speak")
    keep("offer-to-cancel", _prompts(ward, "If that is wrong"))
    ward.selects()
    ward.person.errands.append("help")
    keep("confirming", _prompts(ward, "Press each time that it comes"))
    keep("calling", lambda: ward.calling and ward.spelling)
    _answer(ward)
    rests(ward)
    keep("rest")
    ward.menu("Night screen")
    keep("rest-at-night", lambda: ward.overlay.night and getattr(ward.scene, "calm", False))
    ward.go_to(WAKING)
    keep("waking", _prompts(ward, "To go on"))
    ward.menu("Night screen off")
    ward.go_to(MAIN_PAGE)


def _switch_menus(ward, keep):
    _weaken_day_by_day(ward)
    ward.menu("Pause")
    keep("pause")
    ward.touch("15 minutes")
    keep("paused")
    ward.press()
    keep("weakening", _says(ward, switch_keeper.WEAKENING))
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
    keep("cap-uncalibrated", _says(ward, "To spell with the cap too"))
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


def listening_screens(folder, language):
    """Those of a patient who cannot see, and answers by a switch."""
    screens = {}

    def keep(name, condition=lambda: True):
        ward.until(condition, 600)
        screens[f"listening-{name}"] = ward.scene, ward.overlay._replace(language=language)

    with closing(ListeningWard(folder / "data", listens=False)) as ward:
        ward.headset.plugged = False
        ward.plugs_in_switch("steady")
        without_strays(ward)
        ward.touch("English", "Later", "I hear it", "Done", "Cannot see")
        keep("plug-in")
        ward.touch("Next")
        keep("hear-it")
        ward.touch("No", "No")
        keep("none-found")
        ward.touch("Next", "I hear it", "Back")
        ward.sets_switch_up()
        ward.touch("Later", "I understand")
        keep("main", lambda: ward.spelling)
        ward.menu()
        keep("menu")
        ward.touch("Ask a question")
        keep("check", _titled(ward, "Check the answers?"))
        ward.answers = lambda question: None
        ward.touch("Start")
        keep("known-question", _prompts(ward, "Is "))
        keep("failed", _titled(ward, "The answers cannot"))
        ward.touch("OK")
        ward.answers = truthfully
        ward.takes_the_check()
        keep("ask")
        ward.meant += ["yes", "no", "no", None]
        ward.touch("Important")
        keep("other-way-round", _titled(ward, "Now the other"))
        for name, title in (("both-ways", "The answer is"), ("once", "The"), ("none", "No answer")):
            ward.touch("Get the answer")
            keep(name, _titled(ward, title))
            ward.touch("OK")
        ward.touch("Done")
        ward.go_to(SILENCING)
        keep("silencing", _prompts(ward, "The words will stop"))
        ward.headphones.fault = NOT_WORKING
        keep("no-headphones", _titled(ward, "Waiting for the headphones"))
    return screens
