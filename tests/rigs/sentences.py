"""Sentences to type, and how many selections they take somebody who never errs."""

import os
import re
import sys
from pathlib import Path

from speller_runtime.language.phrases import DEFAULT_PHRASES, built_in_file, read_phrases
from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Utterance
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.spoken_pages import pages_for


def for_tuning():
    """Model-written. The language's constants were chosen on these."""
    return Path(__file__).with_name("tuning-sentences.txt").read_text().upper().splitlines()


def for_measuring():
    """Vertanen and Kristensson's: the first 150 plain ones of 3 to 10 words."""
    path = Path(os.environ.get("SPELLER_SENTENCES", "../shared/text/aac-sentences.txt"))
    if not path.is_file():
        sys.exit(f"Skipped: {path} is absent. Set SPELLER_SENTENCES to a file of sentences.")
    lines = (line.strip().rstrip(".?!").upper() for line in path.read_text().splitlines())
    return [line for line in lines if re.fullmatch("[A-Z]+( [A-Z]+){2,9}", line)][:150]


def characters_a_selection(vocabulary, sentences, pages=None):
    """Each sentence starts afresh, so nothing is learnt from one for the next."""
    pages = pages or Pages(preset("matrix").layout, read_phrases(DEFAULT_PHRASES), vocabulary)
    n_selections = 0
    for text in sentences:
        editor = Editor(pages, EditorState(), vocabulary)
        person = SimulatedPerson(None, text, lambda editor=editor: editor)
        while not person.finished:
            editor.press(editor.layout().keys[person.choose()])
            n_selections += 1
    return len("".join(sentences)) / n_selections


def spoken(*texts):
    """A history of these texts."""
    return tuple(Utterance(text, Timestamp(0.0)) for text in texts)


def everyday(language):
    """Model-written, and the same in each language. Nothing was chosen on them."""
    return (Path(__file__).parent / f"everyday/{language.code}.txt").read_text("utf-8").splitlines()


def pages_in(language, paradigm, vocabulary, ways=()):
    shown, phrases = localised(preset(paradigm), language), read_phrases(built_in_file(language))
    return pages_for(shown, phrases, vocabulary, language, ways)
