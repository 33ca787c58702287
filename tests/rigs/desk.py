"""An editor by itself, at which a patient who never errs selects keys."""

from speller_runtime.paradigms.localising import localised
from speller_runtime.paradigms.presets import preset
from speller_runtime.spelling import routes
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.effects import Save, Speak
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.outside.outside_keys import NOTHING_OUTSIDE
from speller_runtime.spelling.spoken_pages import pages_for
from speller_runtime.text.languages import ENGLISH

PHRASES = {"Urgent": ["I cannot breathe"], "Talk": ["Thank you"]}


class Desk:
    """An editor, and a record of its effects: among them what it `said`, and the states `kept`."""

    def __init__(
        self,
        text="",
        vocabulary=None,
        calling=False,
        resting=False,
        history=(),
        paradigm="keyboard-18",
        phrases=PHRASES,
        language=ENGLISH,
        outside=NOTHING_OUTSIDE,
    ):
        self.effects, self.said, self.kept = [], [], []
        self.n_selections = 0
        message = Message(Draft(text), entries=history)
        state = EditorState(message, Call() if calling else None, Pacing(resting=resting))
        self.clock, self._now = Clock(), 100.0
        self.clock.advance(self._now)
        pages = pages_for(localised(preset(paradigm), language), phrases, vocabulary, language)
        self.editor = Editor(pages, state, vocabulary, clock=self.clock, outside=outside)

    @property
    def shown(self):
        return [(remark.kind, remark.words) for remark in self.editor.remarks.on_show()]

    @property
    def text(self):
        return self.editor.message.draft.text

    def labels(self, page=None):
        return [key.label for key in self.editor.layout(page).keys]

    def wait(self, seconds, speaking=False):
        self._now += seconds
        self.clock.advance(self._now)
        self.record(self.editor.tend(speaking))

    def press(self, names):
        """Select these keys, each of which must be on the page that the last has led to."""
        for name in names.split():
            self._select(self.editor.layout().names.index(name))

    def finds(self, names):
        """Select these keys, each by the shortest way through the pages."""
        for name in names.split():
            while self._select(routes.towards_key(self.editor, name)).name != name:
                pass

    def types(self, letters):
        """Spell these at the cursor, one by one."""
        self.finds(" ".join("_" if each == " " else each for each in letters))

    def picks(self, index):
        """Go back to the word with this index in the text, as the keys lead there."""
        start = len(" ".join([*self.text.split(" ")[:index], ""]))
        while not (name := key_to_word(self.editor, start)).startswith("pick"):
            self.finds(name)
        self.finds(name)

    def record(self, effects):
        self.effects += effects
        self.said += [effect.text for effect in effects if isinstance(effect, Speak)]
        self.kept += [effect.state for effect in effects if isinstance(effect, Save)]

    def _select(self, place):
        key = self.editor.layout().keys[place]
        self.n_selections += 1
        self.record(self.editor.press(key))
        return key


def key_to_word(editor, start):
    """The name of the key that picks the word which begins there, or that leads towards it."""
    keys = [key for key in editor.pages["edit"].keys if key.name.startswith("pick")]
    if start < int(keys[0].argument):
        return "text-before"
    return next((key.name for key in keys if int(key.argument) == start), "text-after")
