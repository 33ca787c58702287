"""The patient's screens for correcting, for notes and for long suggestions."""

from dataclasses import replace

from speller_models.language.letter_case import USUAL_CASE
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.paradigm import CENTRAL
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.spelling import routes
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.notebook import Note, Notebook
from speller_runtime.spelling.scene import Keyboard, Overlay
from speller_runtime.spelling.status_line import USUAL
from tests.rigs.sentences import everyday, pages_in

# Each screen's name, and the keys that lead to it from the one before.
_STEPS = {
    "correcting": "edit",
    "picked": "pick4",
    "replacing": "replace",
    "notes": "notes",
    "note-open": "note1",
    "note": "note",
    "note-reading": "read-pages page-after",
    "note-correcting": "edit-here",
    "note-picked": "pick2",
    "note-aloud": "end read-aloud",
    "note-export": "keep export",
    "note-delete": "keep delete-note",
    "note-new": "keep notes new-note",
}


def writing_screens(language, name):
    """By name, each a scene of that paradigm and its overlay."""
    vocabulary = open_language(language.code)
    editor = Editor(pages_in(language, name, vocabulary), _state_in(language), vocabulary)
    stimulus = PRESETS[name].stimulus
    scenes = {"suggestions": _with_long_suggestions(scene_of(editor, stimulus), language)}
    for step, keys in _STEPS.items():
        for key in keys.split():
            select(editor, key)
        scenes[step] = scene = scene_of(editor, stimulus)
        if editor.pending_page and stimulus == "flash":
            scenes["note-page"] = scene._replace(banner=editor.pending_page, is_page_to_read=True)
        editor.pending_page = ""
    overlay = Overlay(language=language)
    return {f"{name}-writing-{step}": (scene, overlay) for step, scene in scenes.items()}


def _state_in(language):
    """A message, a long note and a short one. The note between them has been deleted."""
    sentences = [USUAL_CASE.upper(sentence) for sentence in everyday(language)]
    letter = Note(1, Draft(". ".join([*sentences[2:14], ""])))
    notebook = Notebook((letter, Note(3, Draft(sentences[1]))))
    return EditorState(Message(Draft(f"{sentences[0]}? {sentences[1]} ")), notebook=notebook)


def select(editor, name):
    while True:
        key = editor.layout().keys[routes.towards_key(editor, name)]
        editor.press(key)
        if key.name == name:
            return


def scene_of(editor, stimulus):
    preview = 0 if stimulus in CENTRAL else None
    return Keyboard(editor.layout(), stimulus, editor.line, editor.prompt or USUAL, preview=preview)


def _with_long_suggestions(scene, language):
    """Its suggestions become a short sentence, and runs of five words down to two."""
    words = everyday(language)[1].split()
    labels = [everyday(language)[2], *(" ".join(words[:n_words]) for n_words in (5, 4, 3, 2))]
    keys = scene.layout.keys
    places = [place for place, key in enumerate(keys) if key.action is Action.WORD]
    runs = {
        keys[place].name: replace(keys[place], label=label)
        for place, label in zip(places, labels, strict=False)
    }
    preview = None if scene.preview is None else places[0]
    return scene._replace(layout=scene.layout.with_keys(runs), preview=preview)
