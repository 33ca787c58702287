"""A simulated person who knows the keyboard, watches the screen, and corrects their errors."""

from collections import deque
from collections.abc import Callable
from random import Random
from typing import NamedTuple, Protocol

from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.message import CLINGING, Draft
from speller_runtime.spelling.scene import Keyboard, Scene

_Worth = Callable[[Key], int]  # above zero for a key that helps
_READING_SPREAD = 0.25  # each reading takes up to this share more or less than their usual


class Brain(Protocol):
    def see(self, scene: Keyboard, shown: float, wanted: int | None) -> None:
        """A stimulus has begun, while they attend to the key in that place, or to none."""


class Habits(NamedTuple):
    reading: float = 0.8  # seconds from seeing new keys to attending to one; this is never late
    overlooking: float = 0.0  # the chance, at each selection, of not seeing the suggested words


class SimulatedPerson:
    """They follow cues. Given an editor, they also run their errands and then type their text."""

    def __init__(
        self,
        brain: Brain,
        text: str = "",
        editor: Callable[[], Editor] | None = None,
        seed: int = 0,
    ) -> None:
        self.brain, self.text, self._editor = brain, text, editor
        self.errands: deque[str] = deque()  # names of keys to select
        self.attending = True
        self.habits, self._rng = Habits(), Random(seed)
        self._wanted: int | None = None
        self._was_running = self._has_read = self._overlooks = False
        self._ready_at = 0.0
        self.n_wrong = 0

    @property
    def finished(self) -> bool:
        assert self._editor
        draft = self._editor().message.draft
        return not self.errands and self._progress(draft) >= len(self.text)

    def watch(self, scene: Scene, shown: float) -> None:
        if not isinstance(scene, Keyboard):
            self._was_running = False
            return
        if scene.chosen is None and not self._has_read:
            self._read(shown)
        self._has_read = scene.chosen is None
        if scene.cue is not None:
            self._wanted, self._ready_at = scene.cue, shown
        elif scene.running and not self._was_running and not scene.line.marked:
            self._wanted = self.choose()
        elif scene.chosen is not None and self._was_running:
            self._tick_off(scene.layout.names[scene.chosen])
            self.n_wrong += scene.chosen != self._wanted or not self.attending
        self._was_running = scene.running
        if scene.onset:
            attends = self.attending and shown >= self._ready_at
            self.brain.see(scene, shown, self._wanted if attends else None)

    def choose(self) -> int | None:
        """The place of the key that they want now, if any."""
        if self._editor is None or self.finished:
            return None
        editor = self._editor()
        draft = editor.message.draft
        progress = self._progress(draft)
        if self.errands:
            return _first_step(editor, lambda key: key.name == self.errands[0])
        if draft.after:
            return _first_step(editor, lambda key: key.name == "end")
        if progress < 0:
            return _first_step(editor, lambda key: key.action is Action.DELETE)

        def worth(key: Key) -> int:
            unseen = self._overlooks and key.action is Action.WORD
            return 0 if unseen else self._progress(draft.pressed(key)) - progress

        step = _first_step(editor, worth)
        if step is None:  # the letter is there, but in the other case
            coming = self.text[progress : progress + 3]
            locks = editor.caps or (len(coming) == 3 and coming.isupper() and not editor.shift)
            return _first_step(editor, lambda key: key.name == ("caps" if locks else "shift"))
        return step

    def _read(self, now: float) -> None:
        share = self._rng.uniform(1 - _READING_SPREAD, 1 + _READING_SPREAD)
        self._ready_at = now + share * self.habits.reading
        self._overlooks = self._rng.random() < self.habits.overlooking

    def _tick_off(self, name: str) -> None:
        if self.errands and self.errands[0] == name:
            self.errands.popleft()

    def _progress(self, draft: Draft) -> int:
        """How much of the text is written, or -1 if the draft has gone wrong."""
        assert self._editor
        wanted, written = self.text + " ", draft.text
        if not self._editor().pages.has_cases:
            wanted, written = wanted.upper(), written.upper()
        if draft.completed and wanted[len(written) - 1 : len(written)] in CLINGING:
            written = written[:-1]
        return len(written) if wanted.startswith(written) else -1


def _first_step(editor: Editor, worth: _Worth) -> int | None:
    """Towards the best key on the nearest page that has one."""
    routes: deque[tuple[str, int | None]] = deque([(editor.page, None)])
    seen = {editor.page}
    while routes:
        page, first = routes.popleft()
        keys = editor.layout(page).keys
        best = max(range(len(keys)), key=lambda index: worth(keys[index]))
        if worth(keys[best]) > 0:
            return best if first is None else first
        doors = [(key.argument, n) for n, key in enumerate(keys) if key.action is Action.PAGE]
        for target, index in sorted(doors, key=lambda door: door[0] != MAIN_PAGE):
            if target not in seen:
                seen.add(target)
                routes.append((target, index if first is None else first))
    return None
