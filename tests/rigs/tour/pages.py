"""The patient's pages of keys, made by an editor with no device around it."""

from speller_runtime.caregiving import ways
from speller_runtime.language.phrases import built_in_file, read_phrases, urgent_phrases
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.paradigm import CENTRAL
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling.care_keys import SETTINGS, TO_WAYS
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.pages import OFFERING, RESTING, SPEAKING
from speller_runtime.spelling.reading import with_short_labels
from speller_runtime.spelling.scene import Keyboard, Overlay, Remark
from speller_runtime.spelling.status_line import USUAL
from tests.rigs.sentences import everyday, pages_in, spoken


def patients_screens(language, name, pages=None, way_keys=()):
    """Each page of that paradigm. One that shows a key at a time gives each key that is a word."""
    paradigm, vocabulary = PRESETS[name], open_language(language.code)
    central, sentences = paradigm.stimulus in CENTRAL, everyday(language)
    history = (". ".join(sentences[:4]), *sentences[4:12])
    draft = Draft(sentences[0].upper().rpartition(" ")[0] + " ")
    entries = (*spoken(*history[:-2]), Utterance(history[-2]), *spoken(history[-1]))
    message = Message(draft, (), entries, entries[-1])
    every_page = pages_in(language, name, vocabulary, way_keys)
    editor = Editor(
        every_page, EditorState(message, own_phrases=tuple(sentences[12:15])), vocabulary
    )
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
                editor.pages.ask_to_forget(key, name)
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
