"""Telling a patient who chooses by ear what a sighted one would read."""

from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action
from speller_runtime.paradigms.paradigm import SPOKEN
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.sounds import Sound
from speller_runtime.spelling.spoken_keys import label_of, stimulus_of

_TAIL_CHARACTERS = 60  # of the message. The patient cannot call while it is being read
_EDITING = (Action.TYPE, Action.WORD, Action.DELETE, Action.CUT, Action.OPEN_NOTE)
_CALLING = Text("You are calling for help.")
_ANSWERED = Text("Your call is over.")


class Announcer:
    """Speaks instructions, the keys that go by numbers, selections and the message so far."""

    def __init__(self, presenter: Presenter, editor: Editor) -> None:
        self._presenter = presenter
        self._editor = editor
        self._instruction = ""
        self._was_calling = False

    def news(self, scene: Keyboard, instruction: str = "") -> Flow[None]:
        """Say what has changed: the call, or how to select."""
        calling = self._editor.calling
        texts: list[str] = [_CALLING if calling else _ANSWERED] * (calling != self._was_calling)
        if instruction not in ("", self._instruction):
            texts.append(instruction)
            self._instruction = instruction
        self._was_calling = calling
        yield from self._presenter.tell(scene, *map(Sound, texts))

    def draft(self, scene: Keyboard) -> Flow[None]:
        """Say the end of a message that was begun earlier, if there is one."""
        draft = self._editor.message.draft
        if draft.text:
            yield from self._presenter.tell(scene, *map(Sound, message_so_far(draft)))

    def keys(self, scene: Keyboard) -> Flow[None]:
        """Say what each number stands for, in its own voice."""
        layout = scene.layout
        for place, key in enumerate(layout.keys):
            if key.short:
                sounds = stimulus_of(layout, place), label_of(layout, place)
                yield from self._presenter.tell(scene._replace(preview=place), *sounds)

    def selection(self, scene: Keyboard) -> None:
        """Begin to say the selected key, and the end of the message if the key changed that."""
        if scene.stimulus != SPOKEN or scene.chosen is None:
            return
        key = scene.layout.keys[scene.chosen]
        # The next page will say what is in a group.
        sounds = [(stimulus_of if key.members else label_of)(scene.layout, scene.chosen)]
        if key.action in _EDITING:
            sounds += map(Sound, message_so_far(self._editor.message.draft))
        self._presenter.senses.headphones.say(sounds)


def message_so_far(draft: Draft) -> list[str]:
    """The last whole words, and then each letter of the word that is being typed."""
    if not draft.before.strip():
        return [Text("The message is empty.")]
    words = draft.before.removesuffix(draft.partial_word)
    if len(words) > _TAIL_CHARACTERS:
        words = words[-_TAIL_CHARACTERS:].partition(" ")[2]
    return [*filter(None, [words.strip()]), *draft.partial_word[-8:]]
