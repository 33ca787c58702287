"""Bedside conversations, and a patient who finds the shortest way to say each turn."""

from collections import deque

from speller_runtime.language.phrases import DEFAULT_PHRASES, read_phrases
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.presets import preset
from speller_runtime.simulation.person import SimulatedPerson
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import Speak
from speller_runtime.spelling.pages import Pages

# Model-written. Each turn has the wordings that would do, between bars.
SCRIPTS = {
    "Care": (
        "Yes",  # Are you awake?
        "I am in pain",
        "My back hurts|Back",  # Where?
        "It is very bad|Very bad",  # How much?
        "No",  # Shall I fetch the doctor?
        "Please change my position",
        "A bit higher",
        "A bit higher",  # What was that?
        "That is better",
        "Thank you",
    ),
    "A visit": (
        "Yes",  # May I come in?
        "How are the children",
        "No",  # Have you seen the photos?
        "I love you",
        "I love you",  # What was that?
        "Yes",  # Do you need anything?
        "I am too hot",
        "Open the window",
        "No",  # Anything else?
        "Thank you",
    ),
}
_LONGEST_ROUTE = 5
_NOT_TYPING = (Action.PAGE, Action.SAY, Action.SPEAK, Action.CLEAR, Action.DELETE_WORD)


class Speaker:
    """An editor that can be tried out and put back."""

    def __init__(self, paradigm, vocabulary=None):
        self._vocabulary, phrases = vocabulary, read_phrases(DEFAULT_PHRASES)
        self._pages = Pages(
            preset(paradigm).layout, phrases, vocabulary, one_at_a_time=paradigm == "rsvp"
        )
        self.place = EditorState(), "main"

    def editor(self, place, vocabulary=None):
        editor = Editor(self._pages, place[0], vocabulary)
        editor.page = place[1]
        return editor

    def says(self, wordings):
        """Returns how many selections it took."""
        wanted = {each.casefold() for each in wordings}
        ways = [self.route(self.place, lambda said, place: said in wanted)]
        ways += map(self._typing, wordings)
        n_selections, self.place = min(filter(None, ways), key=lambda way: way[0])
        return n_selections

    def route(self, start, arrived):
        """The fewest keys that type nothing and say nothing else, and where they lead."""
        waiting, seen = deque([(0, start)]), {start}
        while waiting:
            length, place = waiting.popleft()
            for key in self.editor(place).layout().keys if length < _LONGEST_ROUTE else ():
                if key.action in _NOT_TYPING:
                    editor = self.editor(place)
                    said = [each.text for each in editor.press(key) if isinstance(each, Speak)]
                    after = editor.state, editor.page
                    if arrived("".join(said).strip().casefold(), after):
                        return length + 1, after
                    if not said and after not in seen:
                        seen.add(after)
                        waiting.append((length + 1, after))
        return None

    def _typing(self, text):
        n_selections, place = 0, self.place
        if place[0].message.draft.text:
            n_selections, place = self.route(
                place, lambda said, to: not (said or to[0].message.draft.text)
            )
        editor = self.editor(place, self._vocabulary)
        person = SimulatedPerson(None, text, lambda: editor)
        while not person.finished:
            editor.press(editor.layout().keys[person.choose()])
            n_selections += 1
        place = editor.state, editor.page
        n_more, place = self.route(place, lambda said, place: said == text.casefold())
        return n_selections + n_more, place
